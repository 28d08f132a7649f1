"""The search from start to finish: short trips first, then the fewest shifts that hold them."""

from collections.abc import Callable

import numpy as np

from geocarp.carp.model.pricing import Shift, trips_of
from geocarp.carp.model.problem import Problem
from geocarp.carp.paths.graph import TIME_BITS
from geocarp.carp.search.budget import Budget
from geocarp.carp.search.cooling import Cooler, Means, Stage
from geocarp.carp.search.incumbent import Incumbent, least_fair_work
from geocarp.carp.shifts.emptying import spare_trucks
from geocarp.carp.shifts.filling import even_shifts, fewest_shifts
from geocarp.carp.shifts.packing import pack

TRIPS_ALONE, FIRST_SHIFTS, EMPTYING = 0.25, 0.42, 0.75
"""How far through the work each stage ends. With no truck to spare, the last stage is longer."""
HELPERS = 5
"""Trucks whose work is shared out again for each one that has a token day."""


class Search:
    """One day's search. `show` hears how far it has come and the best cost so far."""

    def __init__(
        self,
        problem: Problem,
        start: list[Shift],
        means: Means,
        random: np.random.Generator,
        show: Callable[[float, int], None],
    ) -> None:
        self._problem, self._tuning = problem, means.tuning
        self._unit = _temperature_unit(problem, start)
        self._sharing_cost = round(means.tuning.sharing * self._unit) * problem.compact
        self.best = Incumbent(problem, start, self._sharing_cost)
        self._cooler = Cooler(problem, means, random, lambda done: show(done, self.best.cost))

    def run(self, budget: Budget) -> None:
        """Improve `best`, which is feasible at every moment."""
        if self._problem.shift_limit is None:
            self._cool(self.best.shifts, budget, self._tuning.hot)
            return
        limit, tuning = self._problem.shift_limit, self._tuning
        self._shorten_trips(budget.part(0, TRIPS_ALONE))
        if budget.stopped():
            return
        first = self._balanced(limit, everyone=self._problem.compact)
        self._cool(first, budget.part(TRIPS_ALONE, FIRST_SHIFTS), tuning.warm)
        rest = budget.part(FIRST_SHIFTS, 1)
        if not budget.stopped() and spare_trucks(self.best.shifts, limit):
            self._cool(
                self.best.shifts, budget.part(FIRST_SHIFTS, EMPTYING), tuning.warm, empties=True
            )
            rest = budget.part(EMPTYING, 1)
        if not budget.stopped():
            self._cool(self._balanced(limit, everyone=False), rest, tuning.warm)

    def _shorten_trips(self, budget: Budget) -> None:
        problem, trips = self._problem, trips_of(self.best.shifts)
        # Where shifts end trips long before they are full, trips should stay about that size.
        capacity = min(problem.capacity, max(trip.load for trip in trips) * 11 // 10 + 1)
        loose = problem.without_shifts(capacity)
        alone = Incumbent(loose, pack(loose, trips))
        hot, cold = self._tuning.hot * self._unit, self._tuning.cold * self._unit

        def offer_in_shifts() -> None:
            self.best.offer(pack(problem, trips_of(alone.shifts)))

        stage = Stage(loose, budget, hot, cold, alone, after_epoch=offer_in_shifts)
        self._cooler.cool(stage, alone.shifts)
        if not (budget.stopped() and budget.seconds):
            self.best.offer(fewest_shifts(problem, trips_of(alone.shifts)))

    def _balanced(self, limit: int, *, everyone: bool) -> list[Shift]:
        """The best shifts, with the lightest cut afresh to even lengths if any is a token day."""
        shifts = sorted(self.best.shifts, key=lambda one: one.work)
        least_work = least_fair_work(self._problem, shifts)
        token_days = sum(one.work < least_work for one in shifts)
        count = len(shifts) if everyone else (1 + HELPERS) * token_days
        if not count:
            return shifts
        capacities = sorted((one.capacity for one in shifts[:count]), reverse=True)
        evened = even_shifts(self._problem, trips_of(shifts[:count]), capacities, limit)
        return evened + shifts[count:] if evened else shifts

    def _cool(self, shifts: list[Shift], budget: Budget, hot: float, empties: bool = False) -> None:
        stage = Stage(
            self._problem,
            budget,
            hot * self._unit,
            self._tuning.cold * self._unit,
            self.best,
            0 if empties else least_fair_work(self._problem, shifts),
            self._sharing_cost,
            empties,
        )
        self.best.offer(shifts)
        self._cooler.cool(stage, shifts)


def _temperature_unit(problem: Problem, shifts: list[Shift]) -> float:
    """The mean cost of driving along a task and on to the next."""
    tasks = problem.tasks
    forward = (tasks.start[:, 0] < 0).astype(np.int64)
    rows = np.arange(len(tasks))
    along = problem.network.between(tasks.start[rows, forward], tasks.end[rows, forward])
    gaps = np.concatenate([trip.gaps for trip in trips_of(shifts)])
    total = np.minimum(along >> TIME_BITS, tasks.cost).sum() + (gaps >> TIME_BITS).sum()
    return max(1.0, float(total) / len(tasks))
