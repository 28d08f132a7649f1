"""Trading whole trips between trucks, which the kernels cannot do for trips far apart."""

from collections.abc import Mapping, Sequence

import numpy as np

from geocarp.carp.model.pricing import Shift, Trip, make_shift
from geocarp.carp.model.problem import Problem
from geocarp.carp.model.sites import DEPOT
from geocarp.carp.paths.graph import TIME_BITS, TIME_MASK

OPENER_ROUNDS, MOST_COMPARED = 4, 700


def trade(
    problem: Problem,
    shifts: list[Shift],
    least_work: int,
    tolls: Mapping[int, float],
    random: np.random.Generator,
) -> list[Shift]:
    """Swap, hand over or reorder trips where that mends a shift, saves cost or evens the work."""
    limit = problem.shift_limit
    if limit is None:
        return shifts

    def merit(indices: list[int], pair: Sequence[Shift]) -> tuple[float, ...]:
        outside = sum(max(0, one.time - limit, least_work - one.work) for one in pair)
        toll = sum(tolls.get(index, 0) * one.time for index, one in zip(indices, pair, strict=True))
        return outside, toll + sum(one.cost for one in pair), max(one.time for one in pair)

    shifts = list(shifts)
    for _ in range(OPENER_ROUNDS * (problem.tips != (problem.depot,) and not problem.compact)):
        for (ours, theirs), trips in _better_openers(shifts, limit, random):
            old = [shifts[ours], shifts[theirs]]
            pairs = list(zip(trips, old, strict=True))
            if all(max(trip.load for trip in some) <= one.capacity for some, one in pairs):
                new = [make_shift(problem, some, one.capacity, one.price) for some, one in pairs]
                if merit([ours, theirs], new) < merit([ours, theirs], old):
                    shifts[ours], shifts[theirs] = new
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


def _better_openers(
    shifts: list[Shift], limit: int, random: np.random.Generator
) -> list[tuple[tuple[int, int], list[list[Trip]]]]:
    """Pairs of shifts and their new trips, such that a trip that lies handier for the depot starts
    there in place of another. Few pairs fit, so luck would seldom find them.
    """
    slots = [
        (index, at)
        for index in random.permutation(len(shifts))[:MOST_COMPARED].tolist()
        for at in range(len(shifts[index].trips))
    ]
    trips = [shifts[index].trips[at] for index, at in slots]
    owner, position = np.array(slots).T
    rest = np.array([trip.time + (min(trip.inward[:DEPOT]) & TIME_MASK) for trip in trips])
    weights = np.array([(trip.outward[DEPOT], min(trip.outward[:DEPOT])) for trip in trips]).T
    handiness, (first_time, later_time) = (
        (weights[1] >> TIME_BITS) - (weights[0] >> TIME_BITS),
        (weights & TIME_MASK) + rest,
    )
    room = np.array([limit - shifts[index].time for index in owner.tolist()]) + np.where(
        position, later_time, first_time
    )
    first, later = np.flatnonzero(position == 0)[:, None], np.flatnonzero(position)
    gain = (handiness[later] - handiness[first]) * (owner[later] != owner[first])
    gain *= (first_time[later] <= room[first]) & (later_time[first] <= room[later])
    found, busy = [], set[int]()
    for choice in np.argsort(-gain, axis=None, kind="stable")[
        : min(int((gain > 0).sum()), 20 * len(first))
    ].tolist():
        one, other = int(first[choice // len(later), 0]), int(later[choice % len(later)])
        ours, theirs = int(owner[one]), int(owner[other])
        if busy.isdisjoint((ours, theirs)):
            busy |= {ours, theirs}
            new = [list(shifts[ours].trips), list(shifts[theirs].trips)]
            new[0][0], new[1][position[other]] = trips[other], trips[one]
            found.append(((ours, theirs), new))
    return found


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
