"""The search from start to finish: short trips first, then the fewest shifts that hold them."""

from collections.abc import Callable

import numpy as np

from geocarp.arrays import Floats
from geocarp.carp.model.pricing import Shift, total_cost, trips_of
from geocarp.carp.model.problem import Problem
from geocarp.carp.model.territories import borders
from geocarp.carp.paths.graph import TIME_BITS, TIME_MASK
from geocarp.carp.search.budget import Budget
from geocarp.carp.search.cooling import Cooler, Means, Stage
from geocarp.carp.search.incumbent import Incumbent, least_fair_work
from geocarp.carp.shifts.emptying import spare_trucks
from geocarp.carp.shifts.filling import even_shifts, fewest_shifts
from geocarp.carp.shifts.packing import added_time, pack
from geocarp.carp.shifts.trading import trade
from geocarp.carp.shifts.windows import excess_spread

TRIPS_ALONE, FIRST_SHIFTS, EMPTYING = 0.4, 0.52, 0.78
"""How far through the work each stage ends. With no truck to spare, the last stage is longer."""
LARGE_FLEET, MUCH_SPARE, EMPTYING_STEPS = 40, 0.08, 100
"""With fewer trucks to spare, and fewer steps for each task, tolls empty none of a large fleet."""
LEVELLING, LEVELLINGS = 0.4, 3
"""The share of the work that a try at the spread takes, and the most tries."""
HELPERS = 5
"""Trucks whose work is shared out again for each one that has a token day."""


class Search:
    """The search of one problem. `show` hears how far it has come and the best cost so far."""

    def __init__(
        self,
        problem: Problem,
        points: Floats,
        start: list[Shift],
        means: Means,
        random: np.random.Generator,
        show: Callable[[float, int], None],
    ) -> None:
        self._spread, problem = problem.spread, problem.with_spread(None)
        self._problem, self._tuning = problem, (tuning := means.tuning)
        self._unit = _temperature_unit(problem, start)
        price = (
            tuning.compact_border
            if problem.compact
            else tuning.border * (len(start) >= tuning.many_shifts)
        )
        self._borders = borders(
            problem.tasks.position, round(price * self._unit) * problem.territories
        )
        if len(start) >= tuning.many_shifts:  # a far trip leaves time only for a near one
            self._problem = problem = problem.with_trips_apart()
        self._bundle_size = tuning.largest_bundle
        self.best = Incumbent(problem, start, self._borders)
        self._cooler = Cooler(
            problem, points, means, random, lambda done: show(done, self.best.cost)
        )

    def run(self, budget: Budget) -> None:
        """Improve `best`, which is feasible at every moment.

        Shifts are levelled last, and with steps of their own, so that it never costs a truck.
        """
        timed = self._spread is not None and budget.seconds is not None
        self._shorten(budget.part(0, 1 - LEVELLING) if timed else budget)
        self._problem = problem = self._problem.with_spread(self._spread)
        self.best = Incumbent(problem, self.best.shifts, self._borders)
        for attempt in range(1 if timed else LEVELLINGS):
            if excess_spread(problem, shifts := self.best.shifts) and not budget.stopped():
                if attempt == 1:
                    shifts = self._balanced(shifts, problem.shift_limit or 0, everyone=True)
                self._cool(shifts, budget.part(1 - LEVELLING, 1), self._tuning.warm)

    def _shorten(self, budget: Budget) -> None:
        if self._problem.shift_limit is None:
            self._cool(self.best.shifts, budget, self._tuning.hot)
            return
        limit, tuning = self._problem.shift_limit, self._tuning
        filled, needed = self._shorten_trips(budget.part(0, TRIPS_ALONE))
        if budget.stopped():
            return
        first = self._balanced(filled, limit, everyone=self._problem.compact)
        hurried = budget.own_steps < EMPTYING_STEPS * len(self._problem.tasks)
        few_spare = needed > (1 - MUCH_SPARE) * limit * len(first)
        if hurried and few_spare and len(first) >= LARGE_FLEET:
            self._cool(first, budget.part(TRIPS_ALONE, 1), tuning.warm)
            return
        self._cool(first, budget.part(TRIPS_ALONE, FIRST_SHIFTS), tuning.warm, last=False)
        rest = budget.part(FIRST_SHIFTS, 1)
        if not budget.stopped() and spare_trucks(self.best.shifts, limit):
            self._cool(
                self.best.shifts,
                budget.part(FIRST_SHIFTS, EMPTYING),
                tuning.warm,
                last=False,
                empties=True,
            )
            rest = budget.part(EMPTYING, 1)
        if not budget.stopped():
            self._cool(self._balanced(self.best.shifts, limit, everyone=False), rest, tuning.warm)

    def _shorten_trips(self, budget: Budget) -> tuple[list[Shift], int]:
        """Returns shifts to go on from, and the time that they would take with no trip cut.

        They may have a token day, which `best` would refuse.
        """
        problem, trips = self._problem, trips_of(self.best.shifts)
        # Where shifts end trips long before they are full, trips should stay about that size.
        capacity = min(problem.capacity, max(trip.load for trip in trips) * 11 // 10 + 1)
        loose = problem.without_shifts(capacity)
        alone = Incumbent(loose, pack(loose, trips), self._borders)
        hot, cold = (
            self._tuning.hot * self._unit,
            self._tuning.cold * self._bundle_size**0.4 * self._unit,
        )

        def offer_in_shifts() -> None:
            self.best.offer(pack(problem, trips_of(alone.shifts)))

        stage = Stage(
            loose,
            budget,
            hot,
            cold,
            alone,
            self._borders,
            after_epoch=offer_in_shifts,
            bundle_sizes=self._bundle_sizes(last=False),
        )
        self._cooler.cool(stage, alone.shifts)
        if budget.stopped() and budget.seconds:
            return self.best.shifts, 0
        self.best.offer(filled := fewest_shifts(problem, trips_of(alone.shifts)))
        filled = min(filled, self.best.shifts, key=lambda shifts: (len(shifts), total_cost(shifts)))
        homeward = len(filled) * int((problem.links.home & TIME_MASK).min())
        return filled, homeward + sum(map(added_time, trips_of(alone.shifts)))

    def _bundle_sizes(self, *, last: bool) -> tuple[float, float]:
        """Only the last cooling has to come down to single tasks."""
        return self._bundle_size, 1.0 if last else self._bundle_size**0.66

    def _balanced(self, shifts: list[Shift], limit: int, *, everyone: bool) -> list[Shift]:
        """The shifts, with the lightest cut afresh to even lengths if any is a token day."""
        shifts = sorted(shifts, key=lambda one: one.work)
        least_work = least_fair_work(self._problem, shifts)
        token_days = sum(one.work < least_work for one in shifts)
        count = len(shifts) if everyone else (1 + HELPERS) * token_days
        if not count:
            return shifts
        capacities = sorted((one.capacity for one in shifts[:count]), reverse=True)
        evened = even_shifts(self._problem, trips_of(shifts[:count]), capacities, limit)
        return evened + shifts[count:] if evened else shifts

    def _cool(
        self,
        shifts: list[Shift],
        budget: Budget,
        hot: float,
        *,
        last: bool = True,
        empties: bool = False,
    ) -> None:
        problem = self._problem
        stage = Stage(
            problem,
            budget,
            hot * self._unit,
            self._tuning.cold * self._unit,
            self.best,
            self._borders,
            0 if empties else least_fair_work(self._problem, shifts),
            empties,
            bundle_sizes=self._bundle_sizes(last=last),
        )
        if problem.tips != (problem.depot,):  # settle which trips start at the depot
            shifts = trade(problem, shifts, stage.window(shifts), {}, self._cooler.random)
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
