"""Filling a given number of shifts to a level, by cutting the trips that lie near a tip."""

import itertools
from collections.abc import Sequence

import numpy as np

from geocarp.carp.model.pricing import Shift, Trip, make_shift
from geocarp.carp.model.problem import Problem
from geocarp.carp.shifts.joining import join_trips
from geocarp.carp.shifts.packing import added_time, pack, payloads, with_trip
from geocarp.carp.shifts.tour import Tour

LEVEL_STEPS = 7
"""Halvings in looking for the lowest level to which shifts can be filled."""


def fill(
    problem: Problem, trips: Sequence[Trip], capacities: list[int], level: int
) -> list[Shift] | None:
    """Shifts of at most `level` time for these trucks, or None if the work does not fit.

    Far trips stay whole, since each further trip there costs most. The near ones are joined and
    cut to fill what time is left. With `compact`, all are, so that a truck's trips adjoin.
    """
    trucks = len(capacities)
    kept: list[tuple[Trip, ...]] = [()] * trucks
    times, limits = np.zeros(trucks, np.int64), np.array(capacities)
    loose, useful = [], 2 * problem.unload_time + level // 12
    for trip in sorted(trips, key=lambda trip: -problem.remoteness[trip.services >> 1].mean()):
        index = int(np.where(limits >= trip.load, times, level).argmin())
        longer = with_trip(problem, kept[index], trip, capacities[index])
        left = level - longer.time if longer else -1
        # Time too short for a useful trip would be lost, so such a trip is cut to fit instead.
        # A full trip on its own could not grow into that time.
        wastes = level // 100 < left < useful and (kept[index] or trip.load < 0.9 * limits[index])
        if problem.compact or longer is None or left < 0 or wastes:
            loose.append(trip)
        else:
            kept[index], times[index] = longer.trips, longer.time
    if not loose:
        return [
            make_shift(problem, *pair) for pair in zip(kept, capacities, strict=True) if pair[0]
        ]
    tour = Tour(problem, join_trips(problem, loose))
    roomiest_first, shifts = np.argsort(times, kind="stable").tolist(), []
    while roomiest_first:  # the farther a trip goes, the fuller it should be
        index = roomiest_first.pop(int(tour.share_farther() * (len(roomiest_first) - 1)))
        shifts.append(tour.top_up(kept[index], capacities[index], level))
    return [shift for shift in shifts if shift] if tour.finished else None


def fewest_shifts(problem: Problem, trips: Sequence[Trip]) -> list[Shift]:
    """The fewest trucks found for the work, cutting trips where that saves one."""
    assert problem.shift_limit is not None
    best = pack(problem, trips)
    too_few = max(0, sum(added_time(trip) for trip in trips) * 98 // 100 - 1) // problem.shift_limit
    enough = len(best) + problem.compact
    while too_few + 1 < enough:
        trucks = (too_few + enough) // 2
        shifts = fill(
            problem,
            trips,
            list(itertools.islice(payloads(problem.fleet), trucks)),
            problem.shift_limit,
        )
        if shifts is None:
            too_few = trucks
        else:
            best, enough = shifts, len(shifts)
    return best


def even_shifts(
    problem: Problem, trips: Sequence[Trip], capacities: list[int], ceiling: int
) -> list[Shift] | None:
    """Like `fill`, at the lowest level up to `ceiling` that takes all the work."""
    best = fill(problem, trips, capacities, ceiling)
    floor = sum(trip.time for trip in trips) // len(capacities)
    for _ in range(LEVEL_STEPS if best else 0):
        level = (floor + ceiling) // 2
        shifts = fill(problem, trips, capacities, level)
        if shifts is None:
            floor = level
        else:
            best, ceiling = shifts, level
    return best
