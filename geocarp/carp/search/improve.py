"""The search from start to finish: short trips first, then the fewest shifts that hold them."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from geocarp.carp.paths.graph import TIME_BITS
from geocarp.carp.problem import Problem, TruckType
from geocarp.carp.roster import even_rounds, fewest_rounds, pack, relieve
from geocarp.carp.rounds import Round, hauls_of, total_cost
from geocarp.carp.search.budget import Budget
from geocarp.carp.search.cooling import Cooler, Stage
from geocarp.carp.search.incumbent import Incumbent, least_fair_work
from geocarp.carp.search.tuning import Tuning

TRIPS_ALONE, FIRST_SHIFTS, SQUEEZE = 0.25, 0.4, 0.8
"""How far through the work each stage ends. Without a squeeze, the last stage gets its share."""
FULLEST = 0.992
"""The share of their time to which the squeeze tries to fill shifts."""
SQUEEZE_OVERTIME = 1.06


class Search:
    """One day's search. `show` hears how far it has come and the best cost so far."""

    def __init__(
        self,
        problem: Problem,
        start: list[Round],
        tuning: Tuning,
        random: np.random.Generator,
        pool: ThreadPoolExecutor,
        show: Callable[[float, int], None],
    ) -> None:
        self._problem, self._tuning = problem, tuning
        self._unit = _temperature_unit(problem, start)
        self._sharing_cost = round(tuning.sharing * self._unit) * problem.compact
        self.best = self._leader = Incumbent(problem, start, self._sharing_cost)
        self._cooler = Cooler(
            problem, tuning, random, pool, lambda done: show(done, total_cost(self._leader.rounds))
        )

    def run(self, budget: Budget) -> None:
        """Improve `best`, which is feasible at every moment."""
        if self._problem.shift is None:
            self._cool(self.best.rounds, budget, self._tuning.hot)
            return
        shift, tuning = self._problem.shift, self._tuning
        self._shorten_trips(budget.part(0, TRIPS_ALONE))
        if budget.stopped():
            return
        self._cool(self._balanced(shift), budget.part(TRIPS_ALONE, FIRST_SHIFTS), tuning.warm)
        rest = budget.part(FIRST_SHIFTS, 1)
        if not budget.stopped() and (squeezed := self._squeezed(shift)):
            ended = self._cool(squeezed, budget.part(FIRST_SHIFTS, SQUEEZE), tuning.warm)
            self.best.offer(relieve(self._problem, ended, self._cooler.points))
            rest = budget.part(SQUEEZE, 1)
        if not budget.stopped():
            self._cool(self._balanced(shift), rest, tuning.warm)

    def _shorten_trips(self, budget: Budget) -> None:
        problem, hauls = self._problem, hauls_of(self.best.rounds)
        # Where shifts end trips long before they are full, trips should stay about that size.
        capacity = min(problem.capacity, max(haul.load for haul in hauls) * 11 // 10 + 1)
        loose = replace(problem, shift=None, fleet=(TruckType(capacity),), balance=False)
        vars(loose)["links"] = problem.links
        self._leader = trips = Incumbent(loose, pack(loose, hauls))
        hot, cold = self._tuning.hot * self._unit, self._tuning.cold * self._unit
        self._cooler.cool(Stage(loose, budget, hot, cold, trips), trips.rounds)
        hauls, self._leader = hauls_of(trips.rounds), self.best
        self.best.offer(pack(problem, hauls))
        if not (budget.stopped() and budget.seconds):
            self.best.offer(fewest_rounds(problem, hauls, self._cooler.points))

    def _squeezed(self, shift: int) -> list[Round] | None:
        """The work in fewer trucks, with a little overtime for the search to remove.

        Shorter routes leave time over, but spread so thinly that no move ever empties a truck.
        """
        rounds = self.best.rounds
        full_shifts = sum(one.time for one in rounds) / shift
        trucks = min(len(rounds) - 1, math.ceil(full_shifts / FULLEST))
        if trucks < max(1, full_shifts - min(0.12, 0.03 * full_shifts)):
            return None
        level = int(SQUEEZE_OVERTIME * shift)
        return even_rounds(self._problem, hauls_of(rounds), self._cooler.points, trucks, level)

    def _balanced(self, shift: int) -> list[Round]:
        problem, rounds = self._problem, self.best.rounds
        fair = min(one.work for one in rounds) >= least_fair_work(problem, rounds)
        if fair and not problem.compact:
            return rounds
        return (
            even_rounds(problem, hauls_of(rounds), self._cooler.points, len(rounds), shift)
            or rounds
        )

    def _cool(self, rounds: list[Round], budget: Budget, hot: float) -> list[Round]:
        stage = Stage(
            self._problem,
            budget,
            hot * self._unit,
            self._tuning.cold * self._unit,
            self.best,
            least_fair_work(self._problem, rounds),
            self._sharing_cost,
        )
        self.best.offer(rounds)
        return self._cooler.cool(stage, rounds)


def _temperature_unit(problem: Problem, rounds: list[Round]) -> float:
    """The mean cost of driving along a task and on to the next."""
    tasks = problem.tasks
    forward = (tasks.start[:, 0] < 0).astype(np.int64)
    rows = np.arange(len(tasks))
    along = problem.network.between(tasks.start[rows, forward], tasks.end[rows, forward])
    gaps = np.concatenate([haul.gaps for haul in hauls_of(rounds)])
    total = np.minimum(along >> TIME_BITS, tasks.cost).sum() + (gaps >> TIME_BITS).sum()
    return max(1.0, float(total) / len(tasks))
