"""The roads of a problem, as directed arcs between numbered places."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geocarp.arrays import Flags, Ints
from geocarp.carp.paths.dijkstra import fill_table, trace_ways
from geocarp.carp.paths.frontier import new_frontier
from geocarp.carp.paths.graph import TIME_BITS, Graph, build_graph
from geocarp.carp.paths.hierarchy import Hierarchy, build_hierarchy


@dataclass(frozen=True)
class Network:
    """Methods return weights, which hold both cost and time: see `paths.graph`."""

    places: int
    tail: Ints
    head: Ints
    cost: Ints
    time: Ints

    @cached_property
    def weight(self) -> Ints:
        return (self.cost << TIME_BITS) + self.time

    @cached_property
    def is_timed(self) -> bool:
        return bool(self.time.any())

    @cached_property
    def forward(self) -> Graph:
        return build_graph(self.places, self.tail, self.head, self.weight)

    @cached_property
    def backward(self) -> Graph:
        return build_graph(self.places, self.head, self.tail, self.weight)

    def fingerprint(self) -> tuple[int, bytes]:
        arcs = np.stack([self.tail, self.head, self.weight])
        return self.places, hashlib.sha256(arcs.tobytes()).digest()

    def only(self, arcs: Flags) -> "Network":
        return Network(
            self.places, self.tail[arcs], self.head[arcs], self.cost[arcs], self.time[arcs]
        )

    def hierarchy(self, go_on: Callable[[float], bool]) -> Hierarchy | None:
        """For many tables of a large network. `go_on` hears the share done, and may call it off."""
        return build_hierarchy(self.places, self.tail, self.head, self.weight, go_on)

    def table(self, sources: Ints, targets: Ints, *, backward: bool = False) -> Ints:
        """The weight from each source to each target, or with `backward` the other way round."""
        table = np.empty((len(sources), len(targets)), np.int64)
        wanted = np.bincount(targets, minlength=self.places).astype(np.int64)
        graph = self.backward if backward else self.forward
        fill_table(
            graph, new_frontier(self.places), _dense(sources), _dense(targets), wanted, table
        )
        return table

    def between(self, origins: Ints, destinations: Ints) -> Ints:
        """The weight from each origin to its own destination. Meant for places near each other."""
        frontier = new_frontier(self.places)
        return trace_ways(self.forward, frontier, self.tail, _dense(origins), _dense(destinations))[
            0
        ]

    def ways(self, origins: Ints, destinations: Ints, hubs: Ints) -> list[Ints]:
        """The arcs from each origin to its destination. Ways to or from a hub share one search."""
        ways: list[Ints] = [np.empty(0, np.int64)] * len(origins)
        inbound = np.isin(destinations, hubs)
        for rows, graph, tail, sources, targets, step in (
            (np.flatnonzero(~inbound), self.forward, self.tail, origins, destinations, -1),
            (np.flatnonzero(inbound), self.backward, self.head, destinations, origins, 1),
        ):
            rows = rows[np.argsort(sources[rows], kind="stable")]
            frontier = new_frontier(self.places)
            _, sizes, arcs = trace_ways(graph, frontier, tail, sources[rows], targets[rows])
            ends = np.cumsum(sizes)
            for row, begin, end in zip(rows.tolist(), ends - sizes, ends, strict=True):
                ways[row] = arcs[begin:end][::step]
        return ways


def _dense(places: Ints) -> Ints:
    """Kernels are compiled for one array layout only."""
    return np.array(places, dtype=np.int64)
