"""Merging two light shifts into one, by swapping their trips for ever shorter ones.

Each swap uses up a few spare minutes of another truck, anywhere in the city, and changes no trip.
"""

import numpy as np

from geocarp.carp.model.pricing import Shift, Trip, best_order
from geocarp.carp.model.problem import Problem
from geocarp.carp.shifts.emptying import spare_trucks
from geocarp.carp.shifts.packing import added_time

SWAPS_TRIED = 200


def merge_light_shifts(problem: Problem, shifts: list[Shift]) -> list[Shift]:
    """As many merges as succeed. With `compact`, trips stay with their neighbours instead."""
    while problem.shift_limit and not problem.compact and spare_trucks(shifts, problem.shift_limit):
        merged = _merge_lightest(problem, problem.shift_limit, shifts)
        if merged is None:
            break
        shifts = merged
    return shifts


def _fitted(problem: Problem, trips: list[Trip], like: Shift) -> Shift | None:
    return best_order(problem, (trips, trips[::-1]), like.capacity, lambda one: one.cost)


def _merge_lightest(problem: Problem, limit: int, shifts: list[Shift]) -> list[Shift] | None:
    first, second, *others = sorted(shifts, key=lambda one: one.time)
    loose, truck = [*first.trips, *second.trips], max(first, second, key=lambda one: one.capacity)
    owner = np.repeat(np.arange(len(others)), [len(one.trips) for one in others])
    offsets = np.searchsorted(owner, np.arange(len(others) + 1))
    times = np.array([added_time(trip) for one in others for trip in one.trips], np.int64)
    slack = np.array([limit - one.time for one in others], np.int64)
    while (merged := _fitted(problem, loose, truck)) is None:
        gains = np.array([added_time(trip) for trip in loose])[:, None] - times
        gains[gains > slack[owner]] = 0
        for choice in np.argsort(-gains, axis=None, kind="stable")[:SWAPS_TRIED].tolist():
            ours, theirs = divmod(choice, len(times))
            index = owner[theirs]
            trips, position = list(others[index].trips), theirs - offsets[index]
            shorter, trips[position] = trips[position], loose[ours]
            if gains[ours, theirs] > 0 and (swapped := _fitted(problem, trips, others[index])):
                others[index], loose[ours], slack[index] = swapped, shorter, limit - swapped.time
                times[offsets[index] : offsets[index + 1]] = [added_time(h) for h in swapped.trips]
                break
        else:
            return None
    return [merged, *others]
