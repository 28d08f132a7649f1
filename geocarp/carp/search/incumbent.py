"""The best feasible solution so far, and what 'best' means."""

from collections.abc import Sequence

import numpy as np

from geocarp.carp.model.pricing import Shift, total_cost
from geocarp.carp.model.problem import Problem

TOKEN_DAY = 0.7
"""A shift with less than this share of the mean work is a token day."""


def is_feasible(problem: Problem, shifts: Sequence[Shift]) -> bool:
    return all(
        (problem.shift_limit is None or shift.time <= problem.shift_limit)
        and all(trip.load <= shift.capacity for trip in shift.trips)
        for shift in shifts
    )


def least_fair_work(problem: Problem, shifts: Sequence[Shift]) -> int:
    return int(TOKEN_DAY * sum(shift.work for shift in shifts) / len(shifts)) * problem.balance


def extra_visits(problem: Problem, shifts: Sequence[Shift]) -> int:
    """Over all junctions, the trucks that collect there beyond the first."""
    visited = [
        np.unique(problem.tasks.junctions[np.concatenate([h.services for h in one.trips]) >> 1])
        for one in shifts
    ]
    return sum(map(len, visited)) - len(np.unique(np.concatenate(visited)))


class Incumbent:
    """Fewest trucks; then no dearer than the start; then no token day; then least cost."""

    def __init__(self, problem: Problem, shifts: list[Shift], sharing_cost: int = 0) -> None:
        self._problem, self._sharing_cost = problem, sharing_cost
        self._ceiling = self.cost = total_cost(shifts)
        self.shifts = shifts
        self._rank = self._rank_of(shifts)

    def offer(self, shifts: list[Shift]) -> None:
        if is_feasible(self._problem, shifts) and (rank := self._rank_of(shifts)) < self._rank:
            self.shifts, self.cost, self._rank = shifts, total_cost(shifts), rank

    def _rank_of(self, shifts: list[Shift]) -> tuple[int, ...]:
        problem, cost = self._problem, total_cost(shifts)
        if problem.shift_limit is None:
            return (cost,)
        token = min(one.work for one in shifts) < 0.95 * least_fair_work(problem, shifts)
        sharing = self._sharing_cost and self._sharing_cost * extra_visits(problem, shifts)
        return len(shifts), cost > self._ceiling, token, cost + sharing
