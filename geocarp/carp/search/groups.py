"""Dividing a solution into jobs of nearby trips, and putting the results together again."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from geocarp.arrays import Floats
from geocarp.carp.layout import divide
from geocarp.carp.problem import Problem
from geocarp.carp.rounds import Haul, Round, make_round
from geocarp.carp.search.job import Allowance, Slot

SPARE_TRIPS = 2
"""Empty trips offered to each job."""


def group_slots(
    rounds: Sequence[Round], points: Floats, groups: int, random: np.random.Generator
) -> list[list[Slot]]:
    slots = [
        Slot(haul, round_.sites[position], round_.sites[position + 1], round_.capacity, index)
        for index, round_ in enumerate(rounds)
        for position, haul in enumerate(round_.hauls)
    ]
    if groups == 1:
        return [slots]
    served = [slot.haul.services >> 1 for slot in slots if slot.haul]
    # A trip stands between its centre and one of its tasks, so that its far ends get their turn.
    centres = np.array(
        [points[tasks].mean(axis=0) + points[random.choice(tasks)] for tasks in served]
    )
    sizes = np.array([len(tasks) for tasks in served], dtype=np.float64)
    return [[slots[row] for row in rows] for rows in divide(centres, sizes, groups, random)]


def add_spares(
    problem: Problem,
    rounds: Sequence[Round],
    slots: list[Slot],
    tolls: Mapping[int, float],
    random: np.random.Generator,
) -> list[Slot]:
    """Offer empty trips: on their own, or at the end of the shifts that have most time left."""
    if problem.shift is None:
        tips = [slots[index].tip for index in random.integers(len(slots), size=SPARE_TRIPS)]
        return slots + [Slot(None, tip, tip, problem.capacity, -1) for tip in tips]
    roomiest = sorted(
        {slot.round for slot in slots},
        key=lambda index: (index in tolls, rounds[index].time, index),
    )
    return slots + [
        Slot(None, rounds[index].sites[-1], rounds[index].sites[-1], rounds[index].capacity, index)
        for index in roomiest[:SPARE_TRIPS][::-1]
    ]


def share_time(
    problem: Problem,
    rounds: Sequence[Round],
    groups: Sequence[Sequence[Slot]],
    least_work: int,
    tolls: Mapping[int, float],
) -> list[dict[int, Allowance]]:
    """A round whose trips fall into several groups divides its slack between them.

    A group that has a truck to empty gets most of the time that is left.
    """
    if problem.shift is None:
        return [{} for _ in groups]
    members = [sorted({slot.round for slot in slots}) for slots in groups]
    claims = [1 if tolls.keys().isdisjoint(indices) else 10 for indices in members]
    holders, claimed = Counter[int](), Counter[int]()
    for indices, claim in zip(members, claims, strict=True):
        holders.update(indices)
        claimed.update(dict.fromkeys(indices, claim))
    return [
        {
            index: Allowance(
                (rounds[index].work - least_work) // holders[index]
                if least_work
                else problem.shift * 9,
                (problem.shift - rounds[index].time) * claim // claimed[index],
                rounds[index].price,
                tolls.get(index, 0.0),
            )
            for index in indices
        }
        for indices, claim in zip(members, claims, strict=True)
    ]


def reassemble(
    problem: Problem,
    rounds: Sequence[Round],
    filled: Sequence[tuple[Slot, Haul | None]],
    prices: dict[int, float],
) -> list[Round]:
    """The rounds with each slot's new haul, their tips chosen afresh. Emptied ones are dropped."""
    if problem.shift is None:
        return [make_round(problem, [haul], slot.capacity) for slot, haul in filled if haul]
    placed: dict[int, list[tuple[int, Haul]]] = defaultdict(list)
    for slot, haul in filled:
        if haul:
            before = rounds[slot.round].hauls
            position = next((k for k, old in enumerate(before) if old is slot.haul), len(before))
            placed[slot.round].append((position, haul))
    return [
        make_round(
            problem,
            [haul for _, haul in sorted(hauls, key=lambda pair: pair[0])],
            rounds[index].capacity,
            prices.get(index, 0.0),
        )
        for index, hauls in sorted(placed.items())
    ]
