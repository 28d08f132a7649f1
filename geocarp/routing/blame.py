"""Which gate or way keeps trucks from a street, and which options would open the way to it."""

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from geocarp.arrays import Floats, Ints
from geocarp.carp.paths.components import connected_parts
from geocarp.streets.rules.access import ALLOW, Access
from geocarp.streets.rules.reading import Rules
from geocarp.streets.table import StreetTable

OPENABLE, FIXED = 1e7, 1e10
"""What a blockage counts for, in metres, if an option opens it and if none does."""
MOST_OPTIONS = 4
OPENS = " opens it"


class Blockage(NamedTuple):
    what: str
    why: str
    options: tuple[str, ...]


def blockage_of(streets: StreetTable, street: int) -> Blockage:
    """A street that is itself closed."""
    name, way = streets.name[street], streets.way_ids[streets.offsets[street]]
    what = f"way {way}" + f" ({name})" * bool(name)
    return Blockage(what, streets.closed[street], _options(streets, street, streets.remedy[street]))


def _options(streets: StreetTable, street: int, remedy: str) -> tuple[str, ...]:
    if remedy != ALLOW:
        return (remedy,) * bool(remedy)
    if re.fullmatch(r"[\w .,'/()-]+", streets.name[street]):  # and so safe to paste into a shell
        return (f'{ALLOW} "{streets.name[street]}"',)
    ways = streets.way_ids[streets.offsets[street] : streets.offsets[street + 1]]
    return tuple(f"{ALLOW} {way}" for way in dict.fromkeys(ways.tolist()))


def remedy(blockages: list[Blockage]) -> str:
    """The end of a sentence; empty if some blockage stays whatever the options."""
    if not blockages or not all(one.options for one in blockages):
        return ""
    options = list(dict.fromkeys(option for one in blockages for option in one.options))
    more = " and more" * (len(options) > MOST_OPTIONS)
    return f"; {' '.join(options[:MOST_OPTIONS])}{more}{OPENS}"


def remedy_in(reason: str) -> list[tuple[str, str]]:
    """The options that a reason's `remedy` names, each as its key and its value."""
    found = re.search(rf"; (--[^;]*?)(?: and more)?{OPENS}$", reason)
    pairs = re.findall(r'--([a-z-]+) (?:"([^"]*)"|(\S+))', found[1]) if found else []
    return [(flag.replace("-", "_"), quoted or bare) for flag, quoted, bare in pairs]


class Blame:
    """Searches from the depot for the way past the fewest blockages, ignoring turn bans.

    Nodes are the junctions, then the directed streets.
    """

    def __init__(self, streets: StreetTable, rules: Rules, depot_node: int) -> None:
        self._streets, self._rules = streets, rules
        self._junctions = len(streets.degree)
        self._depot = int(
            streets.junctions.flat[np.argmax(streets.end_nodes.ravel() == depot_node)]
        )
        self._trees: dict[bool, tuple[Floats, Ints]] = {}
        self._passed: dict[tuple[bool, int], tuple[Blockage, ...]] = {}

    @cached_property
    def _gates(self) -> dict[int, Blockage]:
        """By the directed street that sets out through one."""
        streets, gates = self._streets, {}
        shut = {
            node: one for node, one in self._rules.barriers.items() if one.access == Access.SHUT
        }
        for directed in np.flatnonzero(np.isin(streets.end_nodes.ravel(), list(shut))).tolist():
            node = int(streets.end_nodes.flat[directed])
            if streets.way_ids[streets.end_vertices.flat[directed]] not in shut[node].passed_by:
                why, option = shut[node].closure
                gates[directed] = Blockage(
                    f"the barrier at node {node}", why, _options(streets, directed >> 1, option)
                )
        return gates

    @cached_property
    def _graph(self) -> csr_array:
        streets = self._streets
        openable = np.array([bool(one) for one in streets.remedy])
        cost = np.repeat(
            1 + streets.length_m + ~streets.is_open * np.where(openable, OPENABLE, FIXED), 2
        )
        tolls = np.zeros(len(cost))
        for gated, gate in self._gates.items():
            tolls[gated] = OPENABLE if gate.options else FIXED
        directed = np.flatnonzero(streets.with_the_flow | (not self._rules.options.traffic_rules))
        junction, middle = streets.junctions.ravel(), self._junctions + directed
        tail = np.concatenate([junction[directed], middle]).astype(np.int32)
        head = np.concatenate([middle, junction[directed ^ 1]]).astype(np.int32)
        weights = np.concatenate(
            [cost[directed] + tolls[directed], cost[directed] + tolls[directed ^ 1]]
        )
        return csr_array((weights, (tail, head)), shape=(self._junctions + len(cost),) * 2)

    def is_cut_off(self, street: int) -> bool:
        """Whether no road at all leads to it, open or not."""
        return bool(self._islands[self._streets.junctions[street, 0]] != self._islands[self._depot])

    @cached_property
    def _islands(self) -> Ints:
        return connected_parts(self._junctions, *self._streets.junctions.T)

    def blockages(self, street: int, *, leaving: bool = False) -> list[Blockage]:
        """What lies between the depot and a street, the street's own closure aside."""
        if leaving not in self._trees:
            graph = self._graph.T if leaving else self._graph
            self._trees[leaving] = dijkstra(graph, indices=self._depot, return_predecessors=True)
        distances, before = self._trees[leaving]
        own = self._junctions + 2 * street + np.arange(2)
        trail = [int(own[distances[own].argmin()])]
        while before[trail[-1]] >= 0 and (leaving, trail[-1]) not in self._passed:
            trail.append(int(before[trail[-1]]))
        found = self._passed.get((leaving, trail[-1]), ())
        for node, previous in zip(trail[-2::-1], trail[:0:-1], strict=True):
            found += self._met(previous, node, leaving)
            self._passed[leaving, node] = found
        return list({one.what: one for one in found}.values())

    def _met(self, previous: int, node: int, leaving: bool) -> tuple[Blockage, ...]:
        """On a step of the search, between a junction and a directed street."""
        directed = max(previous, node) - self._junctions
        left_street = previous > node
        gate = self._gates.get(directed ^ (left_street != leaving))
        closed = left_street and not self._streets.is_open[directed >> 1]
        return (
            *([blockage_of(self._streets, directed >> 1)] if closed else ()),
            *([gate] if gate else ()),
        )
