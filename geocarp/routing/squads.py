"""Squads: the trucks that stand at one depot and may drive the same roads."""

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from geocarp.arrays import Flags, Ints, sums
from geocarp.carp.model.problem import Problem, TruckType
from geocarp.carp.model.reach import Obstacle
from geocarp.carp.model.sites import DEPOT
from geocarp.carp.paths.graph import UNREACHED
from geocarp.routes.record import Site
from geocarp.routing.preparing import Roads


@dataclass(frozen=True)
class Squad:
    roads: Roads
    depot: int
    site: Site
    """The depot's."""
    tips: list[int]
    """For each tip of its problem, which of the plan's it is."""
    trucks: dict[int, TruckType]
    """By kind, the largest first."""
    problem: Problem
    """With all the plan's tasks, whether or not it can serve them."""
    obstacles: Ints

    @property
    def able(self) -> Flags:
        return np.asarray(self.obstacles == Obstacle.NONE)

    @property
    def count(self) -> float:
        return sum(math.inf if count is None else count for _, count in self.trucks.values())

    def with_only(self, tasks: Flags) -> "Squad":
        problem = self.problem.with_tasks(self.problem.tasks.take(tasks))
        return replace(self, problem=problem, obstacles=self.obstacles[tasks])


def station(squads: list[Squad]) -> list[Squad]:
    """A counted kind that may stand at several depots is shared out by the work nearest to each."""
    trucks = [dict(one.trucks) for one in squads]
    for kind, choices in Counter(kind for one in squads for kind in one.trucks).items():
        own = [index for index, one in enumerate(squads) if kind in one.trucks]
        payload, count = squads[own[0]].trucks[kind]
        if choices > 1 and count is not None:
            for index, share in zip(own, _shares([squads[at] for at in own], count), strict=True):
                trucks[index][kind] = TruckType(payload, share)
    kept = [{kind: one for kind, one in own.items() if one.available != 0} for own in trucks]
    return [
        replace(squad, trucks=own, problem=squad.problem.with_fleet(tuple(own.values())))
        for squad, own in zip(squads, kept, strict=True)
        if own
    ]


def _shares(squads: list[Squad], count: int) -> list[int]:
    """First one for each depot that alone reaches something, then by largest remainder."""
    able = np.array([one.able for one in squads])
    away = [one.problem.links.outward[DEPOT, one.problem.tasks.start].min(axis=1) for one in squads]
    nearest = np.where(able, away, UNREACHED).argmin(axis=0)
    work = sums(nearest, squads[0].problem.tasks.time * able.any(axis=0), len(squads)) + 1e-9
    due = work / work.sum() * count
    needed = (able & (able.sum(axis=0) == 1)).any(axis=1)
    shares = np.floor(due).astype(np.int64)
    if needed.sum() <= count:
        shares = np.maximum(shares, needed)
    while shares.sum() > count:
        shares[np.where(shares > needed, shares - due, -np.inf).argmax()] -= 1
    shares[np.argsort(shares - due, kind="stable")[: count - shares.sum()]] += 1
    return list(map(int, shares))
