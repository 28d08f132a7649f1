"""Tables of distances from a contraction hierarchy, at a cost that follows the table's size.

One sweep up the ranks and one down serve many sources at once (after RPHAST: Delling, Goldberg and
Werneck, 2011), over just the places above the sources and the targets.
"""

from typing import NamedTuple

import numpy as np

from geocarp.arrays import Ints
from geocarp.carp.paths.contraction import contract
from geocarp.carp.paths.graph import UNREACHED, Graph, build_graph
from geocarp.jit import kernel, subkernel

LANES = 32
"""Sources swept together."""


class Hierarchy(NamedTuple):
    """Both graphs number places by rank, and list each arc at its lower end."""

    rank: Ints
    up: Graph
    down: Graph


def build_hierarchy(places: int, tail: Ints, head: Ints, weight: Ints) -> Hierarchy:
    rank, tail, head, weight = contract(places, tail, head, weight)
    tail, head = rank[tail], rank[head]
    climbs = tail < head
    up = build_graph(places, tail[climbs], head[climbs], weight[climbs])
    down = build_graph(places, head[~climbs], tail[~climbs], weight[~climbs])
    return Hierarchy(rank, up, down)


def sweep_table(hierarchy: Hierarchy, sources: Ints, targets: Ints) -> Ints:
    """The weight from each source to each target."""
    sources, targets = hierarchy.rank[sources], hierarchy.rank[targets]
    row_of = np.zeros(len(hierarchy.rank), np.int64)
    climb = np.sort(_above(hierarchy.up, sources, row_of))
    descent = np.sort(_above(hierarchy.down, targets, row_of))
    involved = np.union1d(climb, descent)
    row_of[involved] = np.arange(len(involved))
    lanes = np.empty((len(involved), LANES), np.int64)
    table = np.empty((len(sources), len(targets)), np.int64)
    _sweep(hierarchy, climb, descent, row_of, row_of[sources], row_of[targets], lanes, table)
    return table


@kernel
def _above(graph: Graph, places: Ints, seen: Ints) -> Ints:
    """The places and all that can be climbed to from them. `seen` is zero before and after."""
    found = np.empty(len(seen), np.int64)
    size = done = 0
    for place in places:
        if not seen[place]:
            seen[place], found[size] = 1, place
            size += 1
    while done < size:
        for arc in range(graph.first[found[done]], graph.first[found[done] + 1]):
            if not seen[graph.head[arc]]:
                seen[graph.head[arc]], found[size] = 1, graph.head[arc]
                size += 1
        done += 1
    for index in range(size):
        seen[found[index]] = 0
    return found[:size]


@subkernel
def _relax(lanes: Ints, target: int, source: int, weight: int) -> None:
    lower, upper = lanes[target], lanes[source]
    for lane in range(len(lower)):
        lower[lane] = min(lower[lane], upper[lane] + weight)


@kernel
def _sweep(
    hierarchy: Hierarchy,
    climb: Ints,
    descent: Ints,
    row_of: Ints,
    source_rows: Ints,
    target_rows: Ints,
    lanes: Ints,
    table: Ints,
) -> None:
    up, down = hierarchy.up, hierarchy.down
    for begin in range(0, len(source_rows), LANES):
        width = min(LANES, len(source_rows) - begin)
        for row in range(len(lanes)):
            for lane in range(LANES):
                lanes[row, lane] = UNREACHED
        for lane in range(width):
            lanes[source_rows[begin + lane], lane] = 0
        for place in climb:
            least = UNREACHED
            for lane in range(LANES):
                least = min(least, lanes[row_of[place], lane])
            if least < UNREACHED:
                for arc in range(up.first[place], up.first[place + 1]):
                    _relax(lanes, row_of[up.head[arc]], row_of[place], up.weight[arc])
        for index in range(len(descent) - 1, -1, -1):
            place = descent[index]
            for arc in range(down.first[place], down.first[place + 1]):
                _relax(lanes, row_of[place], row_of[down.head[arc]], down.weight[arc])
        for column in range(len(target_rows)):
            for lane in range(width):
                table[begin + lane, column] = lanes[target_rows[column], lane]
