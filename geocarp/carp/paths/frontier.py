"""The working memory of Dijkstra's method, reusable at a cost that follows what was explored."""

from typing import NamedTuple

import numpy as np

from geocarp.arrays import Ints
from geocarp.carp.paths.graph import UNREACHED, Graph
from geocarp.jit import subkernel

NONE = -1


class Frontier(NamedTuple):
    weight: Ints
    """The least weight found so far to each place."""
    via: Ints
    """The arc by which that weight was reached."""
    heap: Ints
    slot: Ints
    """Where each place stands in the heap, or NONE."""
    heap_size: Ints
    touched: Ints
    touched_size: Ints


def new_frontier(places: int) -> Frontier:
    def filled(value: int, size: int = places) -> Ints:
        return np.full(size, value, dtype=np.int64)

    return Frontier(
        filled(UNREACHED),
        filled(NONE),
        filled(0),
        filled(NONE),
        filled(0, 1),
        filled(0),
        filled(0, 1),
    )


@subkernel
def offer(frontier: Frontier, place: int, weight: int, via: int) -> None:
    """Record a way to a place, if it is the best so far."""
    if weight >= frontier.weight[place]:
        return
    if frontier.weight[place] == UNREACHED:
        frontier.touched[frontier.touched_size[0]] = place
        frontier.touched_size[0] += 1
    frontier.weight[place] = weight
    frontier.via[place] = via
    slot = frontier.slot[place]
    if slot == NONE:
        slot = frontier.heap_size[0]
        frontier.heap_size[0] += 1
    while slot > 0:
        parent = frontier.heap[(slot - 1) >> 1]
        if frontier.weight[parent] <= weight:
            break
        frontier.heap[slot] = parent
        frontier.slot[parent] = slot
        slot = (slot - 1) >> 1
    frontier.heap[slot] = place
    frontier.slot[place] = slot


@subkernel
def pop(frontier: Frontier) -> int:
    """Take the nearest place off the frontier, or NONE."""
    heap, size = frontier.heap, frontier.heap_size[0] - 1
    if size < 0:
        return NONE
    frontier.heap_size[0] = size
    nearest: int = heap[0]
    last, slot = heap[size], 0
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        if child + 1 < size and frontier.weight[heap[child + 1]] < frontier.weight[heap[child]]:
            child += 1
        if frontier.weight[heap[child]] >= frontier.weight[last]:
            break
        heap[slot] = heap[child]
        frontier.slot[heap[slot]] = slot
        slot = child
    heap[slot] = last
    frontier.slot[last] = slot
    frontier.slot[nearest] = NONE
    return nearest


@subkernel
def restart(frontier: Frontier, source: int) -> None:
    """Forget the last exploration and begin one at `source`."""
    for index in range(frontier.touched_size[0]):
        frontier.weight[frontier.touched[index]] = UNREACHED
        frontier.slot[frontier.touched[index]] = NONE
    frontier.weight[source] = 0
    frontier.via[source] = NONE
    frontier.slot[source] = 0
    frontier.heap[0] = frontier.touched[0] = source
    frontier.heap_size[0] = frontier.touched_size[0] = 1


@subkernel
def settle(graph: Graph, frontier: Frontier) -> int:
    """The next place in order of weight, or NONE when there are no more."""
    place = pop(frontier)
    if place != NONE:
        for index in range(graph.first[place], graph.first[place + 1]):
            weight = frontier.weight[place] + graph.weight[index]
            offer(frontier, graph.head[index], weight, graph.arc[index])
    return place
