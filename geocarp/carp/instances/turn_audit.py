"""Costing a shift of an instance with turn costs. It shares no code with the solvers."""

from collections.abc import Hashable, Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from geocarp.carp.instances.answer import Service
from geocarp.carp.instances.instance import Instance


class TurningDrives:
    """Shortest ways over links, each of which costs its own driving and the turn onto it."""

    def __init__(self, instance: Instance) -> None:
        assert instance.turn_costs is not None
        edges = instance.edges
        rows = [(index, False) for index in range(len(edges))] + [
            (index, True) for index, edge in enumerate(edges) if not edge.directed
        ]
        self._link = {row: link for link, row in enumerate(rows)}
        self._required = [index for index, edge in enumerate(edges) if edge.required]
        self._number = {
            node: k for k, node in enumerate({node: 0 for edge in edges for node in edge[:2]})
        }
        self._tail, self._head = np.array(
            [[self._number[edges[e][end ^ back]] for end in (0, 1)] for e, back in rows]
        ).T
        first, last = np.radians(
            [[edges[e].headings[end ^ back] + 180 * back for end in (0, 1)] for e, back in rows]
        ).T
        self._cost = np.array([edges[e].cost for e, _ in rows], float)
        links = np.arange(len(rows))
        into, out_of = (
            csr_array((np.ones(len(links)), (links, at)), shape=(len(links), len(self._number)))
            for at in (self._head, self._tail)
        )
        before, after = (into @ out_of.T).nonzero()
        angle = np.degrees(np.angle(np.exp(1j * (first[after] - last[before])))).round(9)
        kind = np.select([np.abs(angle) < 45, np.abs(angle) > 135, angle > 0], [0, 3, 2], 1)
        costs = np.array(instance.turn_costs)[kind] + self._cost[after]
        self._graph = csr_array(
            (costs, (before.astype(np.int32), after.astype(np.int32))), shape=(len(links),) * 2
        )

    def trip(self, origin: Hashable, services: Sequence[Service], goal: Hashable) -> float:
        """The empty driving and all the turns. A loop is served in its better direction."""
        if not services and origin == goal:
            return 0.0
        starts = {
            link: self._cost[link]
            for link in np.flatnonzero(self._tail == self._number[origin]).tolist()
        }
        driven = np.min(
            [cost + dijkstra(self._graph, indices=link) for link, cost in starts.items()]
            or [np.full(len(self._cost), np.inf)],
            axis=0,
        )
        for edge, start, _ in services:
            options = (self._link.get((self._required[edge], back)) for back in (False, True))
            served = {
                link: driven[link] - self._cost[link]
                for link in options
                if link is not None and self._tail[link] == self._number[start]
            }
            driven = np.full(len(self._cost), np.inf)
            for link, cost in served.items():
                driven = np.minimum(driven, cost + dijkstra(self._graph, indices=link))
        return float(driven[self._head == self._number[goal]].min(initial=np.inf))
