"""Cooling a solution in epochs, on a pool of threads.

A small problem is annealed whole by several chains. A large one is divided afresh in each epoch
into groups of nearby trips. Jobs and their seeds are fixed beforehand, so the number of threads
changes nothing but the time taken.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geocarp.arrays import Floats, Ints
from geocarp.carp.layout import task_points
from geocarp.carp.problem import Problem
from geocarp.carp.roster import relieve
from geocarp.carp.rounds import Haul, Round, hauls_of
from geocarp.carp.search import draining
from geocarp.carp.search.budget import Budget, Epoch
from geocarp.carp.search.groups import add_spares, group_slots, reassemble, share_time
from geocarp.carp.search.incumbent import Incumbent, is_feasible
from geocarp.carp.search.job import Job, Result, Slot, run_job
from geocarp.carp.search.patch import Patch, make_patch, sub_patch
from geocarp.carp.search.resplitting import resplit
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
    best: Incumbent
    least_work: int = 0
    sharing_cost: int = 0
    drains: bool = False

    def tolls(self, rounds: list[Round], done: float) -> dict[int, float]:
        shift = self.problem.shift
        return draining.tolls(rounds, shift, done) if self.drains and shift else {}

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

    @cached_property
    def _whole(self) -> Patch:
        order = np.argsort(self.points[:, 1], kind="stable")  # neighbours stay close in memory
        return make_patch(self.problem, order, self.tuning.neighbours, swept=False)

    def cool(self, stage: Stage, rounds: list[Round]) -> None:
        """One long cooling; then, if there is work to spare, many short ones of a few trips."""
        tuning = self.tuning
        affordable = stage.budget.expected_steps() / len(self.problem.tasks)
        share = min(1.0, max(tuning.first_cooling, tuning.ample_steps / affordable))
        self._anneal(replace(stage, budget=stage.budget.part(0, share)), rounds)
        if share < 1:
            self._reheat(replace(stage, budget=stage.budget.part(share, 1)))

    def _anneal(self, stage: Stage, rounds: list[Round]) -> None:
        tasks, tuning = len(self.problem.tasks), self.tuning
        groups = min(tasks // tuning.group_tasks, len(hauls_of(rounds)) // tuning.group_trips)
        groups = max(1, groups - groups % 2)
        if tasks > LARGEST_PATCH:
            groups = max(groups, 2 * tasks // LARGEST_PATCH + 1)
        chains = [rounds] * (tuning.chains if groups == 1 else 1)
        next_split = 0.0
        for epoch in stage.budget.epochs(tuning.epochs, tuning.least_epoch * tasks):
            if stage.problem.shift is None and next_split <= epoch.begin < 0.6:
                chains = [resplit(stage.problem, one) for one in chains]
                next_split += tuning.split_every
            heat = stage.temperature(epoch.begin), stage.temperature(epoch.end)
            jobs = [
                self._jobs(stage, one, groups, epoch.steps / len(chains), heat, epoch.begin)
                for one in chains
            ]
            results = self._run(stage, epoch, jobs)
            for index, (chain, own_jobs, own) in enumerate(zip(chains, jobs, results, strict=True)):
                stage.best.offer(_gathered(stage, chain, own_jobs, own, best=True))
                last = _gathered(stage, chain, own_jobs, own, best=False)
                chains[index] = trade(
                    stage.problem, last, stage.least_work, stage.tolls(last, epoch.end), self.random
                )
            if len(chains) > 1 and epoch.end >= tuning.share_from:
                values = [result.value for (result,) in results]
                chains[int(np.argmax(values))] = chains[int(np.argmin(values))]
        if not is_feasible(stage.problem, chains[0]):
            stage.best.offer(relieve(stage.problem, chains[0]))

    def _reheat(self, stage: Stage) -> None:
        """Melt groups of the best solution's trips and keep each that sets cheaper.

        Faults in different places are mended one by one, where a new cooling of the whole would
        have to get them all right at once.
        """
        tuning, tasks = self.tuning, len(self.problem.tasks)
        for epoch in stage.budget.epochs(10**6, tuning.reheat_steps * tasks):
            rounds = stage.best.rounds
            trips = self.random.uniform(0.6, 1.4) * tuning.reheat_trips
            groups = 2 * round(len(hauls_of(rounds)) / trips / 2) or 1
            heat = (
                stage.hot * tuning.reheat * self.random.uniform(0.6, 1.4),
                stage.cold * tuning.reheat_cold,
            )
            copies = tuning.chains if groups == 1 else 1
            jobs = [
                self._jobs(stage, rounds, groups, epoch.steps / copies, heat) for _ in range(copies)
            ]
            for own_jobs, results in zip(jobs, self._run(stage, epoch, jobs), strict=True):
                stage.best.offer(_gathered(stage, rounds, own_jobs, results, best=True))

    def _jobs(
        self,
        stage: Stage,
        rounds: list[Round],
        groups: int,
        steps: float,
        heat: tuple[float, float],
        done: float = 1.0,
    ) -> list[Job]:
        grouped = group_slots(rounds, self.points, groups, self.random)
        tolls = stage.tolls(rounds, done)
        allowances = share_time(stage.problem, rounds, grouped, stage.least_work, tolls)
        return [
            Job(
                add_spares(stage.problem, rounds, slots, tolls, self.random),
                allowance,
                seed=int(self.random.integers(2**63)),
                steps=max(1, int(steps * len(_served(slots)) / len(self.problem.tasks))),
                hot=heat[0],
                cold=heat[1],
                sharing_cost=stage.sharing_cost,
            )
            for slots, allowance in zip(grouped, allowances, strict=True)
        ]

    def _run(self, stage: Stage, epoch: Epoch, jobs: list[list[Job]]) -> list[list[Result]]:
        budget, tasks = stage.budget, len(self.problem.tasks)
        # Whatever the jobs share is built here, once, before the threads need it.
        whole = (
            self._whole
            if tasks <= self.tuning.whole_tasks or (len(jobs[0]) == 1 and tasks <= LARGEST_PATCH)
            else None
        )
        if whole is None:
            _ = self.problem.network.hierarchy

        def work(job: Job) -> Result:
            served, neighbours = _served(job.slots), self.tuning.neighbours
            if budget.stop[0] or len(served) > LARGEST_PATCH:
                hauls = [slot.haul for slot in job.slots]
                return Result(hauls, hauls, {}, np.inf)
            if whole is None:
                patch = make_patch(self.problem, served, neighbours, swept=True)
            else:
                patch = whole if len(served) == tasks else sub_patch(whole, served, neighbours)
            return run_job(stage.problem, patch, job, self.tuning, budget.stop)

        largest_first = sorted((job for chain in jobs for job in chain), key=lambda job: -job.steps)
        futures = {id(job): self.pool.submit(work, job) for job in largest_first}
        while waiting := wait(futures.values(), timeout=0.02).not_done:
            budget.stopped()
            left = len(waiting) / len(futures)
            self.show(budget.overall(epoch.end - (epoch.end - epoch.begin) * left))
        self.show(budget.overall(epoch.end))
        return [[futures[id(job)].result() for job in chain] for chain in jobs]


def _gathered(
    stage: Stage, rounds: list[Round], jobs: Sequence[Job], results: Sequence[Result], *, best: bool
) -> list[Round]:
    slots = [slot for job in jobs for slot in job.slots]
    hauls: list[Haul | None] = [h for one in results for h in (best and one.best) or one.last]
    prices = {key: price for result in results for key, price in result.round_prices.items()}
    return reassemble(stage.problem, rounds, list(zip(slots, hauls, strict=True)), prices)


def _served(slots: Sequence[Slot]) -> Ints:
    return np.concatenate([slot.haul.services >> 1 for slot in slots if slot.haul])
