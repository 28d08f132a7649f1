"""The search from start to finish: short trips first, then the fewest shifts that hold them."""

from collections.abc import Callable

import numpy as np

from geocarp.carp.paths.graph import TIME_BITS
from geocarp.carp.problem import Problem
from geocarp.carp.roster import even_rounds, fewest_rounds, pack
from geocarp.carp.rounds import Round, hauls_of
from geocarp.carp.search.budget import Budget
from geocarp.carp.search.cooling import Cooler, Means, Stage
from geocarp.carp.search.draining import spare_trucks
from geocarp.carp.search.incumbent import Incumbent, least_fair_work

TRIPS_ALONE, FIRST_SHIFTS, DRAINING = 0.25, 0.42, 0.75
"""How far through the work each stage ends. With no truck to spare, the last stage is longer."""
HELPERS = 5
"""Trucks whose work is shared out again for each one that has a token day."""


class Search:
    """One day's search. `show` hears how far it has come and the best cost so far."""

    def __init__(
        self,
        problem: Problem,
        start: list[Round],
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
        if self._problem.shift is None:
            self._cool(self.best.rounds, budget, self._tuning.hot)
            return
        shift, tuning = self._problem.shift, self._tuning
        self._shorten_trips(budget.part(0, TRIPS_ALONE))
        if budget.stopped():
            return
        first = self._balanced(shift, everyone=self._problem.compact)
        self._cool(first, budget.part(TRIPS_ALONE, FIRST_SHIFTS), tuning.warm)
        rest = budget.part(FIRST_SHIFTS, 1)
        if not budget.stopped() and spare_trucks(self.best.rounds, shift):
            self._cool(
                self.best.rounds, budget.part(FIRST_SHIFTS, DRAINING), tuning.warm, drains=True
            )
            rest = budget.part(DRAINING, 1)
        if not budget.stopped():
            self._cool(self._balanced(shift, everyone=False), rest, tuning.warm)

    def _shorten_trips(self, budget: Budget) -> None:
        problem, hauls = self._problem, hauls_of(self.best.rounds)
        # Where shifts end trips long before they are full, trips should stay about that size.
        capacity = min(problem.capacity, max(haul.load for haul in hauls) * 11 // 10 + 1)
        loose = problem.without_shifts(capacity)
        trips = Incumbent(loose, pack(loose, hauls))
        hot, cold = self._tuning.hot * self._unit, self._tuning.cold * self._unit

        def offer_in_shifts() -> None:
            self.best.offer(pack(problem, hauls_of(trips.rounds)))

        stage = Stage(loose, budget, hot, cold, trips, after_epoch=offer_in_shifts)
        self._cooler.cool(stage, trips.rounds)
        if not (budget.stopped() and budget.seconds):
            self.best.offer(fewest_rounds(problem, hauls_of(trips.rounds)))

    def _balanced(self, shift: int, *, everyone: bool) -> list[Round]:
        """The best rounds, with the lightest cut afresh to even lengths if any is a token day."""
        rounds = sorted(self.best.rounds, key=lambda one: one.work)
        least_work = least_fair_work(self._problem, rounds)
        token_days = sum(one.work < least_work for one in rounds)
        count = len(rounds) if everyone else (1 + HELPERS) * token_days
        if not count:
            return rounds
        capacities = sorted((one.capacity for one in rounds[:count]), reverse=True)
        evened = even_rounds(self._problem, hauls_of(rounds[:count]), capacities, shift)
        return evened + rounds[count:] if evened else rounds

    def _cool(self, rounds: list[Round], budget: Budget, hot: float, drains: bool = False) -> None:
        stage = Stage(
            self._problem,
            budget,
            hot * self._unit,
            self._tuning.cold * self._unit,
            self.best,
            0 if drains else least_fair_work(self._problem, rounds),
            self._sharing_cost,
            drains,
        )
        self.best.offer(rounds)
        self._cooler.cool(stage, rounds)


def _temperature_unit(problem: Problem, rounds: list[Round]) -> float:
    """The mean cost of driving along a task and on to the next."""
    tasks = problem.tasks
    forward = (tasks.start[:, 0] < 0).astype(np.int64)
    rows = np.arange(len(tasks))
    along = problem.network.between(tasks.start[rows, forward], tasks.end[rows, forward])
    gaps = np.concatenate([haul.gaps for haul in hauls_of(rounds)])
    total = np.minimum(along >> TIME_BITS, tasks.cost).sum() + (gaps >> TIME_BITS).sum()
    return max(1.0, float(total) / len(tasks))
