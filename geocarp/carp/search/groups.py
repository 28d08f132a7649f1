"""Dividing a solution into jobs of nearby trips, and putting the results together again."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from geocarp.arrays import Floats
from geocarp.carp.model.nearness import divide
from geocarp.carp.model.pricing import Shift, Trip, make_shift
from geocarp.carp.model.problem import Problem
from geocarp.carp.search.job import Allowance, Slot
from geocarp.carp.shifts.windows import Window

ROOMY_CLAIM = 4
SPARE_TRIPS = 2
"""Empty trips offered to each job."""


def group_slots(
    shifts: Sequence[Shift], points: Floats, groups: int, random: np.random.Generator
) -> list[list[Slot]]:
    slots = [
        Slot(trip, shift.sites[position], shift.sites[position + 1], shift.capacity, index)
        for index, shift in enumerate(shifts)
        for position, trip in enumerate(shift.trips)
    ]
    if groups == 1:
        return [slots]
    served = [slot.trip.services >> 1 for slot in slots if slot.trip]
    # A trip stands between its centre and one of its tasks, so that its far ends get their turn.
    centres = np.array(
        [points[tasks].mean(axis=0) + points[random.choice(tasks)] for tasks in served]
    )
    sizes = np.array([len(tasks) for tasks in served], dtype=np.float64)
    return [[slots[row] for row in rows] for rows in divide(centres, sizes, [1] * groups, random)]


def add_spares(
    problem: Problem,
    shifts: Sequence[Shift],
    slots: list[Slot],
    tolls: Mapping[int, float],
    random: np.random.Generator,
) -> list[Slot]:
    """Offer empty trips: on their own, or at the end of the shifts that have most time left."""
    if problem.shift_limit is None:
        tips = [slots[index].tip for index in random.integers(len(slots), size=SPARE_TRIPS)]
        return slots + [Slot(None, tip, tip, problem.capacity, -1) for tip in tips]
    roomiest = sorted(
        {slot.shift for slot in slots},
        key=lambda index: (index in tolls, shifts[index].time, index),
    )
    return slots + [
        Slot(None, shifts[index].sites[-1], shifts[index].sites[-1], shifts[index].capacity, index)
        for index in roomiest[:SPARE_TRIPS][::-1]
    ]


def share_time(
    problem: Problem,
    shifts: Sequence[Shift],
    groups: Sequence[Sequence[Slot]],
    window: Window,
    tolls: Mapping[int, float],
) -> list[dict[int, Allowance]]:
    """A shift whose trips fall into several groups divides its slack between them.

    Most goes to a trip with room for more load, and to a group that has a truck to empty.
    """
    if problem.shift_limit is None:
        return [{} for _ in groups]
    claims = []
    for slots in groups:
        own = Counter[int]()
        urgency = 1 if tolls.keys().isdisjoint(slot.shift for slot in slots) else 10
        for slot in slots:
            own[slot.shift] += urgency * (ROOMY_CLAIM if slot.has_room else 1)
        claims.append(own)
    holders, claimed = Counter[int](), Counter[int]()
    for own in claims:
        holders.update(own.keys())
        claimed.update(own)
    return [
        {
            index: Allowance(
                window.room_below(shifts[index]) // holders[index],
                max(0, window.most_time - shifts[index].time) * own[index] // claimed[index],
                shifts[index].price,
                tolls.get(index, 0.0),
            )
            for index in sorted(own)
        }
        for own in claims
    ]


def reassemble(
    problem: Problem,
    shifts: Sequence[Shift],
    filled: Sequence[tuple[Slot, Trip | None]],
    prices: dict[int, float],
) -> list[Shift]:
    """The shifts with each slot's new trip, their tips chosen afresh. Emptied ones are dropped."""
    if problem.shift_limit is None:
        return [make_shift(problem, [trip], slot.capacity) for slot, trip in filled if trip]
    placed: dict[int, list[tuple[int, Trip]]] = defaultdict(list)
    for slot, trip in filled:
        if trip:
            before = shifts[slot.shift].trips
            position = next((k for k, old in enumerate(before) if old is slot.trip), len(before))
            placed[slot.shift].append((position, trip))
    return [
        make_shift(
            problem,
            [trip for _, trip in sorted(trips, key=lambda pair: pair[0])],
            shifts[index].capacity,
            prices.get(index, 0.0),
        )
        for index, trips in sorted(placed.items())
    ]
