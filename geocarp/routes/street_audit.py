"""The audit's checks of short cuts, U-turns, sites and where waste lies, from the record alone."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geocarp.arrays import Flags, Ints
from geocarp.routes.record import Legs, PlanRecord, Shift, Site

PLAIN_REVERSAL_DEGREES = 151
PAST_EDGE_DEGREES = 1e-6


def street_violations(record: PlanRecord, summary: Mapping[str, Any]) -> Iterator[str]:
    yield from _sites(record)
    if record.settings.demand_from is None:
        yield from _drawn_waste(record)
    routes = [legs.directed for shift in record.shifts for legs in shift.all_legs]
    reversals = sum(_reversals(record, route) for route in routes)
    if isinstance(stated := summary.get("u_turns"), int) and stated < reversals:
        yield f"Totals: u_turns is given as {stated}, but trucks nearly reverse {reversals} times."


def _reversals(record: PlanRecord, route: Ints) -> int:
    streets = record.streets
    before, after = route[:-1], route[1:]
    between = np.abs(streets.headings[before ^ 1] - streets.headings[after])
    sharp = np.minimum(between, 360 - between) < 180 - PLAIN_REVERSAL_DEGREES
    sharp &= (streets.step_m[streets.end_vertices.flat[before ^ 1] - (~before & 1)] > 0) & (
        streets.step_m[streets.end_vertices.flat[after] - (after & 1)] > 0
    )
    return int(
        (sharp & (after != before ^ 1) & (streets.degree[streets.junctions.flat[after]] > 2)).sum()
    )


def _drawn_waste(record: PlanRecord) -> Iterator[str]:
    streets, has_waste = record.streets, record.waste.demand_kg > 0
    for street in np.flatnonzero(has_waste & streets.structure).tolist():
        yield f"Waste: {record.street_label(street)} is a long bridge or tunnel, and has waste."
    if record.area is not None:
        widened = record.area.buffer(PAST_EDGE_DEGREES)
        shapely.prepare(widened)
        outside = (
            ~shapely.intersects_xy(widened, streets.lonlat) & has_waste[streets.street_of_vertex]
        )
        for street in np.unique(streets.street_of_vertex[outside]).tolist():
            yield f"Waste: {record.street_label(street)} has waste, and reaches out of the area."


def _sites(record: PlanRecord) -> Iterator[str]:
    streets = record.streets
    kerbed = streets.is_open & ~streets.structure & ~streets.of_class(("motorway", "motorway_link"))
    for role, site in [
        *(("the depot", one) for one in record.depots),
        *(("a tip", tip) for tip in record.tips),
    ]:
        if kerbed.any() and site.node_id not in streets.end_nodes[kerbed]:
            yield f"Sites: {role} is where a truck cannot stop."


def short_cuts(record: PlanRecord) -> Iterator[tuple[Shift, str]]:
    """From an open road by a restricted one to an open road again, with nothing done between."""
    if not (record.restricted_turns or record.streets.restricted.any()):
        return
    network, restricted = _open_network(record), record.streets.restricted.ravel()
    on_network = set(record.streets.end_nodes.ravel()[network].tolist())
    size = len(restricted)
    gated = [before * size + after for before, after in record.restricted_turns]

    def needless(legs: Legs, origin: Site, goal: Site) -> Iterator[int]:
        route = legs.directed
        limited = restricted[route]
        limited[1:] |= np.isin(route[:-1] * size + route[1:], gated)
        came_openly, passed = origin.node_id in on_network, None
        for street, collects, is_limited in (
            zip(route.tolist(), legs.collect, limited, strict=True) if limited.any() else ()
        ):
            if is_limited and came_openly and passed is None:
                passed = street
            if network[street] and passed is not None:
                yield passed
            if network[street] or collects:
                came_openly, passed = network[street], None
        if passed is not None and goal.node_id in on_network:
            yield passed

    for shift in record.shifts:
        sites = record.sites_of(shift)
        for legs, origin, goal in zip(shift.all_legs, sites, sites[1:], strict=False):
            for street in needless(legs, origin, goal):
                label = record.street_label(street >> 1)
                yield shift, f"it uses {label}, which is for access only, as a short cut."


def _open_network(record: PlanRecord) -> Flags:
    """The longest set of directed streets that surely reach each other with no restricted road."""
    streets, size = record.streets, 2 * len(record.streets)
    usable = np.repeat(streets.is_open, 2) & ~streets.restricted.ravel()
    usable &= streets.with_the_flow | (not record.settings.traffic_rules)
    usable[[street for ban in record.banned_turns for street in ban[1:-1]]] = False
    rows, junction = np.flatnonzero(usable), streets.junctions.ravel()
    arrive, leave = (
        coo_array((np.ones(len(rows)), (rows, at)), shape=(size, len(streets.degree))).tocsr()
        for at in (junction[rows ^ 1], junction[rows])
    )
    before, after = (arrive @ leave.T).nonzero()
    barred = [turn[0] * size + turn[1] for turn in record.banned_turns + record.restricted_turns]
    free = ~np.isin(before.astype(np.int64) * size + after, barred)
    turns = coo_array((np.ones(free.sum()), (before[free], after[free])), shape=(size, size))
    labels = connected_components(turns, connection="strong")[1]
    circling = usable & (np.bincount(labels)[labels] > 1)
    longest = np.bincount(labels, np.repeat(streets.length_m, 2) * circling).argmax()
    return np.asarray(circling & (labels == longest))
