"""Tables of distances from a contraction hierarchy, at a cost that follows the table's size.

One sweep up the ranks and down again serves many sources at once (after RPHAST: Delling, Goldberg
and Werneck, 2011), over just the arcs that can lie between the sources and the targets.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Flags, Ints
from geocarp.carp.paths.contraction import contract
from geocarp.carp.paths.graph import TIME_BITS, TIME_MASK, UNREACHED, Graph, Matrix, build_graph
from geocarp.jit import kernel, subkernel

LANES = 32
"""Sources swept together."""


class Hierarchy(NamedTuple):
    """Both graphs number places by rank, and list each arc at its lower end."""

    rank: Ints
    up: Graph
    down: Graph


class _Sweep(NamedTuple):
    """Arcs in an order in which every shortest way uses them, between places numbered afresh."""

    tail: Ints
    head: Ints
    weight: Ints
    places: int

    def backward(self) -> "_Sweep":
        head, tail, weight = (column[::-1].copy() for column in self[:3])
        return _Sweep(tail, head, weight, self.places)

    def spread(self, origins: Ints, weights: Ints | int) -> Ints:
        """The least weight to each place from any origin, each starting with its own weight."""
        least = np.full(self.places, UNREACHED)
        np.minimum.at(least, origins, weights)
        _relax(self, least)
        return least


def build_hierarchy(
    places: int, tail: Ints, head: Ints, weight: Ints, go_on: Callable[[float], bool]
) -> Hierarchy | None:
    contracted = contract(places, tail, head, weight, go_on)
    if contracted is None:
        return None
    rank, tail, head, weight = contracted
    tail, head = rank[tail], rank[head]
    climbs = tail < head
    up = build_graph(places, tail[climbs], head[climbs], weight[climbs])
    down = build_graph(places, head[~climbs], tail[~climbs], weight[~climbs])
    return Hierarchy(rank, up, down)


def sweep_into(
    hierarchy: Hierarchy, sources: Ints, targets: Ints, cost: Matrix, time: Matrix
) -> None:
    """Write the cost and time to each target (row) from each source (column).

    `time` may be empty.
    """
    sweep, sources, targets = _between(hierarchy, hierarchy.rank[sources], hierarchy.rank[targets])
    sweep = _without_detours(sweep, sources, targets)
    used = np.zeros(sweep.places, np.bool_)
    used[np.concatenate([sweep.tail, sweep.head, sources, targets])] = True
    row = np.cumsum(used, dtype=np.int64) - 1
    sweep = _Sweep(row[sweep.tail], row[sweep.head], sweep.weight, int(used.sum()))
    lanes, reached = np.empty((sweep.places, LANES), np.int64), np.empty(sweep.places, np.bool_)
    _sweep_all(sweep, row[sources], row[targets], lanes, reached, cost, time)


def _between(hierarchy: Hierarchy, sources: Ints, targets: Ints) -> tuple[_Sweep, Ints, Ints]:
    """The arcs up from the sources and down to the targets, and the new numbers of both.

    The first target can be swept from as well, to serve as a hub.
    """
    row = np.zeros(len(hierarchy.rank), np.int64)
    climb = np.sort(_above(hierarchy.up, np.append(sources, targets[0]), row))
    descent = np.sort(_above(hierarchy.down, targets, row))[::-1].copy()
    involved = np.union1d(climb, descent)
    row[involved] = np.arange(len(involved))
    up, down = _arcs_at(hierarchy.up, climb, row), _arcs_at(hierarchy.down, descent, row)
    tail, head, weight = np.concatenate([up, down[[1, 0, 2]]], axis=1)
    return _Sweep(tail, head, weight, len(involved)), row[sources], row[targets]


def _without_detours(sweep: _Sweep, sources: Ints, targets: Ints) -> _Sweep:
    """Only the arcs on some way that is no longer than going by the hub.

    The top of a hierarchy grows with the city; what is left of it here does not.
    """
    backward, hub = sweep.backward(), targets[:1]
    to_hub, from_hub = backward.spread(hub, 0)[sources], sweep.spread(hub, 0)[targets]
    ahead, behind = sweep.spread(sources, -to_hub), backward.spread(targets, -from_hub)
    kept = np.flatnonzero(ahead[sweep.tail] + sweep.weight + behind[sweep.head] <= 0)
    return _Sweep(sweep.tail[kept], sweep.head[kept], sweep.weight[kept], sweep.places)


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


@kernel
def _arcs_at(graph: Graph, places: Ints, row: Ints) -> Ints:
    """Three rows: the lower ends, the upper ends and the weights."""
    size = 0
    for place in places:
        size += graph.first[place + 1] - graph.first[place]
    arcs = np.empty((3, size), np.int64)
    size = 0
    for place in places:
        for arc in range(graph.first[place], graph.first[place + 1]):
            arcs[0, size], arcs[1, size] = row[place], row[graph.head[arc]]
            arcs[2, size] = graph.weight[arc]
            size += 1
    return arcs


@kernel
def _relax(sweep: _Sweep, least: Ints) -> None:
    for arc in range(len(sweep.tail)):
        head = sweep.head[arc]
        least[head] = min(least[head], least[sweep.tail[arc]] + sweep.weight[arc])


@subkernel
def _lower(onward: Ints, before: Ints, weight: int, known: bool) -> None:
    for lane in range(len(onward)):
        onward[lane] = min(onward[lane] if known else UNREACHED, before[lane] + weight)


@kernel
def _sweep_all(
    sweep: _Sweep,
    sources: Ints,
    targets: Ints,
    lanes: Ints,
    reached: Flags,
    cost: Matrix,
    time: Matrix,
) -> None:
    """A few sources climb to only a few places, so arcs from all others are passed over."""
    for begin in range(0, len(sources), LANES):
        size = min(LANES, len(sources) - begin)
        for place in range(len(reached)):
            reached[place] = False
        for lane in range(size):
            source = sources[begin + lane]
            for other in range(0 if reached[source] else LANES):
                lanes[source, other] = UNREACHED
            lanes[source, lane], reached[source] = 0, True
        for arc in range(len(sweep.tail)):
            tail, head = sweep.tail[arc], sweep.head[arc]
            if reached[tail]:
                _lower(lanes[head], lanes[tail], sweep.weight[arc], reached[head])
                reached[head] = True
        for row in range(len(targets)):
            weights, own = lanes[targets[row]], cost[row, begin : begin + size]
            for lane in range(0 if reached[targets[row]] else LANES):
                weights[lane] = UNREACHED
            for lane in range(size):
                own[lane] = weights[lane] >> TIME_BITS
            if len(time):
                own = time[row, begin : begin + size]
                for lane in range(size):
                    own[lane] = weights[lane] & TIME_MASK
