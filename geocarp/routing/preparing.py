"""From streets and their waste to what the problem is made of: sites, pieces that fit, a graph."""

from dataclasses import dataclass

import numpy as np

from geocarp.arrays import Flags, Ints
from geocarp.osm.extract import Extract, Source
from geocarp.progress import Reporter
from geocarp.routing.burden import burdens
from geocarp.routing.road_graph import RoadGraph, round_trip_s, undirected_graph
from geocarp.routing.siting import site_vertices
from geocarp.routing.turn_graph import dead_ends, turn_graph
from geocarp.settings import FleetOptions, TrafficOptions
from geocarp.streets.cutting import cut_at, cut_heavy
from geocarp.streets.rules.restrictions import banned_sequences, barrier_nodes
from geocarp.streets.selection import Selection
from geocarp.streets.table import StreetTable
from geocarp.waste.amounts import Waste, share_waste


@dataclass(frozen=True)
class Prepared:
    streets: StreetTable
    waste: Waste
    left_out: Flags
    graph: RoadGraph
    depot_node: int
    tip_nodes: list[int]
    turning_nodes: Ints
    parent: Ints
    """For each street, the one of the selection that it was cut from."""


def prepare(
    source: Source,
    selection: Selection,
    waste: Waste,
    traffic: TrafficOptions,
    fleet: FleetOptions,
    report: Reporter,
) -> Prepared:
    """Where the sites go depends on which roads join up, so uncut streets are surveyed first."""
    report.stage("Joining up the roads")
    streets, parent = selection.streets, np.arange(len(selection.streets))
    barriers = barrier_nodes(source.extract, traffic) if traffic.traffic_rules else []

    def cut(pieces: StreetTable, piece_of: Ints) -> None:
        nonlocal streets, waste, parent
        streets, waste, parent = pieces, share_waste(waste, pieces, piece_of), parent[piece_of]

    survey = _road_graph(streets, source.extract, barriers, [], traffic, report)
    vertices = site_vertices(streets, survey, waste.demand_kg * ~selection.left_out, source, report)
    depot, *tips = sites = streets.node_ids[vertices].tolist()
    cut(*cut_at(streets, np.isin(streets.node_ids, sites)))
    if ((burden := burdens(streets, waste, 0.0, fleet)) > 1).any():
        cut(*cut_heavy(streets, burden))
    graph = _road_graph(streets, source.extract, barriers, sites, traffic, report)
    away_s = round_trip_s(streets, graph, depot, tips or [depot])
    if ((burden := burdens(streets, waste, away_s, fleet)) > 1).any():  # rare: hours from the depot
        cut(*cut_heavy(streets, burden))
        graph = _road_graph(streets, source.extract, barriers, sites, traffic, report)
    left_out, turning_nodes = selection.left_out[parent], dead_ends(streets, barriers)
    return Prepared(streets, waste, left_out, graph, depot, tips or [depot], turning_nodes, parent)


def _road_graph(
    streets: StreetTable,
    extract: Extract,
    barriers: list[int],
    site_nodes: list[int],
    traffic: TrafficOptions,
    report: Reporter,
) -> RoadGraph:
    if not traffic.traffic_rules:
        return undirected_graph(streets, site_nodes)
    bans = banned_sequences(streets, extract, traffic, report)
    return turn_graph(streets, bans, dead_ends(streets, barriers), site_nodes, traffic)
