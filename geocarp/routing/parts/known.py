"""The order in which a saved plan drives a round, as a start for the search."""

import numpy as np
from scipy.spatial import KDTree

from geocarp.arrays import Ints
from geocarp.carp.model.pricing import Shift, make_shift, make_trips
from geocarp.carp.model.problem import FORBIDDEN, Problem


def known_shift(problem: Problem, rows: Ints, trip_of_leg: Ints) -> Shift:
    """`rows` are those of `routes.overlay`, and negative for a task that comes after its nearest.

    A trip whose waste has outgrown the truck is cut.
    """
    tasks, new = problem.tasks, rows < 0
    if new.any():
        rows = rows.copy()
        rows[new] = rows[~new][KDTree(tasks.position[~new]).query(tasks.position[new])[1]]
    backward = rows & 1
    order = np.lexsort((np.arange(len(rows)) * (1 - 2 * backward), new, rows >> 1))
    services = 2 * order + backward[order]
    services ^= tasks.start.flat[services] == FORBIDDEN
    trips = []
    for rest in np.split(services, np.flatnonzero(np.diff(trip_of_leg[rows[order] >> 1])) + 1):
        while len(rest):
            fitting = int((tasks.running_loads(rest) <= problem.capacity).all(axis=0).sum()) - 1
            trips.append(rest[:fitting])
            rest = rest[fitting:]
    return make_shift(problem, make_trips(problem, trips), problem.capacity)
