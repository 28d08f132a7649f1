"""Which tasks a truck can serve at all."""

from dataclasses import replace
from enum import IntEnum

import numpy as np

from geocarp.arrays import Ints
from geocarp.carp.model.problem import FORBIDDEN, Problem
from geocarp.carp.model.sites import DEPOT
from geocarp.carp.paths.graph import TIME_MASK, UNREACHED
from geocarp.errors import InputError


class Obstacle(IntEnum):
    """In order of how far a truck would get."""

    NONE = 0
    TOO_FAR = 1
    NO_WAY_OUT = 2
    NO_WAY_IN = 3


def stranded_tips(problem: Problem) -> list[int]:
    """The tips that cannot be driven to from the depot and back."""
    links = problem.links
    return [
        index
        for index, tip in enumerate(problem.tips)
        if tip != problem.depot
        and max(links.outward[DEPOT, tip.arrive], links.home[index]) >= UNREACHED
    ]


def screen(problem: Problem) -> tuple[Problem, Ints]:
    """The problem with no direction that leads nowhere, and each task's obstacle."""
    if stranded_tips(problem):
        raise InputError("A tip cannot be driven to from the depot and back. Move one of them.")
    tasks, links = problem.tasks, problem.links
    outward, inward = links.outward[:, tasks.start], links.inward[:DEPOT, tasks.end]
    way_in = outward.max(axis=0) < UNREACHED
    way_out = inward.max(axis=0) < UNREACHED
    homeward = ((inward & TIME_MASK) + (links.home & TIME_MASK)[:, None, None]).min(axis=0)
    alone = (outward[DEPOT] & TIME_MASK) + tasks.time[:, None] + problem.unload_time + homeward
    too_far = alone > (np.inf if problem.shift_limit is None else problem.shift_limit)
    by_direction = np.select(
        [~way_in, ~way_out, too_far], [Obstacle.NO_WAY_IN, Obstacle.NO_WAY_OUT, Obstacle.TOO_FAR]
    )
    closed = by_direction > Obstacle.TOO_FAR
    start, end = (np.where(closed, FORBIDDEN, places) for places in (tasks.start, tasks.end))
    obstacles: Ints = by_direction.min(axis=1)
    return problem.with_tasks(replace(tasks, start=start, end=end)), obstacles
