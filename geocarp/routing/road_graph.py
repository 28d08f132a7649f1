"""Streets as arcs between places, for the solvers. Costs are decimetres, times centiseconds."""

from dataclasses import dataclass, field

import numpy as np

from geocarp.arrays import Floats, Ints
from geocarp.carp.model.problem import FORBIDDEN
from geocarp.carp.model.sites import DEPOT, Site, link_sites
from geocarp.carp.paths.components import connected_parts
from geocarp.carp.paths.graph import TIME_MASK, UNREACHED
from geocarp.carp.paths.network import Network
from geocarp.streets.table import StreetTable

COST_PER_METRE = 10
TIME_PER_SECOND = 100
NO_STREET = -1


@dataclass(frozen=True)
class RoadGraph:
    network: Network
    street_of_arc: Ints
    """The directed street that each arc drives, or NO_STREET for a turn."""
    start: Ints
    end: Ints
    """For each directed street, the places between which it is served, or FORBIDDEN."""
    sites: dict[int, Site]
    """By OSM node."""
    bans: list[tuple[int, ...]] = field(default_factory=list)
    has_turns: bool = False
    """Whether it obeys the traffic rules."""


def as_cost(metres: Floats | float) -> Ints:
    return np.rint(np.multiply(metres, COST_PER_METRE)).astype(np.int64)


def as_time(seconds: Floats | float) -> Ints:
    """Rounded up, so that a shift that fits in whole numbers truly fits."""
    return np.ceil(np.multiply(seconds, TIME_PER_SECOND)).astype(np.int64)


def driving(streets: StreetTable, directed: Ints) -> tuple[Ints, Ints]:
    """The cost and time of driving each of these directed streets."""
    metres = streets.length_m[directed >> 1]
    return as_cost(metres), as_time(3.6 * metres / streets.speed_kmh[directed >> 1])


def components(network: Network) -> Ints:
    """A label for each place, shared by the places that can all reach each other."""
    return connected_parts(network.places, network.tail, network.head, directed=True)


def undirected_graph(streets: StreetTable, site_nodes: list[int]) -> RoadGraph:
    """Places are junctions, and every open street can be driven both ways."""
    is_open = np.repeat(streets.is_open, 2)
    start, end = streets.junctions.ravel(), streets.junctions[:, ::-1].ravel()
    arcs = np.flatnonzero(is_open)
    network = Network(int(start.max()) + 1, start[arcs], end[arcs], *driving(streets, arcs))
    places = {node: int(start[streets.end_nodes.ravel() == node][0]) for node in site_nodes}
    sites = {node: Site(place, place) for node, place in places.items()}
    return RoadGraph(
        network, arcs, np.where(is_open, start, FORBIDDEN), np.where(is_open, end, FORBIDDEN), sites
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
