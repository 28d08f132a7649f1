"""Trading whole trips between trucks, which the kernels cannot do for trips far apart."""

from collections.abc import Mapping, Sequence

import numpy as np

from geocarp.carp.model.pricing import Shift, Trip, make_shift
from geocarp.carp.model.problem import Problem
from geocarp.carp.shifts.pairing import deal_again
from geocarp.carp.shifts.windows import Window

DEALS = 3


def trade(
    problem: Problem,
    shifts: list[Shift],
    window: Window,
    tolls: Mapping[int, float],
    random: np.random.Generator,
) -> list[Shift]:
    """Swap, hand over or reorder trips where that mends a shift, saves cost or evens the work."""
    limit = problem.shift_limit
    if limit is None:
        return shifts

    def merit(indices: list[int], pair: Sequence[Shift]) -> tuple[float, ...]:
        outside = sum(map(window.outside, pair))
        toll = sum(tolls.get(index, 0) * one.time for index, one in zip(indices, pair, strict=True))
        return (
            any(one.time > limit for one in pair),
            outside,
            toll + sum(one.cost for one in pair),
            max(one.time for one in pair),
        )

    shifts = list(shifts)
    for _ in range(DEALS * (problem.tips != (problem.depot,) and not problem.compact)):
        shifts = deal_again(problem, shifts, window, tolls, random)
    for luck in random.random((8 + 4 * len(shifts) + min(8 * len(shifts), 200), 5)).tolist():
        ours = int(luck[0] * len(shifts))
        theirs = ours if problem.compact else int(luck[1] * len(shifts))
        indices = sorted({ours, theirs})
        old = [shifts[index] for index in indices]
        if max(len(one.trips) for one in old) == 1 and old[0].capacity == old[-1].capacity:
            continue
        trips = _shuffled([list(one.trips) for one in old], *luck[2:])
        pairs = list(zip(trips, old, strict=True))
        if all(some and max(trip.load for trip in some) <= one.capacity for some, one in pairs):
            new = [make_shift(problem, some, one.capacity, one.price) for some, one in pairs]
            if merit(indices, new) < merit(indices, old):
                for index, shift in zip(indices, new, strict=True):
                    shifts[index] = shift
    return shifts


def _shuffled(
    trips: list[list[Trip]], first: float, second: float, kind: float
) -> list[list[Trip]]:
    """Swap two trips, or move one, between the first list and the last (which may be the same)."""
    giver, taker = (trips[0], trips[-1]) if kind < 0.9 else (trips[-1], trips[0])
    here, there = int(first * len(giver)), int(second * len(taker))
    if kind < 0.8:
        giver[here], taker[there] = taker[there], giver[here]
    else:
        taker.insert(there, giver.pop(here))
    return trips
