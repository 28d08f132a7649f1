"""Streets and points against polygons, such that polygons which tile a town share nothing.

Boundaries often run along the middle of a street. Everything is therefore taken to lie a tenth of a
millimetre to the north-east of where it does, which puts it on one side of every edge.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from geocarp.arrays import Flags, Floats, Ints, sums
from geocarp.streets.cutting import add_vertices
from geocarp.streets.table import StreetTable

OUTSIDE = -1
NUDGE = np.array([1e-9, 0.618e-9])


def in_zone(zone: BaseGeometry, lonlat: Floats) -> Flags:
    shapely.prepare(zone)
    return np.asarray(shapely.intersects_xy(zone, lonlat + NUDGE))


def crossings(streets: StreetTable, zone: BaseGeometry) -> tuple[Ints, Floats]:
    """The vertex before each place where a street crosses the zone's edge, and how far on it is."""
    corners, ring = shapely.get_coordinates(
        shapely.get_rings(shapely.get_parts(zone)), return_index=True
    )
    sides = np.stack([corners[:-1], corners[1:]], axis=1)[ring[:-1] == ring[1:]] - NUDGE
    index = shapely.STRtree(shapely.linestrings(sides))
    near = np.isin(streets.street_of_vertex, index.query(streets.lines, "intersects")[0])
    steps = np.flatnonzero(near & (streets.step_m > 0))
    ends = streets.lonlat[np.column_stack([steps, steps + 1])]
    step, side = index.query(shapely.linestrings(ends), "intersects")

    def cross(one: Floats, other: Floats) -> Floats:
        return np.asarray(one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0])

    along = sides[side, 1] - sides[side, 0]
    slant = cross(ends[step, 1] - ends[step, 0], along)
    reach = cross(sides[side, 0] - ends[step, 0], along)
    return steps[step][slant != 0], np.clip(reach[slant != 0] / slant[slant != 0], 0, 1)


class Stretches(NamedTuple):
    """Parts of streets, each in one polygon or, as OUTSIDE, in none."""

    polygon: Ints
    street: Ints
    begin_m: Floats
    end_m: Floats


def stretches_in(
    streets: StreetTable, polygons: NDArray[np.object_]
) -> tuple[Stretches, dict[tuple[int, int], float]]:
    """What lies in several polygons goes to the first. Also returns the metres that pairs share."""
    finer, middles = add_vertices(
        streets, *crossings(streets, shapely.GeometryCollection(list(polygons)))
    )
    steps = np.flatnonzero(finer.step_m > 0)
    polygon, inside = shapely.STRtree(shapely.points(middles[steps] + NUDGE)).query(
        polygons, "intersects"
    )
    first = np.full(len(steps), len(polygons))
    np.minimum.at(first, inside, polygon)
    shared: dict[tuple[int, int], float] = defaultdict(float)
    for at in np.flatnonzero(first[inside] != polygon).tolist():
        shared[int(first[inside[at]]), int(polygon[at])] += finer.step_m[steps[inside[at]]]
    first[first == len(polygons)] = OUTSIDE
    street = finer.street_of_vertex[steps]
    starts = (np.diff(street, prepend=-1) != 0) | (np.diff(first, prepend=-2) != 0)
    begin = finer.chainage_m[steps[starts]] - finer.chainage_m[finer.offsets[street[starts]]]
    end = begin + sums(np.cumsum(starts) - 1, finer.step_m[steps])
    return Stretches(first[starts], street[starts], begin, end), shared
