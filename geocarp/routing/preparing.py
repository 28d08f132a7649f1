"""From streets and their waste to what the problem is made of: sites, pieces that fit, a graph."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from geocarp.osm.extract import Extract, Source
from geocarp.progress import Reporter
from geocarp.routes.record import Site, Size
from geocarp.routing.labels import Brief, label_rounds, label_zones
from geocarp.routing.pieces import Pieces
from geocarp.routing.road_graph import (
    Measure,
    RoadGraph,
    round_trip_s,
    undirected_graph,
    without_short_cuts,
)
from geocarp.routing.siting import Survey, site_spots
from geocarp.routing.turn_graph import Manoeuvres, dead_ends, legal_streets, turn_graph
from geocarp.settings import Settings
from geocarp.streets.rules.access import Access
from geocarp.streets.rules.reading import Rules
from geocarp.streets.rules.restrictions import banned_sequences, barrier_turns
from geocarp.streets.sizes import SizeRules
from geocarp.streets.table import StreetTable
from geocarp.streets.u_turns import crossovers
from geocarp.waste.amounts import Waste


class Roads(NamedTuple):
    """As trucks of one size find them."""

    kinds: tuple[int, ...]
    streets: StreetTable
    rules: Rules
    graph: RoadGraph


@dataclass(frozen=True)
class Prepared:
    pieces: Pieces
    roads: list[Roads]
    """For each size of truck; first that to which most is open."""
    depot_nodes: list[int]
    tip_nodes: list[int]
    """Empty if each truck unloads at its depot."""

    @property
    def streets(self) -> StreetTable:
        return self.pieces.streets

    @property
    def waste(self) -> Waste:
        return self.pieces.waste

    def record_fields(self) -> dict[str, Any]:
        """What a plan's record holds of all this."""
        sizes = [
            Size(one.kinds, tuple(one.graph.bans), tuple(one.graph.restricted_turns))
            for one in self.roads
        ]
        return {
            "streets": self.streets,
            "waste": self.waste,
            "depots": tuple(map(self.site_at, self.depot_nodes)),
            "tips": tuple(map(self.site_at, self.tip_nodes or self.depot_nodes)),
            "banned_turns": sizes[0].banned_turns,
            "restricted_turns": sizes[0].restricted_turns,
            "sizes": tuple(sizes) if sizes[1:] else (),
        }

    def site_at(self, node: int) -> Site:
        return Site(node, *self.streets.lonlat[np.argmax(self.streets.node_ids == node)].tolist())


def prepare(
    source: Source,
    pieces: Pieces,
    sizes: list[SizeRules],
    brief: Brief,
    settings: Settings,
    report: Reporter,
) -> Prepared:
    """Where the sites go depends on which roads join up, so uncut streets are surveyed first."""
    report.stage("Joining up the roads")

    def all_roads(sites: list[int]) -> list[Roads]:
        found = []
        for index, (kinds, rules) in enumerate(sizes):
            streets = pieces.streets.for_size(index)
            graph = _road_graph(streets, source.extract, rules, sites, settings.minimise, report)
            found.append(
                Roads(kinds, streets, rules, without_short_cuts(graph, streets) if sites else graph)
            )
        return found

    surveys = [
        Survey(one.streets, one.graph, set(kinds_by_depot(one.kinds, settings)))
        for one in all_roads([])
    ]
    spots = site_spots(surveys, pieces.waste.demand_kg * ~pieces.left_out, source, report)
    sites = pieces.cut_within(*map(np.array, zip(*spots, strict=True))).tolist()
    depots, tips = sites[: max(1, len(source.depots))], sites[max(1, len(source.depots)) :]
    pieces.trim(settings)
    pieces.fit(np.zeros(len(pieces.streets)), settings)
    if brief.zones:
        label_zones(pieces, brief.zones, report)
    for service in filter(None, (brief.service, brief.assigned)):
        label_rounds(pieces, service, source, report, keeps_left=settings.driving_side == "left")
    roads = all_roads(sites)
    away_s = [
        round_trip_s(one.streets, one.graph, depots[depot], tips or [depots[depot]])
        for one in roads
        for depot in kinds_by_depot(one.kinds, settings)
    ]
    if pieces.fit(np.min(away_s, axis=0), settings):
        roads = all_roads(sites)  # rare: hours from the depot
    return Prepared(pieces, roads, depots, tips)


def kinds_by_depot(kinds: tuple[int, ...], settings: Settings) -> dict[int, list[int]]:
    """Which of these kinds may stand at each depot that any may."""
    allowed = {
        index: [kind for kind in kinds if settings.kinds[kind].depot in (None, depot)]
        for index, depot in enumerate(settings.depots or [None])
    }
    return {index: own for index, own in allowed.items() if own}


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
