"""Joining trips into one long tour that can be cut anywhere.

Simply putting trips end to end will not do. Each is a petal that collects on its way out and back,
so a piece that straddled two of them would make the long drive twice.
"""

from collections.abc import Sequence

import numpy as np

from geocarp.carp.constructions.greedy import Rule, build_trips
from geocarp.carp.model.pricing import Trip, make_trip
from geocarp.carp.model.problem import FORBIDDEN, Problem, Tasks
from geocarp.carp.model.sites import DEPOT

KEPT_GAPS = 0.9
"""The share of empty drives, shortest first, that stay as they are."""


def join_trips(problem: Problem, trips: Sequence[Trip]) -> Trip:
    """Break the trips at their long gaps, and join the runs nearest first, from the farthest."""
    if len(trips) == 1:
        return trips[0]
    services = np.concatenate([trip.services for trip in trips])
    gaps = np.concatenate([np.append(trip.gaps, -1) for trip in trips])
    lasts = np.flatnonzero((gaps < 0) | (gaps > np.quantile(gaps, KEPT_GAPS)))
    firsts = np.append(0, lasts[:-1] + 1)
    start, end = np.full((2, len(lasts), 2), FORBIDDEN)
    start[:, 0] = problem.tasks.start.ravel()[services[firsts]]
    end[:, 0] = problem.tasks.end.ravel()[services[lasts]]
    nothing, rank = np.zeros(len(lasts), np.int64), np.arange(2 * len(lasts))
    runs = problem.with_tasks(
        Tasks(start, end, start, nothing, nothing, nothing, nothing, np.zeros(start.shape))
    )
    farthest = 2 * problem.links.outward[:DEPOT, start[:, 0]].min(axis=0).argmax(keepdims=True)
    order = np.concatenate(build_trips(runs, Rule(rank, rank, 1.0, 1.0, 1.0, 1), farthest)) >> 1
    gaps[lasts[order[:-1]]] = problem.network.between(end[order[:-1], 0], start[order[1:], 0])
    positions = np.concatenate([np.arange(firsts[run], lasts[run] + 1) for run in order])
    return make_trip(problem, services[positions], gaps[positions[:-1]])
