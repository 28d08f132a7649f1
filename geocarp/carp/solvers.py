"""Solving a problem with any of the solvers."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np

from geocarp.arrays import Floats, Ints
from geocarp.carp.constructions.augment_merge import augment_merge
from geocarp.carp.constructions.nphdc import nphdc
from geocarp.carp.constructions.path_scanning import path_scanning
from geocarp.carp.constructions.ulusoy import ulusoy
from geocarp.carp.days import day_zones
from geocarp.carp.model.nearness import task_points
from geocarp.carp.model.pricing import Shift, make_trips, total_cost, trips_of
from geocarp.carp.model.problem import Problem
from geocarp.carp.model.solution import Outcome, join_days
from geocarp.carp.paths.hierarchy import Hierarchy
from geocarp.carp.search.budget import STEPS_PER_SECOND, Budget, usual_steps
from geocarp.carp.search.cooling import Means
from geocarp.carp.search.improve import Search
from geocarp.carp.search.kernels.tuning import Tuning
from geocarp.carp.shifts.packing import on_largest_trucks, pack
from geocarp.jit import watch_compilation
from geocarp.progress import Reporter

CONSTRUCTIONS: dict[str, Callable[[Problem], list[Ints]]] = {
    "nphdc": nphdc,
    "path-scanning": path_scanning,
    "augment-merge": augment_merge,
    "ulusoy": ulusoy,
}


def solve_problem(
    problem: Problem,
    *,
    solver: str = "search",
    seed: int = 0,
    effort: float = 1.0,
    time_limit: float | None = None,
    threads: int | None = None,
    report: Reporter | None = None,
    describe: Callable[[int], str] = str,
    tuning: Tuning | None = None,
) -> Outcome:
    """Solve a problem that has passed `reach.screen`. `describe` words a cost for the reporter.

    Time spent compiling kernels on a first run does not count against `time_limit`.
    """
    report, began = report or Reporter(), time.perf_counter()
    with watch_compilation(report) as compilation:
        report.stage("Building routes with NPHDC")
        zones = day_zones(problem)
        days = [problem.with_tasks(problem.tasks.take(zone)) for zone in zones]
        shifts = [_construct(day, "nphdc") for day in days]
        baseline = join_days(zones, shifts)
        interrupted = False

        def show(done: float, cost: int) -> None:
            report.stage("Searching for shorter routes", done, f"best {describe(cost)}")

        if solver == "search":
            workers = thread_count(threads)
            steps = effort * usual_steps(len(problem.tasks))
            trips = sum(len(trips_of(day)) for day in shifts)
            tuning = tuning or Tuning()
            if time_limit:  # the result no longer has to repeat, so the threads set the chains
                steps = time_limit * workers * STEPS_PER_SECOND
                tuning = tuning._replace(last_chains=workers)
            tuning = tuning.scaled(len(problem.tasks) / trips, steps / len(problem.tasks))
            budget = Budget(
                steps,
                time_limit,
                clock=lambda: time.perf_counter() - began - compilation.seconds,
            )

            with ThreadPoolExecutor(workers) as pool, _stop_on_interrupt(budget) as signals:
                large = max(len(day.tasks) for day in days) > tuning.whole_tasks
                points = pool.map(task_points, days)
                hierarchy = _index_roads(problem, budget, report) if large else None
                means = Means(tuning, pool, hierarchy)
                _search_days(days, list(points), shifts, budget, means, seed, show)
            if interrupted := bool(signals):
                report.warn("The search was interrupted. This is the best plan found until then.")
        elif solver != "nphdc":
            report.stage(f"Building routes with {solver}")
            shifts = [_construct(day, solver) for day in days]
    solution = join_days(zones, shifts)
    return Outcome(solution, baseline, interrupted)


def thread_count(wanted: int | None) -> int:
    return min(wanted or os.cpu_count() or 1, 256)


def _construct(problem: Problem, solver: str) -> list[Shift]:
    return pack(problem, make_trips(problem, CONSTRUCTIONS[solver](problem)))


def _index_roads(problem: Problem, budget: Budget, report: Reporter) -> Hierarchy | None:
    def go_on(done: float) -> bool:
        report.stage("Indexing the roads", done)
        return not budget.stopped()

    return problem.network.hierarchy(go_on)


def _search_days(
    days: list[Problem],
    points: list[Floats],
    shifts: list[list[Shift]],
    budget: Budget,
    means: Means,
    seed: int,
    show: Callable[[float, int], None],
) -> None:
    """Improve each day's shifts in place, sharing the budget by the number of tasks."""
    sizes = np.cumsum([0, *(len(day.tasks) for day in days)])
    for index, day in enumerate(days):
        others = sum(map(total_cost, shifts)) - total_cost(shifts[index])

        def show_total(done: float, cost: int, others: int = others) -> None:
            show(done, others + cost)

        part = budget.part(sizes[index] / sizes[-1], sizes[index + 1] / sizes[-1])
        search = Search(
            day,
            points[index],
            shifts[index],
            means,
            np.random.default_rng([seed, index]),
            show_total,
        )
        show_total(part.begin, total_cost(shifts[index]))
        search.run(part)
        shifts[index] = on_largest_trucks(day, search.best.shifts)
        show_total(part.end, total_cost(shifts[index]))


@contextmanager
def _stop_on_interrupt(budget: Budget) -> Iterator[list[int]]:
    """Let a first Ctrl-C end the search in good order; a second one interrupts as usual."""
    signals: list[int] = []

    def stop(number: int, _frame: object) -> None:
        if signals:
            raise KeyboardInterrupt
        signals.append(number)
        budget.stop[0] = True

    listening = (
        threading.current_thread() is threading.main_thread()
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
