"""Giving whole trips to trucks so that no shift runs over."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from geocarp.carp.model.pricing import Shift, Trip, best_order, make_shift
from geocarp.carp.model.problem import Problem, TruckType
from geocarp.carp.paths.graph import TIME_MASK
from geocarp.carp.shifts.tour import Tour


def payloads(fleet: Sequence[TruckType]) -> Iterator[int]:
    """The trucks, largest first. Past the fleet's end come more of the largest, as if hired."""
    for capacity, available in sorted(fleet, key=lambda kind: -kind.capacity):
        yield from itertools.islice(itertools.repeat(capacity), available)
    yield from itertools.repeat(max(kind.capacity for kind in fleet))


def added_time(trip: Trip) -> int:
    """About what a trip adds to a shift that is already under way."""
    return trip.time + (trip.tipping & TIME_MASK)


def pack(problem: Problem, trips: Sequence[Trip]) -> list[Shift]:
    """Trips stay whole: longest first, each goes to the fullest truck with room.

    Only a trip that is too long for a shift, or too heavy for the truck whose turn it is, is cut.
    """
    if problem.shift_limit is None:
        return [make_shift(problem, [trip], problem.capacity) for trip in trips]
    shifts: list[Shift] = []
    times = np.zeros(0, np.int64)
    trucks = payloads(problem.fleet)
    # Unless the depot is the only tip, a trip can add a little less than `added_time`.
    hopeful = problem.shift_limit * (1 if problem.tips == (problem.depot,) else 1.02)
    for trip in sorted(trips, key=added_time, reverse=True):
        roomy = np.flatnonzero(times + added_time(trip) <= hopeful)
        for index in roomy[np.argsort(-times[roomy], kind="stable")]:
            longer = with_trip(problem, shifts[index].trips, trip, shifts[index].capacity)
            if longer is not None:
                shifts[index], times[index] = longer, longer.time
                break
        else:
            opened = _open_shifts(problem, trip, trucks, problem.shift_limit)
            shifts += opened
            times = np.append(times, [shift.time for shift in opened])
    return shifts


def with_trip(problem: Problem, trips: Sequence[Trip], trip: Trip, capacity: int) -> Shift | None:
    """The trip last or first, whichever is quicker, if it fits."""
    return best_order(problem, ((*trips, trip), (trip, *trips)), capacity, lambda one: one.time)


def _open_shifts(problem: Problem, trip: Trip, trucks: Iterator[int], limit: int) -> list[Shift]:
    capacity = next(trucks)
    whole = with_trip(problem, (), trip, capacity)
    if whole is not None:
        return [whole]
    return _cut_into_shifts(Tour(problem, trip), itertools.chain([capacity], trucks), limit)


def _cut_into_shifts(tour: Tour, trucks: Iterator[int], limit: int) -> list[Shift]:
    shifts = []
    while not tour.finished:
        capacity = next(trucks)
        shifts.append(tour.top_up((), capacity, limit) or tour.take_one(capacity))
    return shifts
