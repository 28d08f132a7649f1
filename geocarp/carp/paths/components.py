"""Which places are connected."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geocarp.arrays import Ints


def connected_parts(places: int, tail: Ints, head: Ints, *, directed: bool = False) -> Ints:
    """A label for each place, shared by the places that can all reach each other."""
    graph = coo_array((np.ones(len(tail), np.bool_), (tail, head)), shape=(places, places))
    return np.asarray(connected_components(graph, directed, "strong")[1], np.int64)
