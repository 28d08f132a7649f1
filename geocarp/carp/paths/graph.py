"""The array form of a directed graph, and the weight by which ways are compared.

A weight holds cost in its high half and time in its low half. The least weight is the cheapest
way and, among those, the quickest, so every method of finding it agrees on both figures.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geocarp.arrays import Ints

TIME_BITS = 32
TIME_MASK = (1 << TIME_BITS) - 1
FAR = 1 << 29
"""A cost that stands for 'no way'. Real costs stay well below it."""
UNREACHED = FAR << TIME_BITS

Matrix = NDArray[np.int32]
"""Of costs or of times."""


class Graph(NamedTuple):
    """The arcs that leave place `p` are at `first[p]:first[p + 1]`."""

    first: Ints
    head: Ints
    weight: Ints
    arc: Ints
    """Each arc's index in the arrays that the graph was built from."""


def build_graph(places: int, tail: Ints, head: Ints, weight: Ints) -> Graph:
    order = np.argsort(tail, kind="stable")
    first = np.concatenate([[0], np.cumsum(np.bincount(tail, minlength=places))])
    return Graph(first.astype(np.int64), head[order], weight[order], order.astype(np.int64))
