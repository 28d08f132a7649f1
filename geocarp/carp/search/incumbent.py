"""The best feasible solution so far, and what 'best' means."""

from collections.abc import Sequence

from geocarp.carp.model.pricing import Shift, total_cost
from geocarp.carp.model.problem import Problem
from geocarp.carp.model.territories import Borders
from geocarp.carp.shifts.windows import excess_spread

TOKEN_DAY = 0.7
"""A shift with less than this share of the mean work is a token day."""


def is_feasible(problem: Problem, shifts: Sequence[Shift]) -> bool:
    return all(
        (problem.shift_limit is None or shift.time <= problem.shift_limit)
        and all(trip.load <= shift.capacity for trip in shift.trips)
        for shift in shifts
    )


def least_fair_work(problem: Problem, shifts: Sequence[Shift]) -> int:
    return int(TOKEN_DAY * sum(shift.work for shift in shifts) / len(shifts)) * problem.fair


class Incumbent:
    """Fewest trucks; least spread; no dearer than the start; no token day; least cost."""

    def __init__(self, problem: Problem, shifts: list[Shift], borders: Borders) -> None:
        self._problem, self._borders = problem, borders
        self._ceiling = self.cost = total_cost(shifts)
        self.shifts = shifts
        self._rank = self._rank_of(shifts)

    def offer(self, shifts: list[Shift]) -> None:
        if is_feasible(self._problem, shifts) and (rank := self._rank_of(shifts)) < self._rank:
            self.shifts, self.cost, self._rank = shifts, total_cost(shifts), rank

    def _rank_of(self, shifts: list[Shift]) -> tuple[int, ...]:
        problem, cost = self._problem, total_cost(shifts)
        with_borders = cost + (self._borders.price and self._borders.cost(shifts))
        if problem.shift_limit is None:
            return (with_borders,)
        token = min(one.work for one in shifts) < 0.95 * least_fair_work(problem, shifts)
        return (
            len(shifts),
            excess_spread(problem, shifts),
            cost > self._ceiling,
            token,
            with_borders,
        )
