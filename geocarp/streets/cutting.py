"""Cutting streets into pieces: at given vertices, and where one is too heavy for a truck."""

from dataclasses import replace

import numpy as np

from geocarp.arrays import Flags, Floats, Ints
from geocarp.streets.table import StreetTable, vertex_ranges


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
    pieces = StreetTable(
        name=[streets.name[row] for row in rows],
        highway=[streets.highway[row] for row in rows],
        closed=[streets.closed[row] for row in rows],
        oneway=streets.oneway[parent],
        speed_kmh=streets.speed_kmh[parent],
        offsets=offsets,
        node_ids=streets.node_ids[vertices],
        way_ids=way_ids,
        lonlat=streets.lonlat[vertices],
    )
    return pieces, parent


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
    if (parts == 1).all():
        return streets
    starts = np.concatenate([[0], np.cumsum(parts)])
    source = np.repeat(np.arange(len(parts)), parts)
    along = (np.arange(len(source)) - starts[source]) / parts[source]
    added = along > 0
    lonlat, node_ids = streets.lonlat[source], streets.node_ids[source]
    step = streets.lonlat[source[added] + 1] - lonlat[added]
    lonlat[added] = np.round(lonlat[added] + along[added, None] * step, 7)
    node_ids[added] = min(0, streets.node_ids.min()) - 1 - np.arange(added.sum())
    return replace(
        streets,
        offsets=starts[streets.offsets],
        node_ids=node_ids,
        way_ids=streets.way_ids[source],
        lonlat=lonlat,
    )
