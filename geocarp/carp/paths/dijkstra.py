"""Shortest ways by Dijkstra's method, each search stopping as soon as it has its answer."""

import numpy as np

from geocarp.arrays import Ints
from geocarp.carp.paths.frontier import NONE, Frontier, restart, settle
from geocarp.carp.paths.graph import UNREACHED, Graph
from geocarp.jit import kernel


@kernel
def fill_table(
    graph: Graph, frontier: Frontier, sources: Ints, targets: Ints, wanted: Ints, table: Ints
) -> None:
    """Write the weight from each source to each target. `wanted` counts each place's targets."""
    for row in range(len(sources)):
        restart(frontier, sources[row])
        missing = len(targets)
        while missing > 0:
            place = settle(graph, frontier)
            if place == NONE:
                break
            missing -= wanted[place]
        for column in range(len(targets)):
            table[row, column] = frontier.weight[targets[column]]


@kernel
def trace_ways(
    graph: Graph, frontier: Frontier, tail: Ints, origins: Ints, destinations: Ints
) -> tuple[Ints, Ints, Ints]:
    """For pairs of places: the weights, the number of arcs in each way, and all arcs last first.

    Pairs in a row with one origin share one search.
    """
    weights = np.empty(len(origins), np.int64)
    sizes = np.empty(len(origins), np.int64)
    arcs = np.empty(len(tail) + 1, np.int64)
    used = 0
    for pair in range(len(origins)):
        if pair == 0 or origins[pair] != origins[pair - 1]:
            restart(frontier, origins[pair])
        place = destinations[pair]
        while frontier.heap_size[0] and frontier.weight[frontier.heap[0]] < frontier.weight[place]:
            settle(graph, frontier)
        weights[pair] = frontier.weight[place]
        if used + len(tail) > len(arcs):
            larger = np.empty(2 * len(arcs), np.int64)
            for index in range(used):
                larger[index] = arcs[index]
            arcs = larger
        before = used
        while weights[pair] < UNREACHED and place != origins[pair]:
            arcs[used] = frontier.via[place]
            place = tail[arcs[used]]
            used += 1
        sizes[pair] = used - before
    return weights, sizes, arcs[:used]
