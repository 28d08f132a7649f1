"""From streets and their waste to what the problem is made of: sites, pieces that fit, a graph."""

from dataclasses import dataclass

import numpy as np

from geocarp.arrays import Flags, Ints
from geocarp.osm.extract import Extract, Source
from geocarp.progress import Reporter
from geocarp.routing.burden import burdens
from geocarp.routing.road_graph import (
    Measure,
    RoadGraph,
    round_trip_s,
    undirected_graph,
    without_short_cuts,
)
from geocarp.routing.siting import site_spots
from geocarp.routing.turn_graph import Manoeuvres, dead_ends, legal_streets, turn_graph
from geocarp.settings import FleetOptions
from geocarp.streets.cutting import cut_heavy, cut_within
from geocarp.streets.rules.access import Access
from geocarp.streets.rules.reading import Rules
from geocarp.streets.rules.restrictions import banned_sequences, barrier_turns
from geocarp.streets.selection import Selection
from geocarp.streets.table import StreetTable
from geocarp.streets.u_turns import crossovers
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
    rules: Rules
    parent: Ints
    """For each street, the one of the selection that it was cut from."""


def prepare(
    source: Source,
    selection: Selection,
    waste: Waste,
    rules: Rules,
    fleet: FleetOptions,
    report: Reporter,
) -> Prepared:
    """Where the sites go depends on which roads join up, so uncut streets are surveyed first."""
    report.stage("Joining up the roads")
    streets, parent = selection.streets, np.arange(len(selection.streets))

    def cut(pieces: StreetTable, piece_of: Ints) -> None:
        nonlocal streets, waste, parent
        streets, waste, parent = pieces, share_waste(waste, pieces, piece_of), parent[piece_of]

    def road_graph(sites: list[int]) -> RoadGraph:
        graph = _road_graph(streets, source.extract, rules, sites, fleet.minimise, report)
        return without_short_cuts(graph, streets) if sites else graph

    spots = site_spots(
        streets, road_graph([]), waste.demand_kg * ~selection.left_out, source, report
    )
    pieces, piece_of, nodes = cut_within(streets, *map(np.array, zip(*spots, strict=True)))
    cut(pieces, piece_of)
    depot, *tips = sites = nodes.tolist()
    if ((burden := burdens(streets, waste, 0.0, fleet)) > 1).any():
        cut(*cut_heavy(streets, burden))
    graph = road_graph(sites)
    away_s = round_trip_s(streets, graph, depot, tips or [depot])
    if ((burden := burdens(streets, waste, away_s, fleet)) > 1).any():  # rare: hours from the depot
        cut(*cut_heavy(streets, burden))
        graph = road_graph(sites)
    left_out, turning_nodes = selection.left_out[parent], dead_ends(streets, rules.barriers)
    return Prepared(
        streets, waste, left_out, graph, depot, tips or [depot], turning_nodes, rules, parent
    )


def _road_graph(
    streets: StreetTable,
    extract: Extract,
    rules: Rules,
    site_nodes: list[int],
    minimise: Measure,
    report: Reporter,
) -> RoadGraph:
    """With no sites it is only a survey of what joins up, and needs no penalties."""
    if not rules.options.traffic_rules:
        return undirected_graph(streets, site_nodes, minimise)
    barred = barrier_turns(streets, extract, rules.barriers)
    manoeuvres = Manoeuvres(
        banned=sorted(
            {*banned_sequences(streets, extract, rules.turns, report), *barred[Access.SHUT]}
        ),
        restricted=barred[Access.RESTRICTED],
        crossovers=crossovers(streets, legal_streets(streets)) if site_nodes else [],
        turning_nodes=dead_ends(streets, rules.barriers),
    )
    return turn_graph(streets, manoeuvres, site_nodes, rules.options, minimise)
