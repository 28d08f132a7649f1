"""Cooling a solution in epochs, on a pool of threads.

A small problem is annealed whole by several chains. A large one is divided afresh in each epoch
into groups of nearby trips. Jobs and their seeds are fixed beforehand, so the number of threads
changes nothing but the time taken.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geocarp.arrays import Floats, Ints
from geocarp.carp.model.pricing import Shift, Trip, trips_of
from geocarp.carp.model.problem import Problem
from geocarp.carp.model.territories import Borders
from geocarp.carp.paths.hierarchy import Hierarchy
from geocarp.carp.search.budget import Budget, Epoch
from geocarp.carp.search.groups import add_spares, group_slots, reassemble, share_time
from geocarp.carp.search.incumbent import Incumbent
from geocarp.carp.search.job import Job, Result, Slot, run_job
from geocarp.carp.search.kernels.tuning import Tuning
from geocarp.carp.search.patch import Ways, find_ways
from geocarp.carp.search.population import first_population, survivors
from geocarp.carp.search.resplitting import resplit
from geocarp.carp.shifts import emptying
from geocarp.carp.shifts.merging import merge_light_shifts
from geocarp.carp.shifts.trading import trade
from geocarp.carp.shifts.windows import Window

LARGEST_PATCH = 9_000
"""Tasks with one matrix. A larger group, which takes very long trips, is always bundled."""


@dataclass(frozen=True)
class Means:
    """What a search works with."""

    tuning: Tuning
    pool: ThreadPoolExecutor
    hierarchy: Hierarchy | None
    """Needed past `tuning.whole_tasks`."""


@dataclass(frozen=True)
class Stage:
    """One cooling: the rules under which it runs, and who hears of its results."""

    problem: Problem
    budget: Budget
    hot: float
    cold: float
    best: Incumbent
    borders: Borders
    least_work: int = 0
    empties: bool = False
    after_epoch: Callable[[], None] = lambda: None
    bundle_sizes: tuple[float, float] = (1.0, 1.0)
    """The first and the last."""

    def tolls(self, shifts: list[Shift], done: float) -> dict[int, float]:
        limit = self.problem.shift_limit
        if self.empties and limit:
            return emptying.tolls(shifts, limit, done)
        return self.window(shifts).tolls(shifts) if self.problem.spread is not None else {}

    def window(self, shifts: list[Shift]) -> Window:
        window = Window(self.least_work, 0, self.problem.shift_limit or 0)
        spread = self.problem.spread
        return window.narrowed(shifts, spread) if spread is not None else window

    def bundle_size(self, fraction: float) -> float:
        first, last = self.bundle_sizes
        return float(first * (last / first) ** min(1, fraction))

    def temperature(self, fraction: float) -> float:
        return float(self.hot * (self.cold / self.hot) ** fraction)


@dataclass
class Cooler:
    problem: Problem
    points: Floats
    """Of the tasks, from `task_points`."""
    means: Means
    random: np.random.Generator
    show: Callable[[float], None]
    """Hears how far the whole search has come."""

    @cached_property
    def _whole(self) -> Ways:
        order = np.argsort(self.points[:, 1], kind="stable")  # neighbours stay close in memory
        return find_ways(self.problem, self.problem.tasks.take(order), self.means.hierarchy)

    def cool(self, stage: Stage, shifts: list[Shift]) -> None:
        """Anneal from these shifts, offering what each epoch finds to `stage.best`."""
        tuning, whole = self.means.tuning, self._group_count(shifts, 1) == 1
        steps_per_task = stage.budget.own_steps / len(self.problem.tasks)
        population = first_population(steps_per_task, tuning) if whole else 1
        chains, next_split = [shifts] * population, 0.0
        least_steps = max(
            int(tuning.least_epoch * len(self.problem.tasks) / np.mean(stage.bundle_sizes)),
            tuning.least_job * population,
        )
        for epoch in stage.budget.epochs(tuning.epochs, least_steps):
            if stage.problem.shift_limit is None and next_split <= epoch.begin < tuning.split_until:
                chains = [resplit(stage.problem, one) for one in chains]
                next_split += tuning.split_every if whole else 1
            size = stage.bundle_size(1 if epoch.end == 1 else epoch.begin / tuning.bundle_until)
            groups = 1 if whole else self._group_count(chains[0], size)
            share = epoch._replace(steps=epoch.steps // len(chains))
            jobs = [self._jobs(stage, one, groups, size, share) for one in chains]
            results = self._run(stage, epoch, jobs)
            chains = [
                self._settle(stage, epoch, *each)
                for each in zip(chains, jobs, results, strict=True)
            ]
            stage.after_epoch()
            if whole:
                costs = [result.mean_cost for (result,) in results]
                chains = survivors(chains, costs, population, epoch.end, tuning)

    def _settle(
        self,
        stage: Stage,
        epoch: Epoch,
        shifts: list[Shift],
        jobs: list[Job],
        results: list[Result],
    ) -> list[Shift]:
        """Offer what a chain's jobs found, and return the shifts from which it goes on."""
        stage.best.offer(_gathered(stage, shifts, jobs, results, best=True))
        latest = _gathered(stage, shifts, jobs, results, best=False)
        if stage.empties or epoch.end < self.means.tuning.merge_until:
            latest = merge_light_shifts(stage.problem, latest)
        stage.best.offer(latest)
        tolls = stage.tolls(latest, epoch.end)
        return trade(stage.problem, latest, stage.window(latest), tolls, self.random)

    def _group_count(self, shifts: list[Shift], bundle_size: float) -> int:
        """One, or an even number so that two threads are both kept busy."""
        tasks, tuning = len(self.problem.tasks), self.means.tuning
        groups = min(tasks // tuning.group_tasks, len(trips_of(shifts)) // tuning.group_trips)
        groups = min(groups, max(2, int(tasks / bundle_size / tuning.group_tasks)))
        fewest = 2 * tasks // LARGEST_PATCH + 1 if tasks > LARGEST_PATCH else 1
        return max(fewest, groups - groups % 2)

    def _jobs(
        self, stage: Stage, shifts: list[Shift], groups: int, bundle_size: float, epoch: Epoch
    ) -> list[Job]:
        tuning, grouped = self.means.tuning, group_slots(shifts, self.points, groups, self.random)
        tolls = stage.tolls(shifts, epoch.begin)
        allowances = share_time(stage.problem, shifts, grouped, stage.window(shifts), tolls)
        sizes = np.array([len(_served(slots)) for slots in grouped])
        open_shares = np.array(
            [self._open_share(stage, slots) if groups > 1 else 1 for slots in grouped]
        )
        weights = sizes * (1 + (tuning.focus - 1) * open_shares)
        settled = tuning.settled_heat if stage.problem.shift_limit else 1.0
        heats = settled + (1 - settled) * open_shares
        return [
            Job(
                add_spares(stage.problem, shifts, slots, tolls, self.random),
                allowance,
                seed=int(self.random.integers(2**63)),
                steps=max(1, int(epoch.steps * weight / weights.sum())),
                hot=stage.temperature(1 - heat * (1 - epoch.begin)),
                cold=stage.temperature(1 - heat * (1 - epoch.end)),
                bundle_size=max(bundle_size, 2 * size / LARGEST_PATCH * (size > LARGEST_PATCH)),
                borders=stage.borders,
            )
            for slots, allowance, size, weight, heat in zip(
                grouped, allowances, sizes.tolist(), weights, heats, strict=True
            )
        ]

    def _open_share(self, stage: Stage, slots: list[Slot]) -> float:
        """How much of a group is worth most work: before shifts the far tasks, then
        trips with room.
        """
        if self.problem.shift_limit is None:
            return 1.0
        if stage.problem.shift_limit is None:
            return float((self.problem.remoteness[_served(slots)] > self._near_limit).mean())
        return sum(len(one.trip.services) for one in slots if one.trip and one.has_room) / len(
            _served(slots)
        )

    @cached_property
    def _near_limit(self) -> float:
        return float(np.quantile(self.problem.remoteness, self.means.tuning.near_share))

    def _run(self, stage: Stage, epoch: Epoch, jobs: list[list[Job]]) -> list[list[Result]]:
        budget, tasks, tuning = stage.budget, len(self.problem.tasks), self.means.tuning
        one_matrix = tasks <= (tuning.whole_tasks if len(jobs[0]) > 1 else LARGEST_PATCH)
        whole = self._whole if one_matrix else None  # built once, before the threads need it

        def work(job: Job) -> Result:
            if budget.stop[0]:
                trips = [slot.trip for slot in job.slots]
                return Result(trips, trips, {}, np.inf)
            return run_job(stage.problem, job, whole or self.means.hierarchy, tuning, budget.stop)

        largest_first = sorted((job for chain in jobs for job in chain), key=lambda job: -job.steps)
        futures = {id(job): self.means.pool.submit(work, job) for job in largest_first}
        while waiting := wait(futures.values(), timeout=0.02).not_done:
            budget.stopped()
            left = len(waiting) / len(futures)
            self.show(budget.overall(epoch.end - (epoch.end - epoch.begin) * left))
        self.show(budget.overall(epoch.end))
        return [[futures[id(job)].result() for job in chain] for chain in jobs]


def _gathered(
    stage: Stage, shifts: list[Shift], jobs: Sequence[Job], results: Sequence[Result], *, best: bool
) -> list[Shift]:
    slots = [slot for job in jobs for slot in job.slots]
    trips: list[Trip | None] = [h for one in results for h in (one.best if best else one.latest)]
    prices = {key: price for result in results for key, price in result.shift_prices.items()}
    return reassemble(stage.problem, shifts, list(zip(slots, trips, strict=True)), prices)


def _served(slots: Sequence[Slot]) -> Ints:
    return np.concatenate([slot.trip.services >> 1 for slot in slots if slot.trip])
