"""Drafts: given each task's day, the parts are formed and solved."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Floats, Ints, grouped
from geocarp.carp.model.pricing import Shift
from geocarp.carp.model.problem import Problem, TruckType
from geocarp.carp.solvers import SEARCHING, Solver, Start
from geocarp.routing.formulation import RoutingProblem
from geocarp.routing.parts.allotting import Allotment
from geocarp.routing.parts.fleet import (
    TRUCK_WORTH_M,
    Duty,
    fleet_slices,
    trucks_hired,
    trucks_needed,
    with_kinds,
)
from geocarp.routing.parts.work import task_work
from geocarp.routing.road_graph import COST_PER_METRE

NO_DAY = 0
"""Of a task that a draft leaves to others."""
QUICK = 0.1
"""The effort, or share of the time, of a draft that is made only to judge by."""
QUICK_EXCESS = 1.03
"""By about this, a quick draft is longer than a full one."""
RETRIES = 2


class Draft(NamedTuple):
    duties: list[Duty]
    nphdc: list[Duty]
    """The published heuristic's answer for the same parts."""

    @property
    def score_m(self) -> float:
        """Its driving, and its trucks as driving. One that the fleet lacks outweighs all else."""
        driving = sum(one.shift.cost for one in self.duties) / COST_PER_METRE
        return (
            driving
            + TRUCK_WORTH_M * trucks_needed(self.duties).total()
            + 1e15 * trucks_hired(self.duties)
        )

    def on(self, days: Sequence[int]) -> "Draft":
        return Draft(*([one for one in own if one.day in days] for own in self))

    def joined(self, other: "Draft") -> "Draft":
        return Draft(self.duties + other.duties, self.nphdc + other.nphdc)


class Part(NamedTuple):
    squad: int
    day: int
    tasks: Ints
    start: Start

    def duties(self, shifts: Sequence[Shift]) -> list[Duty]:
        return [
            Duty(
                self.squad,
                self.day,
                shift._replace(
                    trips=tuple(
                        trip._replace(
                            services=2 * self.tasks[trip.services >> 1] | trip.services & 1
                        )
                        for trip in shift.trips
                    )
                ),
            )
            for shift in shifts
        ]


def served_by(duty: Duty) -> Ints:
    return np.concatenate([trip.services >> 1 for trip in duty.shift.trips])


class Drafter:
    """It learns from each draft how much work the tasks really are."""

    def __init__(self, routing: RoutingProblem, zone: Ints, solver: Solver) -> None:
        self.routing, self.zone, self.solver = routing, zone, solver
        self._factor = np.ones(len(zone))
        self._counts = np.array([one.count for one in routing.squads], np.float64)

    @cached_property
    def _estimates(self) -> Floats:
        return np.array([task_work(one) for one in self.routing.squads])

    @property
    def work(self) -> Floats:
        """By squad and task, in shifts."""
        return self._estimates * self._factor

    def problem_of(self, squad: int, tasks: Ints, fleet: tuple[TruckType, ...]) -> Problem:
        whole = self.routing.squads[squad].problem
        return whole.with_tasks(whole.tasks.take(tasks)).with_fleet(fleet)

    def over_days(self, days: int) -> Ints:
        """Each task's squad, if the work were divided evenly between so many days."""
        whole = np.zeros(len(self.zone), np.int64)
        if len(self._counts) == 1:
            return whole
        return Allotment(self.work / days, whole, whole, self.routing.positions, self._counts).squad

    def on_one_day(self, days: int, stage: str, effort: float, share: float) -> Draft:
        """All the work, with the trucks of so many days."""
        squad = self.over_days(days)
        return self._solve(self._parts(np.ones_like(squad), squad, days), stage, effort, share)

    def draft(
        self, day: Ints, stage: str = SEARCHING, effort: float = 1, share: float = 1
    ) -> Draft:
        """With several squads, what each solution teaches is used to try for fewer trucks."""
        if len(self._counts) == 1:
            return self._solve(self._parts(day, np.zeros_like(day)), stage, effort, share)
        tried = [self._allotted(day, thrifty=False)]
        best = self._solve(self._parts(day, tried[0]), stage, effort, share * 0.6)
        for _ in range(RETRIES):
            squad = self._allotted(day, thrifty=True)
            if self.solver.interrupts or any(np.array_equal(squad, one) for one in tried):
                break
            tried.append(squad)
            again = self._solve(
                self._parts(day, squad), "Trying for fewer trucks", effort, share * 0.6
            )
            best = min(best, again, key=lambda one: one.score_m)
            if best is again and not trucks_hired(best.duties):
                break
        return best

    def _allotted(self, day: Ints, *, thrifty: bool) -> Ints:
        squad, rows = np.zeros_like(day), np.flatnonzero(day != NO_DAY)
        found = Allotment(
            self.work[:, rows],
            day[rows],
            self.zone[rows],
            self.routing.positions[rows],
            self._counts,
        )
        found = found.thrifty() if thrifty else found
        level = self.routing.squads[0].problem.spread is not None
        squad[rows] = (found.levelled() if level else found).squad
        return squad

    def _parts(self, day: Ints, squad: Ints, copies: int = 1) -> list[Part]:
        """`copies` multiplies the fleet."""
        squads, parts = self.routing.squads, []
        for key, rows in grouped(day * len(squads) + squad).items():
            own_day, own = divmod(key, len(squads))
            zones = [rows[some] for some in grouped(self.zone[rows]).values() if own_day != NO_DAY]
            fleet = tuple(
                TruckType(kg, count and count * copies) for kg, count in squads[own].problem.fleet
            )
            work = (
                [float(self.work[own, tasks].sum()) for tasks in zones]
                if zones[1:]
                else [1.0] * len(zones)
            )
            for tasks, trucks in zip(
                zones, fleet_slices(fleet, work) if zones else (), strict=True
            ):
                parts.append(Part(own, own_day, tasks, Start(self.problem_of(own, tasks, trucks))))
        in_day = Counter(one.day for one in parts)
        return [_narrowed(one) if in_day[one.day] > 1 else one for one in parts]

    def _solve(self, parts: list[Part], stage: str, effort: float, share: float) -> Draft:
        outcomes = self.solver.solve([one.start for one in parts], stage, effort, share)
        draft = Draft([], [])
        for part, outcome in zip(parts, outcomes, strict=True):
            draft.duties.extend(part.duties(outcome.solution.shifts))
            draft.nphdc.extend(part.duties(outcome.nphdc.shifts))
            taken = sum(one.time for one in outcome.solution.shifts) / (
                part.start.problem.shift_limit or 1
            )
            self._factor[part.tasks] = taken / self._estimates[part.squad, part.tasks].sum()
        return draft._replace(duties=with_kinds(draft.duties, self.routing.squads))


def _narrowed(part: Part) -> Part:
    """Parts of one day share the spread that is allowed, since their means differ too."""
    problem = part.start.problem
    if problem.spread is None:
        return part
    return part._replace(start=Start(problem.with_spread(problem.spread // 2)))
