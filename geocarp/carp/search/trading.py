"""Trading whole trips between trucks, which the kernels cannot do for trips far apart."""

from collections.abc import Mapping, Sequence

import numpy as np

from geocarp.carp.problem import Problem
from geocarp.carp.rounds import Haul, Round, make_round


def trade(
    problem: Problem,
    rounds: list[Round],
    least_work: int,
    tolls: Mapping[int, float],
    random: np.random.Generator,
) -> list[Round]:
    """Swap, hand over or reorder trips where that mends a shift, saves cost or evens the work."""
    shift = problem.shift
    if shift is None:
        return rounds

    def merit(indices: list[int], pair: Sequence[Round]) -> tuple[float, ...]:
        outside = sum(max(0, one.time - shift, least_work - one.work) for one in pair)
        toll = sum(tolls.get(index, 0) * one.time for index, one in zip(indices, pair, strict=True))
        return outside, toll + sum(one.cost for one in pair), max(one.time for one in pair)

    rounds = list(rounds)
    for luck in random.random((8 + 12 * len(rounds), 5)).tolist():
        ours = int(luck[0] * len(rounds))
        theirs = ours if problem.compact else int(luck[1] * len(rounds))
        indices = sorted({ours, theirs})
        old = [rounds[index] for index in indices]
        if max(len(one.hauls) for one in old) == 1 and old[0].capacity == old[-1].capacity:
            continue
        hauls = _shuffled([list(one.hauls) for one in old], *luck[2:])
        pairs = list(zip(hauls, old, strict=True))
        if all(some and max(haul.load for haul in some) <= one.capacity for some, one in pairs):
            new = [make_round(problem, some, one.capacity, one.price) for some, one in pairs]
            if merit(indices, new) < merit(indices, old):
                for index, round_ in zip(indices, new, strict=True):
                    rounds[index] = round_
    return rounds


def _shuffled(
    hauls: list[list[Haul]], first: float, second: float, kind: float
) -> list[list[Haul]]:
    """Swap two hauls, or move one, between the first list and the last (which may be the same)."""
    giver, taker = (hauls[0], hauls[-1]) if kind < 0.9 else (hauls[-1], hauls[0])
    here, there = int(first * len(giver)), int(second * len(taker))
    if kind < 0.8:
        giver[here], taker[there] = taker[there], giver[here]
    else:
        taker.insert(there, giver.pop(here))
    return hauls
