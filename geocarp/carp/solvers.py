"""Solving a problem with any of the solvers."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from geocarp.arrays import Floats, Ints
from geocarp.carp.constructions.augment_merge import augment_merge
from geocarp.carp.constructions.nphdc import nphdc
from geocarp.carp.constructions.path_scanning import path_scanning
from geocarp.carp.constructions.ulusoy import ulusoy
from geocarp.carp.model.nearness import task_points
from geocarp.carp.model.pricing import Shift, make_shift, make_trips, total_cost, trips_of
from geocarp.carp.model.problem import Problem
from geocarp.carp.model.solution import Outcome, Solution
from geocarp.carp.paths.hierarchy import Hierarchy
from geocarp.carp.paths.network import Network
from geocarp.carp.search.budget import STEPS_PER_SECOND, Budget, usual_steps
from geocarp.carp.search.cooling import Means
from geocarp.carp.search.improve import Search
from geocarp.carp.search.incumbent import is_feasible
from geocarp.carp.search.kernels.tuning import Tuning
from geocarp.carp.shifts.packing import pack
from geocarp.jit import watch_compilation
from geocarp.memory import recalled
from geocarp.progress import Reporter

CONSTRUCTIONS: dict[str, Callable[[Problem], list[Ints]]] = {
    "nphdc": nphdc,
    "path-scanning": path_scanning,
    "augment-merge": augment_merge,
    "ulusoy": ulusoy,
}


FEW_PARTS = 3
"""So many small parts of a city are done sooner without an index of all its roads."""
SEARCHING = "Searching for shorter routes"


class Start(NamedTuple):
    """A problem to solve, all of whose tasks have passed `reach.screen`."""

    problem: Problem
    one_truck: bool = False
    """Whether one truck serves it all, however long that takes."""
    known: Shift | None = None
    """How that truck drives today, if that is known. The search does no worse."""


@dataclass
class Solver:
    """Solves sets of problems on one pool of threads, within one time limit."""

    method: str
    seed: int
    budget: Budget
    """For one pass over all tasks, at the effort asked for."""
    tasks: int
    tuning: Tuning
    pool: ThreadPoolExecutor
    report: Reporter
    describe: Callable[[int], str]
    interrupts: list[int]
    _hierarchies: dict[int, Hierarchy | None] = field(default_factory=dict)

    def solve(
        self,
        starts: Sequence[Start],
        stage: str = SEARCHING,
        effort: float = 1.0,
        share: float = 1.0,
    ) -> list[Outcome]:
        """With a time limit, it takes this `share` of what is left; else this much `effort`."""
        self._tell("Building routes with NPHDC")
        shifts = nphdc = [_construct(start, "nphdc") for start in starts]
        if self.method == "search":
            shifts = [_better_known(*pair) for pair in zip(starts, nphdc, strict=True)]
            self._search(starts, shifts, stage, self._budget(starts, effort, share))
        elif self.method != "nphdc":
            self._tell(f"Building routes with {self.method}")
            shifts = [_construct(start, self.method) for start in starts]
        return [
            Outcome(Solution(found), Solution(baseline), bool(self.interrupts))
            for found, baseline in zip(shifts, nphdc, strict=True)
        ]

    def _tell(self, stage: str, done: float | None = None, detail: str = "") -> None:
        """A listener ends the search as Ctrl-C does, by raising KeyboardInterrupt."""
        try:
            self.report.stage(stage, done, detail)
        except KeyboardInterrupt:
            if self.interrupts or self.method != "search":
                raise
            self.interrupts.append(signal.SIGINT)
            self.budget.stop[0] = True

    def _budget(self, starts: Sequence[Start], effort: float, share: float) -> Budget:
        whole = self.budget
        if whole.seconds is None:
            tasks = sum(len(start.problem.tasks) for start in starts)
            return replace(whole, steps=whole.steps * effort * tasks / self.tasks)
        begin = min(0.999, whole.clock() / whole.seconds)
        return whole.part(begin, begin + share * (1 - begin))

    def _search(
        self, starts: Sequence[Start], shifts: list[list[Shift]], stage: str, budget: Budget
    ) -> None:
        """Improve each problem's shifts in place, sharing the budget by the number of tasks."""
        sizes = np.cumsum([0, *(len(start.problem.tasks) for start in starts)])
        trips = sum(len(trips_of(own)) for own in shifts)
        tuning = self.tuning.scaled(sizes[-1] / trips, budget.own_steps / sizes[-1])
        pictures = [self.pool.submit(_picture, start) for start in starts]
        large = (self.tasks if starts[FEW_PARTS:] else sizes[-1]) > self.tuning.whole_tasks
        hierarchies = [self._hierarchy(start.problem.network, large) for start in starts]
        total = sum(map(total_cost, shifts))
        for index, start in enumerate(starts):
            others = total - total_cost(shifts[index])

            def show(done: float, cost: int, others: int = others) -> None:
                self._tell(stage, done, f"best {self.describe(others + cost)}")

            part = budget.part(sizes[index] / sizes[-1], sizes[index + 1] / sizes[-1])
            problem = start.problem
            if start.one_truck:
                problem = problem.for_one_truck(shifts[index][0].time)
            search = Search(
                problem,
                pictures[index].result(),
                shifts[index],
                Means(tuning, self.pool, hierarchies[index]),
                np.random.default_rng([self.seed, index]),
                show,
            )
            show(part.begin, search.best.cost)
            search.run(part)
            shifts[index], total = search.best.shifts, others + search.best.cost
            show(part.end, search.best.cost)

    def _hierarchy(self, network: Network, worth_building: bool) -> Hierarchy | None:
        def go_on(done: float) -> bool:
            self._tell("Indexing the roads", done)
            return not self.budget.stopped()

        def build() -> Hierarchy | None:
            return network.hierarchy(go_on) if worth_building else None

        if self._hierarchies.get(id(network)) is None:
            self._hierarchies[id(network)] = recalled("hierarchy", network.fingerprint, build)
        return self._hierarchies[id(network)]


@contextmanager
def open_solver(
    tasks: int,
    *,
    solver: str = "search",
    seed: int = 0,
    effort: float = 1.0,
    time_limit: float | None = None,
    threads: int | None = None,
    report: Reporter | None = None,
    describe: Callable[[int], str] = str,
    tuning: Tuning | None = None,
) -> Iterator[Solver]:
    """For problems with so many tasks in all. `describe` words a cost for the reporter.

    Time spent compiling kernels on a first run does not count against `time_limit`.
    """
    report, began = report or Reporter(), time.perf_counter()
    workers, steps, tuning = thread_count(threads), effort * usual_steps(tasks), tuning or Tuning()
    if time_limit:  # the result no longer has to repeat, so the threads set the chains
        steps = time_limit * workers * STEPS_PER_SECOND
        tuning = tuning._replace(last_chains=workers)
    with watch_compilation(report) as compilation, ThreadPoolExecutor(workers) as pool:
        budget = Budget(
            steps, time_limit, clock=lambda: time.perf_counter() - began - compilation.seconds
        )
        with _stop_on_interrupt(budget, wanted=solver == "search") as interrupts:
            yield Solver(solver, seed, budget, tasks, tuning, pool, report, describe, interrupts)
    if interrupts:
        report.warn("The search was interrupted. This is the best plan found until then.")


def solve_problem(problem: Problem, **options: Any) -> Outcome:
    """The options are those of `open_solver`."""
    with open_solver(len(problem.tasks), **options) as solver:
        return solver.solve([Start(problem)])[0]


def thread_count(wanted: int | None) -> int:
    return min(wanted or os.cpu_count() or 1, 256)


def _construct(start: Start, solver: str) -> list[Shift]:
    problem = start.problem
    trips = make_trips(problem, CONSTRUCTIONS[solver](problem))
    return (
        [make_shift(problem, trips, problem.capacity)] if start.one_truck else pack(problem, trips)
    )


def _better_known(start: Start, constructed: list[Shift]) -> list[Shift]:
    """The known trips or the constructed ones: whichever end in time, and then the cheaper."""
    if start.known is None:
        return constructed
    problem = start.problem
    return min(
        [start.known], constructed, key=lambda one: (not is_feasible(problem, one), one[0].cost)
    )


def _picture(start: Start) -> Floats:
    """One truck's trips are never divided into groups, so any picture of its tasks will do."""
    return start.problem.tasks.position if start.one_truck else task_points(start.problem)


@contextmanager
def _stop_on_interrupt(budget: Budget, *, wanted: bool) -> Iterator[list[int]]:
    """Let a first Ctrl-C end the search in good order; a second one interrupts as usual."""
    signals: list[int] = []

    def stop(number: int, _frame: object) -> None:
        if signals:
            raise KeyboardInterrupt
        signals.append(number)
        budget.stop[0] = True

    listening = (
        wanted
        and threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if listening:
        signal.signal(signal.SIGINT, stop)
    try:
        yield signals
    finally:
        budget.stop[0] = True
        if listening:
            signal.signal(signal.SIGINT, signal.default_int_handler)
