"""Streets and points against polygons, such that polygons which tile a town share nothing.

Boundaries often run along the middle of a street. Everything is therefore taken to lie a tenth of a
millimetre to the north-east of where it does, which puts it on one side of every edge.
"""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocarp.arrays import Flags, Floats, Ints
from geocarp.streets.table import StreetTable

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
