"""Cutting streets into pieces: at given places, and where one is too heavy for a truck."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from geocarp.arrays import Flags, Floats, Ints
from geocarp.streets.table import VERTEX_COLUMNS, StreetTable, vertex_ranges

SAME_POINT_M = 0.05


def cut_at(streets: StreetTable, cuts: Flags) -> tuple[StreetTable, Ints]:
    """The table cut at the flagged vertices, and the street that each piece comes from."""
    opens, closes = np.zeros((2, len(cuts)), np.bool_)
    opens[streets.end_vertices[:, 0]] = closes[streets.end_vertices[:, 1]] = True
    if not (cuts := cuts & ~opens & ~closes).any():
        return streets, np.arange(len(streets))
    first, last = np.flatnonzero(opens | cuts), np.flatnonzero(closes | cuts)
    vertices, offsets = vertex_ranges(first, last)
    parent = streets.street_of_vertex[first]
    way_ids = streets.way_ids[vertices]
    way_ids[offsets[1:] - 1] = way_ids[offsets[1:] - 2]
    rows = parent.tolist()
    columns: dict[str, Any] = {
        name: [column[row] for row in rows] if isinstance(column, list) else column[parent]
        for name in {one.name for one in fields(streets)} - set(VERTEX_COLUMNS)
        if len(column := getattr(streets, name))
    }
    columns |= {"node_ids": streets.node_ids[vertices], "lonlat": streets.lonlat[vertices]}
    return StreetTable(**columns, offsets=offsets, way_ids=way_ids), parent


def add_vertices(
    streets: StreetTable, vertex: Ints, fraction: Floats
) -> tuple[StreetTable, Floats]:
    """With a vertex so far along each of these steps; and the middle of each step, unrounded."""
    source, along = _merged(streets, vertex, fraction)
    exact = _between(streets, source, along)
    return _with_points(streets, source, along), (exact + np.roll(exact, -1, axis=0)) / 2


def cut_within(
    streets: StreetTable, vertex: Ints, fraction: Floats
) -> tuple[StreetTable, Ints, Ints]:
    """As `cut_at`, but so far along these steps. Also returns the node at each cut."""
    source, along = _merged(streets, vertex, fraction)
    finer, places, wanted = _with_points(streets, source, along), source + along, vertex + fraction
    after = np.searchsorted(places, wanted).clip(1, len(places) - 1)
    nearest = after - (wanted - places[after - 1] < places[after] - wanted)
    cuts = np.zeros(len(places), np.bool_)
    cuts[nearest] = True
    return *cut_at(finer, cuts), finer.node_ids[nearest]


def cut_heavy(streets: StreetTable, burden: Floats) -> tuple[StreetTable, Ints]:
    """Cut each street whose burden is over 1 into pieces of 1 at most.

    Cuts fall on OSM nodes; points are added only within a step that is too heavy on its own.
    """
    heavy = np.flatnonzero(burden > 1)
    per_metre = np.zeros(len(streets))
    per_metre[heavy] = burden[heavy] / streets.length_m[heavy]
    # Added points are rounded to a centimetre, which can lengthen a step a little.
    steps = (streets.step_m + 0.03) * per_metre[streets.street_of_vertex] * (streets.step_m > 0)
    streets = _subdivided(streets, np.ceil(steps / 0.995).astype(np.int64).clip(1))
    steps = streets.step_m * per_metre[streets.street_of_vertex]
    cuts = np.zeros(len(steps), np.bool_)
    for street in heavy:
        carried, even = 0.0, burden[street] / np.ceil(burden[street])
        for vertex in range(*streets.end_vertices[street]):
            if carried + steps[vertex] > 0.998 or carried + steps[vertex] / 2 > even:
                cuts[vertex], carried = True, 0.0
            carried += steps[vertex]
    return cut_at(streets, cuts)


def _subdivided(streets: StreetTable, parts: Ints) -> StreetTable:
    """With the step from each vertex divided into so many equal parts."""
    source = np.repeat(np.arange(len(parts)), parts)
    along = (np.arange(len(source)) - (np.cumsum(parts) - parts)[source]) / parts[source]
    return _with_points(streets, source, along)


def _merged(streets: StreetTable, vertex: Ints, fraction: Floats) -> tuple[Ints, Floats]:
    """The old vertices and the new in order, without any that is as good as on the one before."""
    new = np.minimum(fraction, 1 - fraction) * streets.step_m[vertex] >= SAME_POINT_M
    source = np.concatenate([np.arange(len(streets.lonlat)), vertex[new]])
    along = np.concatenate([np.zeros(len(streets.lonlat)), fraction[new]])
    order = np.lexsort((along, source))
    source, along = source[order], along[order]
    apart = (along == 0) | (np.diff(along, prepend=0) * streets.step_m[source] >= SAME_POINT_M)
    return source[apart], along[apart]


def _between(streets: StreetTable, source: Ints, along: Floats) -> Floats:
    following = np.minimum(source + 1, len(streets.lonlat) - 1)
    return streets.lonlat[source] + along[:, None] * (
        streets.lonlat[following] - streets.lonlat[source]
    )


def _with_points(streets: StreetTable, source: Ints, along: Floats) -> StreetTable:
    if not (added := along > 0).any():
        return streets
    lonlat, node_ids = streets.lonlat[source], streets.node_ids[source]
    lonlat[added] = np.round(_between(streets, source[added], along[added]), 7)
    node_ids[added] = min(0, streets.node_ids.min()) - 1 - np.arange(added.sum())
    return replace(
        streets,
        offsets=np.searchsorted(source, streets.offsets),
        node_ids=node_ids,
        way_ids=streets.way_ids[source],
        lonlat=lonlat,
    )
