"""Spreading a row over streets: those in its polygon, along its line, or of its name."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import cKDTree

from geocarp.arrays import Flags, Floats, Ints, sums
from geocarp.carp.paths.components import connected_parts
from geocarp.geometry import Plane
from geocarp.inputs.tables.table import Shapes
from geocarp.streets.cutting import add_vertices
from geocarp.streets.table import StreetTable
from geocarp.streets.zones import NUDGE, crossings
from geocarp.waste.matching import can_have_homes
from geocarp.waste.placement import Shares, joined

LINE_STEP_M = 8.0
MOST_LINE_POINTS = 3_000_000
SCARCE = 0.1
"""Where the classes to serve are less than this share of a polygon's streets, all of
them have waste.
"""
FAR_APART_M = 1_000
SMALLEST_BLOCK_M2, KERB_M = 2_500, 20


def in_or_around(streets: StreetTable, polygons: Shapes, frontage: Floats) -> Shares:
    """A block is often drawn just inside its streets, and then takes those."""
    shares, plane = (
        _in_polygons(streets, polygons, frontage),
        Plane(float(np.median(streets.lonlat[:, 1]))),
    )
    flat = plane.flat(polygons)
    within_m = sums(shares.row, shares.end_m - shares.begin_m, len(polygons))
    blocks = np.flatnonzero(
        (within_m < shapely.length(flat) / 4) & (shapely.area(flat) > SMALLEST_BLOCK_M2)
    )
    if not len(blocks):
        return shares
    wider = _in_polygons(
        streets, plane.degrees(shapely.buffer(flat[blocks], KERB_M, quad_segs=2)), frontage
    )
    return joined(
        [shares.take(~np.isin(shares.row, blocks)), wider._replace(row=blocks[wider.row])]
    )


def _in_polygons(streets: StreetTable, polygons: Shapes, frontage: Floats) -> Shares:
    """Each polygon by the length of street in it; a street on its edge counts half.

    `frontage` is the share of each street that is lined with homes, by its class.
    """
    finer, middles = add_vertices(
        streets, *crossings(streets, shapely.GeometryCollection(list(polygons)))
    )
    possible = can_have_homes(streets)
    steps = np.flatnonzero((finer.step_m > 0) & possible[finer.street_of_vertex])
    sides = np.concatenate([middles[steps] + NUDGE, middles[steps] - NUDGE])
    row, side = shapely.STRtree(shapely.points(sides)).query(polygons, "intersects")
    pairs, counts = np.unique(
        row * len(middles) + steps[side % max(1, len(steps))], return_counts=True
    )
    row, step = np.divmod(pairs, len(middles))
    street, metres = finer.street_of_vertex[step], finer.step_m[step] * counts
    proper = metres * ~streets.of_class(("service",))[street]
    lined, roads = (
        sums(row, one, len(polygons))[row] for one in (metres * frontage[street], proper)
    )
    weight = np.select(
        [lined > SCARCE * roads, roads > 0], [metres * frontage[street], proper], metres
    )
    row, step, street, weight = (
        row[weight > 0],
        step[weight > 0],
        street[weight > 0],
        weight[weight > 0],
    )
    # Successive steps of one street make one share.
    starts = (np.diff(step, prepend=-2) != 1) | (np.diff(row, prepend=-1) != 0)
    first, run = np.flatnonzero(starts), np.cumsum(starts) - 1
    begin = finer.chainage_m[step[first]] - finer.chainage_m[finer.offsets[street[first]]]
    share = sums(run, weight) / sums(row, weight)[row[first]]
    return Shares(
        row[first],
        street[first],
        begin,
        begin + sums(run, finer.step_m[step]),
        share,
        np.full(len(first), 0.5),
    )


def line_points(lines: Shapes, plane: Plane) -> tuple[Ints, Floats, Floats, Floats]:
    """Points along the lines: each one's line, place, heading and length."""
    flat = plane.flat(lines)
    lengths = shapely.length(flat)
    counts = (
        np.ceil(lengths / max(LINE_STEP_M, lengths.sum() / MOST_LINE_POINTS))
        .astype(np.int64)
        .clip(1)
    )
    line, metres = np.repeat(np.arange(len(lines)), counts), np.repeat(lengths / counts, counts)
    corners, own = shapely.get_coordinates(flat, return_index=True)
    strides = np.hypot(*np.diff(corners, axis=0, prepend=corners[:1]).T)
    reached = np.cumsum(np.where(np.diff(own, prepend=-1), 1.0, strides))  # a metre between lines
    along = (
        reached[np.searchsorted(own, line)]
        + (np.arange(len(line)) - np.repeat(np.cumsum(counts) - counts, counts) + 0.5) * metres
    )
    behind, here, ahead = (
        np.column_stack([np.interp(along + shift * metres, reached, axis) for axis in corners.T])
        for shift in (-0.4, 0, 0.4)
    )
    heading = (ahead - behind) / np.maximum(np.hypot(*(ahead - behind).T), 1e-9)[:, None]
    return line, here / plane.scale, heading, metres


def streets_by_way(streets: StreetTable) -> dict[int, list[int]]:
    changes = np.diff(streets.way_ids, prepend=0) != 0
    changes[streets.offsets[:-1]] = True
    found = defaultdict(list)
    pairs = zip(
        streets.way_ids[changes].tolist(), streets.street_of_vertex[changes].tolist(), strict=True
    )
    for way, street in dict.fromkeys(pairs):
        if way:
            found[way].append(street)
    return dict(found)


def namesakes(streets: StreetTable, rows: Sequence[int], inside: Flags) -> list[Ints]:
    """Streets of one name, in groups that lie far apart. Only groups that touch the area count."""
    own = np.array(rows)
    own = own[streets.length_m[own] > 0]
    own = own if streets.structure[own].all() else own[~streets.structure[own]]
    groups = [own]
    if len(own) > 1:
        ends = streets.lonlat[streets.end_vertices[own].ravel()]
        ends = ends * Plane(float(ends[0, 1])).scale
        if np.hypot(*np.ptp(ends, axis=0)) > FAR_APART_M:
            pairs = cKDTree(ends).query_pairs(FAR_APART_M, output_type="ndarray") // 2
            labels = connected_parts(len(own), *pairs.T)
            groups = [own[labels == label] for label in np.unique(labels)]
    return [group for group in groups if inside[group].any()]
