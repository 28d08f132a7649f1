"""How much of a shift each task takes, before any route is known."""

import numpy as np

from geocarp.arrays import Floats
from geocarp.carp.model.problem import Problem
from geocarp.carp.model.sites import DEPOT
from geocarp.carp.paths.graph import TIME_MASK
from geocarp.routing.squads import Squad

FULL = 0.985
"""The share of its time to which a shift is planned to be filled."""


def whole_shifts(work: Floats) -> Floats:
    return np.ceil(work / FULL - 1e-12)


def task_work(squad: Squad) -> Floats:
    """Infinite where the squad cannot serve it. The payload is the mean of its trucks'."""
    counts = [1e6 if count is None else count for _, count in squad.trucks.values()]
    payload = float(np.average([one.capacity for one in squad.trucks.values()], weights=counts))
    return np.where(squad.able, work_at(squad.problem, payload), np.inf)


def work_at(problem: Problem, payload: float) -> Floats:
    """Its own time and its share of tipping, against what is left after driving to work."""
    tasks, links, limit = problem.tasks, problem.links, problem.shift_limit
    assert limit is not None
    start, end = tasks.start.max(axis=1), tasks.end.max(axis=1)
    inward = links.inward[:DEPOT, end]
    tipping = 2 * (inward.min(axis=0) & TIME_MASK) + problem.unload_time
    homeward = (inward + links.home[:, None]).min(axis=0) & TIME_MASK
    alone = (links.outward[DEPOT, start] & TIME_MASK) + homeward + problem.unload_time
    usable, on_site = (np.maximum(limit - away, limit / 20) for away in (alone - tipping, alone))
    full_trips = (tasks.time + tipping * tasks.safe_demand / payload) / usable
    return np.asarray(np.maximum(full_trips, tasks.time / on_site) + 1e-9)
