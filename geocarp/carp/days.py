"""Dividing a problem's tasks between its days."""

import numpy as np

from geocarp.arrays import Ints
from geocarp.carp.model.nearness import divide, task_points
from geocarp.carp.model.problem import Problem
from geocarp.carp.model.sites import DEPOT
from geocarp.carp.paths.graph import TIME_MASK


def day_zones(problem: Problem) -> list[Ints]:
    """The tasks of each day: compact zones of even work, with each task's share of tipping."""
    tasks, links = problem.tasks, problem.links
    if problem.days == 1:
        return [np.arange(len(tasks))]
    to_tip = links.inward[:DEPOT, tasks.end.max(axis=1)].min(axis=0) & TIME_MASK
    tipping = (2 * to_tip + problem.unload_time) * (tasks.demand / problem.capacity)
    zones = divide(task_points(problem), tasks.time + tipping + 1e-9, problem.days)
    return [np.sort(zone) for zone in zones]
