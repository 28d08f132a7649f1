"""A quick bound for networks of any size (after Martinelli, Poggi and Subramanian, 2013).

Each cut is given a toll, such that the tolls of the cuts through an edge add up to its cost at
most. The tolls times the crossings needed are then a lower bound on empty driving.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from geocarp.arrays import Floats, Ints, sums
from geocarp.carp.bounds.relaxation import Relaxation, whole_loads

MOST_ROUNDS = 300


def dual_ascent(problem: Relaxation) -> float:
    """Rings round the tips take what is worth most; small sets then grow on what is left."""
    ring_of, widths, crossings = _rings(problem)
    bounds = []
    for least in (2, 8, np.inf):
        tolls = widths * (crossings >= least)
        paid = np.concatenate([[0], np.cumsum(tolls)])[ring_of[problem.ends]]
        left = np.maximum(0, problem.cost - np.abs(paid[:, 0] - paid[:, 1]))
        bounds.append(float((tolls * crossings).sum()) + _grow(problem, left))
    return max(bounds)


def _rings(problem: Relaxation) -> tuple[Ints, Floats, Ints]:
    """Each junction's rank by distance from the tips; the width and need of each ring between."""
    order = np.lexsort((problem.cost, *problem.ends.T))
    first = order[np.diff(problem.ends[order], axis=0, prepend=-1).any(axis=1)]
    graph = csr_array(
        (problem.cost[first], tuple(problem.ends[first].T.astype(np.int32))),
        shape=(problem.junctions,) * 2,
    )
    distances = dijkstra(graph, directed=False, indices=problem.tips, min_only=True)
    radii, ring_of = np.unique(distances, return_inverse=True)
    inner, outer = np.sort(ring_of[problem.ends], axis=1).T

    def beyond(rings: Ints, values: Floats | Ints) -> Floats:
        return np.cumsum(sums(rings, values, len(radii))[::-1])[::-1][1:]

    served = (beyond(outer, problem.passes) - beyond(inner, problem.passes)).astype(np.int64)
    crossings = 2 * whole_loads(beyond(outer, problem.loads)) - served
    return ring_of, np.diff(radii), np.maximum(crossings, served % 2)


def _grow(problem: Relaxation, left: Floats) -> float:
    """Raise the toll of every set in need until one of its edges is spent; merge across; repeat."""
    bound, left = 0.0, left.copy()
    for _ in range(MOST_ROUNDS):
        labels = problem.parts(left <= 1e-9)
        crossings, sides = problem.empty_crossings(labels), labels[problem.ends]
        border = np.flatnonzero((sides[:, 0] != sides[:, 1]) & (crossings[sides] > 0).any(axis=1))
        if not len(border):
            break
        sides = sides[border]
        share = left[border] / (crossings[sides] > 0).sum(axis=1)
        tolls = np.full(len(crossings), np.inf)
        np.minimum.at(tolls, sides.ravel(), np.repeat(share, 2))
        tolls[(crossings == 0) | np.isinf(tolls)] = 0
        left[border] -= tolls[sides].sum(axis=1)
        bound += float((tolls * crossings).sum())
    return bound
