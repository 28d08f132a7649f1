"""Choosing the street vertices that stand for the depot and the tips."""

import numpy as np
import shapely

from geocarp.arrays import Flags, Floats, Ints
from geocarp.errors import InputError
from geocarp.geometry import Plane, distance_m
from geocarp.osm.extract import Source
from geocarp.progress import Reporter
from geocarp.routing.road_graph import RoadGraph, components
from geocarp.streets.table import StreetTable

FARTHEST_M = 1_000
NOTABLE_M = 150
CUT_OFF = -1


def site_vertices(
    streets: StreetTable, graph: RoadGraph, demand_kg: Floats, source: Source, report: Reporter
) -> list[int]:
    """The depot's vertex, then each tip's, on roads that reach each other and the most waste."""
    part = _parts(graph)
    wanted = (part != CUT_OFF) & (demand_kg > 0)
    if not wanted.any():
        raise InputError(
            "No street with waste can be driven: all are closed to trucks or lead nowhere. "
            "Choose another area or other classes with --serve, or loosen the rules."
        )
    waste_in_part = np.bincount(part[wanted], demand_kg[wanted], part.max() + 1)
    # A truck forgets how it came when it stops, so it must not stop in the middle of a ban.
    within_bans = streets.end_nodes.ravel()[[street for ban in graph.bans for street in ban[1:]]]
    inner = np.isin(
        streets.street_of_vertex, [street >> 1 for ban in graph.bans for street in ban[1:-1]]
    )
    allowed = ~np.isin(streets.node_ids, within_bans) & ~inner
    chosen = int(waste_in_part.argmax())
    if source.depot is None:
        depot = _central(streets, part == chosen, demand_kg, allowed)
    else:
        near = part[(_offsets_m(streets, source.depot) <= FARTHEST_M) & (part != CUT_OFF)]
        chosen = int(near[waste_in_part[near].argmax()]) if len(near) else chosen
        depot = _snap(streets, part == chosen, allowed, source.depot, "depot", report)
    sites = [
        depot,
        *(_snap(streets, part == chosen, allowed, tip, "tip", report) for tip in source.tips),
    ]
    if not allowed[sites].all():
        raise InputError("Every place for a depot here is a barrier or turn ban. Use more streets.")
    return sites


def _parts(graph: RoadGraph) -> Ints:
    """For each street, the largest strongly connected part in which it can be driven."""
    labels = components(graph.network)
    drivable = (graph.start >= 0) & (labels[graph.start] == labels[graph.end])
    options = np.where(drivable, labels[graph.start], CUT_OFF).reshape(-1, 2)
    sizes = np.append(np.bincount(labels), 0)[options]
    return np.where(sizes[:, 0] >= sizes[:, 1], options[:, 0], options[:, 1])


def _central(streets: StreetTable, usable: Flags, demand_kg: Floats, allowed: Flags) -> int:
    middles = streets.lonlat[streets.end_vertices[usable]].mean(axis=1)
    centre = np.average(middles, axis=0, weights=demand_kg[usable])
    vertices = streets.end_vertices[usable].ravel()
    minor = streets.degree[streets.junctions[usable].ravel()] < 3
    fast = np.repeat(
        streets.of_class(("motorway", "motorway_link", "trunk", "trunk_link"))[usable], 2
    )
    apart = distance_m(streets.lonlat[vertices], centre)
    return int(vertices[np.lexsort((apart, minor, fast, ~allowed[vertices]))[0]])


def _offsets_m(streets: StreetTable, site: tuple[float, float]) -> Floats:
    """How far each street passes from a site."""
    plane = Plane(site[0])
    lines = shapely.linestrings(streets.lonlat * plane.scale, indices=streets.street_of_vertex)
    return np.asarray(shapely.distance(lines, plane.flat(shapely.Point(site[::-1]))))


def _snap(
    streets: StreetTable,
    usable: Flags,
    allowed: Flags,
    site: tuple[float, float],
    role: str,
    report: Reporter,
) -> int:
    offsets = _offsets_m(streets, site)
    label = f"The {role} at {site[0]},{site[1]}"
    if offsets.min() > FARTHEST_M:
        swapped = abs(site[1]) <= 90 and _offsets_m(streets, site[::-1]).min() <= 20 * FARTHEST_M
        advice = (
            f"Latitude and longitude look swapped: try {site[1]},{site[0]}"
            if swapped and offsets.min() > 20 * FARTHEST_M
            else "Move it to a road, or use streets that reach it"
        )
        raise InputError(f"{label} is {offsets.min() / 1000:,.1f} km from any road. {advice}.")
    if offsets[usable].min() > FARTHEST_M:
        raise InputError(
            f"{label} cannot be reached: the roads there are closed to trucks or do not join the "
            "streets to serve. Move it, or use streets that reach it."
        )
    vertices = np.flatnonzero(usable[streets.street_of_vertex])
    apart = distance_m(streets.lonlat[vertices], np.array(site[::-1]))
    best = np.lexsort((apart, ~allowed[vertices]))[0]
    if offsets[usable].min() > offsets.min() + 30:
        report.warn(
            f"{label} is on a road that cannot be reached; using one {apart[best]:,.0f} m away."
        )
    elif apart[best] > NOTABLE_M:
        report.warn(f"{label} was moved {apart[best]:,.0f} m to the nearest point of a road.")
    return int(vertices[best])
