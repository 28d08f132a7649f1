"""Finding what a plan collects on another table of streets, by their shapes alone.

Ids would not do: streets are numbered afresh for each plan, and OSM's ways get split and redrawn.
"""

from typing import NamedTuple

import numpy as np
import shapely

from geocarp.arrays import Flags, Floats, Ints, sums
from geocarp.geometry import Plane
from geocarp.routes.record import PlanRecord
from geocarp.streets.table import StreetTable
from geocarp.streets.twins import twins
from geocarp.waste.placement import Shares, joined

STEP_M, REACH_M, SAME_M = 10.0, 20.0, 0.2
ALIGNED = 0.8
"""The least cosine between an old street and the new one that it has become."""
SCRAP = 0.3
"""A new street of which less than this share was collected, and under two steps, is still new."""


class Collected(NamedTuple):
    """A plan's collecting legs, in driving order."""

    shift: Ints
    trip: Ints
    """Counted through the whole plan."""
    directed: Ints
    kerb: Ints


def collected_legs(record: PlanRecord) -> Collected:
    trips = [(index, trip.legs) for index, one in enumerate(record.shifts) for trip in one.trips]
    sizes = [int(legs.collect.sum()) for _, legs in trips]
    return Collected(
        np.repeat([index for index, _ in trips], sizes),
        np.repeat(np.arange(len(trips)), sizes),
        np.concatenate([legs.directed[legs.collect] for _, legs in trips]),
        np.concatenate([legs.kerbs[legs.collect] for _, legs in trips]),
    )


def overlay(record: PlanRecord, streets: StreetTable) -> Shares:
    """Row `2 * leg` is a collecting leg that runs forward on these streets, `2 * leg + 1` backward.

    A share is in metres, and `on_right` is the part of it at the forward kerb.
    """
    legs, old = collected_legs(record), record.streets
    twin = twins(old, streets)[legs.directed >> 1]
    same, changed = np.flatnonzero(twin >= 0), np.flatnonzero(twin < 0)
    metres = streets.length_m[twin[same] >> 1]
    found = [Shares(same, twin[same] >> 1, 0 * metres, metres, metres, (twin[same] & 1) * 1.0)]
    free = np.setdiff1d(np.arange(len(streets)), twin[same] >> 1)
    if len(changed) and len(free):
        near = _along(old, legs.directed[changed] >> 1, streets, free)
        found.append(near._replace(row=changed[near.row]))
    marks = joined(found)
    leg, turned = marks.row, marks.on_right.astype(np.int64)
    sided = record.waste.both_sides[legs.kerb[leg] >> 1]
    return marks._replace(
        row=2 * leg + (legs.directed[leg] & 1 ^ turned),
        on_right=np.where(sided, 1.0 - (legs.kerb[leg] & 1 ^ turned), 0.5),
    )


def _along(old: StreetTable, wanted: Ints, new: StreetTable, free: Ints) -> Shares:
    """Rows count the `wanted` streets. `on_right` is 1 where the new street runs the other way."""
    plane = Plane(float(new.lonlat[0, 1]))
    counts = np.ceil(old.length_m[wanted] / STEP_M).astype(np.int64).clip(3)
    row = np.repeat(np.arange(len(wanted)), counts)
    step_m = (old.length_m[wanted] / counts)[row]
    along = (np.arange(len(row)) - (np.cumsum(counts) - counts)[row] + 0.5) * step_m
    lines, short = plane.flat(new.lines[free]), free[new.length_m[free] < 2 * STEP_M]
    # A short street could fall between two steps, so the old one is also sampled at its middle.
    middles = shapely.points(new.points(short, new.length_m[short] / 2) * plane.scale)
    olds = plane.flat(old.lines[wanted])
    piece, own = shapely.STRtree(olds).query_nearest(middles, SAME_M, all_matches=False)
    share = np.nan_to_num(shapely.line_locate_point(olds[own], middles[piece], normalized=True))
    row, along = np.append(row, own), np.append(along, share * old.length_m[wanted[own]])
    step_m = np.append(step_m, new.length_m[short[piece]])
    points, headings = _on(old, wanted[row], along, plane)
    point, line = shapely.STRtree(lines).query_nearest(
        shapely.points(points), REACH_M, all_matches=False
    )
    street, row, step_m = free[line], row[point], step_m[point]
    reached = shapely.line_locate_point(lines[line], shapely.points(points[point]), normalized=True)
    reached = np.nan_to_num(reached) * new.length_m[street]
    cosine = (headings[point] * _on(new, street, reached, plane)[1]).sum(axis=1)
    aligned = np.abs(cosine) >= ALIGNED
    covered = sums(street, step_m * aligned, len(new))[street]
    kept: Flags = aligned & (covered >= np.minimum(2 * STEP_M, SCRAP * new.length_m[street]))
    begin, end = ((reached + side * step_m).clip(0, new.length_m[street]) for side in (-0.5, 0.5))
    return Shares(row, street, begin, end, step_m, (cosine < 0) * 1.0).take(kept)


def _on(streets: StreetTable, street: Ints, along_m: Floats, plane: Plane) -> tuple[Floats, Floats]:
    """Places so far along streets, in metres, and the unit heading there."""
    vertex = streets.locate(street, along_m)[0]
    stride = (streets.lonlat[vertex + 1] - streets.lonlat[vertex]) * plane.scale
    heading = stride / np.maximum(np.hypot(*stride.T), 1e-9)[:, None]
    return streets.points(street, along_m) * plane.scale, heading
