"""From streets and their waste to what the problem is made of: sites, pieces that fit, a graph."""

from dataclasses import dataclass

import numpy as np

from geocarp.arrays import Flags, Ints
from geocarp.osm.extract import Extract, Source
from geocarp.progress import Reporter
from geocarp.routing.pieces import Pieces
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
from geocarp.streets.rules.access import Access
from geocarp.streets.rules.reading import Rules
from geocarp.streets.rules.restrictions import banned_sequences, barrier_turns
from geocarp.streets.selection import Selection
from geocarp.streets.table import StreetTable
from geocarp.streets.u_turns import crossovers
from geocarp.waste.amounts import Waste
from geocarp.waste.placement import Placement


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
    placement: Placement | None


def prepare(
    source: Source,
    selection: Selection,
    waste: Waste,
    placement: Placement | None,
    rules: Rules,
    fleet: FleetOptions,
    report: Reporter,
) -> Prepared:
    """Where the sites go depends on which roads join up, so uncut streets are surveyed first."""
    report.stage("Joining up the roads")
    pieces = Pieces(selection.streets, waste, placement, selection.left_out)

    def road_graph(sites: list[int]) -> RoadGraph:
        graph = _road_graph(pieces.streets, source.extract, rules, sites, fleet.minimise, report)
        return without_short_cuts(graph, pieces.streets) if sites else graph

    spots = site_spots(
        pieces.streets, road_graph([]), waste.demand_kg * ~selection.left_out, source, report
    )
    depot, *tips = sites = pieces.cut_within(*map(np.array, zip(*spots, strict=True))).tolist()
    pieces.trim(fleet)
    pieces.fit(np.zeros(len(pieces.streets)), fleet)
    graph = road_graph(sites)
    if pieces.fit(round_trip_s(pieces.streets, graph, depot, tips or [depot]), fleet):
        graph = road_graph(sites)  # rare: hours from the depot
    turning_nodes = dead_ends(pieces.streets, rules.barriers)
    return Prepared(
        pieces.streets,
        pieces.waste,
        pieces.left_out,
        graph,
        depot,
        tips or [depot],
        turning_nodes,
        rules,
        pieces.placement,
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
