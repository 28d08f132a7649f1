"""Streets as arcs between places, for the solvers. Costs are decimetres, times centiseconds."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from geocarp.arrays import Flags, Floats, Ints
from geocarp.carp.model.problem import FORBIDDEN
from geocarp.carp.model.sites import DEPOT, Site, link_sites
from geocarp.carp.paths.components import connected_parts
from geocarp.carp.paths.graph import TIME_MASK, UNREACHED
from geocarp.carp.paths.network import Network
from geocarp.routing.confinement import confine
from geocarp.streets.table import StreetTable

COST_PER_METRE = 10
TIME_PER_SECOND = 100
USUAL_KMH = 30
"""Where time is made least, it costs what would be driven in it at this speed."""
NO_STREET = -1

Measure = Literal["distance", "time"]


@dataclass(frozen=True)
class RoadGraph:
    network: Network
    street_of_arc: Ints
    """The directed street that each arc drives, or NO_STREET for a turn."""
    restricted: Flags
    """For each arc."""
    start: Ints
    end: Ints
    """For each directed street, the places between which it is served, or FORBIDDEN."""
    sites: dict[int, Site]
    """By OSM node."""
    confined: Flags
    """For each street, whether the way to it or from it takes a restricted road."""
    bans: list[tuple[int, ...]] = field(default_factory=list)
    restricted_turns: list[tuple[int, ...]] = field(default_factory=list)
    has_turns: bool = False
    """Whether it obeys the traffic rules."""


def as_cost(metres: Floats | float) -> Ints:
    return np.rint(np.multiply(metres, COST_PER_METRE)).astype(np.int64)


def as_time(seconds: Floats | float) -> Ints:
    """Rounded up, so that a shift that fits in whole numbers truly fits."""
    return np.ceil(np.multiply(seconds, TIME_PER_SECOND)).astype(np.int64)


def driving(streets: StreetTable, street: Ints, minimise: Measure) -> tuple[Ints, Ints]:
    """The cost and time of driving each of these streets."""
    metres, speed = streets.length_m[street], streets.speed_kmh[street]
    cost = as_cost(metres if minimise == "distance" else metres * USUAL_KMH / speed)
    return cost, as_time(3.6 * metres / speed)


def components(network: Network) -> Ints:
    """A label for each place, shared by the places that can all reach each other."""
    return connected_parts(network.places, network.tail, network.head, directed=True)


def undirected_graph(
    streets: StreetTable, site_nodes: list[int], minimise: Measure = "distance"
) -> RoadGraph:
    """Places are junctions, and every open street can be driven both ways."""
    is_open = np.repeat(streets.is_open, 2)
    start, end = streets.junctions.ravel(), streets.junctions[:, ::-1].ravel()
    arcs = np.flatnonzero(is_open)
    network = Network(
        int(start.max()) + 1, start[arcs], end[arcs], *driving(streets, arcs >> 1, minimise)
    )
    places = {node: int(start[streets.end_nodes.ravel() == node][0]) for node in site_nodes}
    sites = {node: Site(place, place) for node, place in places.items()}
    start, end = np.where(is_open, start, FORBIDDEN), np.where(is_open, end, FORBIDDEN)
    return RoadGraph(
        network,
        arcs,
        streets.restricted.ravel()[arcs],
        start,
        end,
        sites,
        np.zeros(len(streets), np.bool_),
    )


def without_short_cuts(graph: RoadGraph, streets: StreetTable) -> RoadGraph:
    """The graph in which restricted roads lead only to what lies on them or behind them."""
    if not graph.restricted.any():
        return graph
    # While the depths are found, each site is joined up as if a truck could drive through it.
    roads, through = graph.network, np.array(list(graph.sites.values()))
    more = 0, len(through)
    ends = (
        np.append(own, added)
        for own, added in zip((roads.tail, roads.head), through.T, strict=True)
    )
    joined = Network(
        roads.places, next(ends), next(ends), np.pad(roads.cost, more), np.pad(roads.time, more)
    )
    length = np.pad(np.append(streets.length_m, 0)[graph.street_of_arc >> 1], more)
    network, arc, inbound, outbound = confine(joined, np.pad(graph.restricted, more), length)
    network, arc = network.only(arc < len(roads.tail)), arc[arc < len(roads.tail)]
    outer = np.append(inbound[0] != outbound[0], False)
    kind = streets.restricted.ravel().astype(np.int64)
    start, end = (
        np.where(places == FORBIDDEN, FORBIDDEN, copies[kind, places])
        for places, copies in ((graph.start, inbound), (graph.end, outbound))
    )
    on_open_road = set(
        streets.end_nodes[streets.is_open & ~streets.restricted.all(axis=1)].ravel().tolist()
    )
    sites = {}
    for node, (arrive, leave) in graph.sites.items():
        own = int(node not in on_open_road)
        sites[node] = Site(int(inbound[own, arrive]), int(outbound[own, leave]))
    return replace(
        graph,
        network=network,
        street_of_arc=np.append(graph.street_of_arc, NO_STREET)[arc],
        restricted=np.append(graph.restricted, False)[arc],
        start=start,
        end=end,
        sites=sites,
        confined=(outer[graph.start] | outer[graph.end]).reshape(-1, 2).any(axis=1)
        | streets.restricted.any(axis=1),
    )


def round_trip_s(streets: StreetTable, graph: RoadGraph, depot: int, tips: list[int]) -> Floats:
    """The driving in a shift that serves only one street, to its far end; infinite if none can."""
    links = link_sites(graph.network, graph.sites[depot], tuple(graph.sites[tip] for tip in tips))
    homeward = np.minimum(links.inward[:DEPOT] + links.home[:, None], UNREACHED).min(axis=0)
    weights = links.outward[DEPOT, graph.start] + homeward[graph.end]
    seconds = np.where(weights < UNREACHED, (weights & TIME_MASK) / TIME_PER_SECOND, np.inf)
    return np.asarray(
        seconds.reshape(-1, 2).min(axis=1) + 3.6 * streets.length_m / streets.speed_kmh
    )
