"""From a source to the final street table: simplified, selected, given its waste, and cut."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from geocarp.arrays import Flags, Floats, Ints
from geocarp.errors import InputError
from geocarp.osm.extract import Source
from geocarp.progress import Reporter
from geocarp.settings import Settings
from geocarp.streets.cutting import cut_at, cut_heavy, share_waste
from geocarp.streets.demand import street_waste
from geocarp.streets.headroom import MOST_INFLATION
from geocarp.streets.restrictions import banned_sequences, barrier_nodes
from geocarp.streets.road_graph import RoadGraph, round_trip_s, undirected_graph
from geocarp.streets.selection import select
from geocarp.streets.simplify import simplify
from geocarp.streets.stops import stop_vertices
from geocarp.streets.table import StreetTable, Waste
from geocarp.streets.turn_graph import dead_ends, turn_graph

if TYPE_CHECKING:
    from geocarp.streets.own_demand import Placement

MOST_STREETS = 2_000_000
MOST_TRIPS = 50_000


@dataclass(frozen=True)
class Layout:
    streets: StreetTable
    waste: Waste
    left_out: Flags
    graph: RoadGraph
    depot_node: int
    tip_nodes: list[int]
    turning_nodes: Ints
    placement: "Placement | None"
    placed_on: Ints
    """For each street, the one that it was cut from, as `placement` numbers them."""


def lay_out(source: Source, settings: Settings, report: Reporter) -> Layout:
    report.stage("Simplifying streets")
    whole = simplify(source.extract, settings)
    if len(whole) > MOST_STREETS:
        raise InputError(
            f"There are {len(whole):,} streets, over the limit of {MOST_STREETS:,}. "
            "Choose a smaller area with --boundary, --bbox or --radius."
        )
    selection = select(whole, source.area, settings)
    report.stage("Working out the waste")
    waste, placement = street_waste(whole, selection, source.buildings, settings, report)
    streets = selection.streets
    barriers = barrier_nodes(source.extract, settings) if settings.traffic_rules else []

    def road_graph(streets: StreetTable, site_nodes: list[int]) -> RoadGraph:
        if not settings.traffic_rules:
            return undirected_graph(streets, site_nodes)
        bans = banned_sequences(streets, source.extract, settings, report)
        return turn_graph(streets, bans, dead_ends(streets, barriers), site_nodes, settings)

    report.stage("Joining up the roads")
    wanted = waste.demand_kg * ~selection.left_out
    stops = stop_vertices(streets, road_graph(streets, []), wanted, source, report)
    depot, *tips = streets.node_ids[stops].tolist()
    streets, parent = cut_at(streets, np.isin(streets.node_ids, [depot, *tips]))
    waste = share_waste(waste, streets, parent)
    graph = road_graph(streets, [depot, *tips])
    away_s = round_trip_s(streets, graph, depot, tips or [depot])
    streets, piece_of = cut_heavy(streets, _burden(streets, waste, away_s, settings))
    if len(piece_of) > len(parent):
        waste, parent = share_waste(waste, streets, piece_of), parent[piece_of]
        graph = road_graph(streets, [depot, *tips])
    left_out, turning_nodes = selection.left_out[parent], dead_ends(streets, barriers)
    return Layout(
        streets, waste, left_out, graph, depot, tips or [depot], turning_nodes, placement, parent
    )


def _burden(streets: StreetTable, waste: Waste, away_s: Floats, settings: Settings) -> Floats:
    """Each street's pass as a share of the smallest truck, or of the time there is for it."""
    payload = min(settings.payloads_kg)
    kg = waste.demand_kg / waste.passes
    heaviest = np.maximum(
        kg, bool(settings.reliability) * MOST_INFLATION * waste.high_kg / waste.passes
    )
    spare_s = 3600 * settings.shift - 60 * settings.unloading
    if spare_s <= 0:
        raise InputError(
            f"A shift of {settings.shift:g} h is too short even to unload, which takes "
            f"{settings.unloading:g} minutes. Raise --shift."
        )
    seconds = (kg > 0) * 3.6 * streets.length_m / settings.collect_speed + kg * settings.loading
    on_site_s = 0.9 * (spare_s - away_s)
    usable = (on_site_s > spare_s / 50) & (on_site_s < spare_s / 2)
    burden = np.maximum(heaviest / payload, seconds / np.where(usable, on_site_s, spare_s / 2))
    if burden.sum() > MOST_TRIPS:
        raise InputError(
            f"This needs about {burden.sum():,.0f} trips, over the limit of {MOST_TRIPS:,}. "
            "Raise --capacity (it is in kg) or --shift, or lower the demand."
        )
    too_dense = burden > np.maximum(1, 5 * streets.length_m)
    if too_dense.any():
        street = int(too_dense.argmax())
        raise InputError(
            f"Way {streets.way_ids[streets.offsets[street]]} has {kg[street]:,.0f} kg on "
            f"{streets.length_m[street]:.1f} m, too much to divide between "
            "trucks. Check the demand."
        )
    return np.asarray(burden * streets.is_open)
