"""Cooling a solution in epochs, on a pool of threads.

A small problem is annealed whole by several chains. A large one is divided afresh in each epoch
into groups of nearby trips. Jobs and their seeds are fixed beforehand, so the number of threads
changes nothing but the time taken.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geocarp.arrays import Floats
from geocarp.carp.layout import task_points
from geocarp.carp.problem import Problem
from geocarp.carp.rounds import Haul, Round, hauls_of
from geocarp.carp.search.budget import Budget, Epoch
from geocarp.carp.search.groups import add_spares, group_slots, reassemble, share_time
from geocarp.carp.search.job import Job, Result, Slot, run_job
from geocarp.carp.search.patch import Patch, make_patch
from geocarp.carp.search.trading import trade
from geocarp.carp.search.tuning import Tuning

LARGEST_PATCH = 9_000
"""Tasks. Trips so long that a group of them is larger are left as they are."""


@dataclass(frozen=True)
class Stage:
    """One cooling: the rules under which it runs, and who hears of its results."""

    problem: Problem
    budget: Budget
    hot: float
    cold: float
    offer: Callable[[list[Round]], None]
    least_time: int = 0
    sharing_cost: int = 0

    def temperature(self, fraction: float) -> float:
        return float(self.hot * (self.cold / self.hot) ** fraction)


@dataclass
class Cooler:
    problem: Problem
    tuning: Tuning
    random: np.random.Generator
    pool: ThreadPoolExecutor
    show: Callable[[float], None]
    """Hears how far the whole search has come."""

    @cached_property
    def points(self) -> Floats:
        return task_points(self.problem)

    def cool(self, stage: Stage, rounds: list[Round]) -> list[Round]:
        """Returns the rounds as they ended, which may break limits. Feasible ones are offered."""
        tasks, tuning = len(self.problem.tasks), self.tuning
        groups = min(tasks // tuning.group_tasks, len(hauls_of(rounds)) // tuning.group_trips)
        groups = max(
            1, groups - groups % 2, -(-2 * tasks // LARGEST_PATCH) * (tasks > LARGEST_PATCH)
        )
        if groups > 1:
            _ = self.problem.network.hierarchy  # built once, before the threads need it
        chains = [rounds] * (tuning.chains if groups == 1 else 1)
        for epoch in stage.budget.epochs(tuning.epochs, tuning.least_epoch * tasks):
            jobs = [self._jobs(stage, chain, groups, epoch, len(chains)) for chain in chains]
            results = self._run(stage, epoch, jobs, whole=groups == 1)
            chains = [self._gather(stage, *one) for one in zip(chains, jobs, results, strict=True)]
            if len(chains) > 1 and epoch.end >= tuning.share_from:
                values = [result.value for (result,) in results]
                chains[int(np.argmax(values))] = chains[int(np.argmin(values))]
        return chains[0]

    def _jobs(
        self, stage: Stage, rounds: list[Round], groups: int, epoch: Epoch, chains: int
    ) -> list[Job]:
        points = self.points if groups > 1 else np.empty((0, 2))
        grouped = group_slots(rounds, points, groups, self.random)
        allowances = share_time(stage.problem, rounds, grouped, stage.least_time)
        steps_per_task = epoch.steps / chains / len(self.problem.tasks)
        return [
            Job(
                add_spares(stage.problem, rounds, slots, self.random),
                allowance,
                seed=int(self.random.integers(2**63)),
                steps=max(1, int(steps_per_task * len(_served(slots)))),
                hot=stage.temperature(epoch.begin),
                cold=stage.temperature(epoch.end),
                sharing_cost=stage.sharing_cost,
            )
            for slots, allowance in zip(grouped, allowances, strict=True)
        ]

    _whole: Patch | None = None

    def _run(
        self, stage: Stage, epoch: Epoch, jobs: list[list[Job]], *, whole: bool
    ) -> list[list[Result]]:
        neighbours, budget = self.tuning.neighbours, stage.budget
        if whole and self._whole is None:
            served = _served(jobs[0][0].slots)
            self._whole = make_patch(self.problem, served, neighbours, swept=False)

        def work(job: Job) -> Result:
            served = _served(job.slots)
            if budget.stop[0] or len(served) > LARGEST_PATCH:
                hauls = [slot.haul for slot in job.slots]
                return Result(hauls, hauls, {}, np.inf, 0)
            patch = self._whole if whole else None
            patch = patch or make_patch(self.problem, served, neighbours, swept=True)
            return run_job(stage.problem, patch, job, self.tuning, budget.stop)

        futures = [[self.pool.submit(work, job) for job in chain] for chain in jobs]
        waiting: set[Future[Result]] = {future for chain in futures for future in chain}
        count = len(waiting)
        while waiting and not (waiting := wait(waiting, timeout=0.02).not_done) == set():
            budget.stopped()
            self.show(budget.overall(epoch.end - (epoch.end - epoch.begin) * len(waiting) / count))
        return [[future.result() for future in chain] for chain in futures]

    def _gather(
        self, stage: Stage, rounds: list[Round], jobs: Sequence[Job], results: Sequence[Result]
    ) -> list[Round]:
        slots = [slot for job in jobs for slot in job.slots]
        prices = {key: price for result in results for key, price in result.round_prices.items()}

        def assembled(hauls: list[Haul | None]) -> list[Round]:
            return reassemble(stage.problem, rounds, list(zip(slots, hauls, strict=True)), prices)

        stage.offer(assembled([haul for result in results for haul in result.best or result.last]))
        last = assembled([haul for result in results for haul in result.last])
        return trade(stage.problem, last, stage.least_time, self.random)


def _served(slots: Sequence[Slot]) -> np.ndarray:
    return np.concatenate([slot.haul.services >> 1 for slot in slots if slot.haul])
