"""Giving points to the streets that they belong to."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence

import numpy as np
import shapely

from geocarp.arrays import Flags, Floats, Ints
from geocarp.geometry import Plane
from geocarp.streets.structures import FAST_CLASSES
from geocarp.streets.table import StreetTable

NO_STREET = -1
REACH_M = 250.0


def can_have_homes(streets: StreetTable) -> Flags:
    """Nobody puts a bin on a motorway or a long bridge; a private lane's bins go to the street."""
    never = streets.of_class(FAST_CLASSES) | streets.structure
    return ~never & (streets.is_open | ~streets.of_class(("service",)))


class Matcher:
    def __init__(self, streets: StreetTable) -> None:
        self._plane = Plane(float(np.median(streets.lonlat[:, 1])))
        self._lines = self._plane.flat(streets.lines)
        self._real = streets.length_m > 0

    def nearest(self, lonlat: Floats, among: Flags | Ints, reach_m: float = REACH_M) -> Ints:
        """The nearest of these streets to each point, or NO_STREET if none is within reach."""
        rows = np.flatnonzero(among) if among.dtype == np.bool_ else among
        rows = rows[self._real[rows]]
        found = np.full(len(lonlat), NO_STREET)
        if len(rows) and len(lonlat):
            points = shapely.points(lonlat * self._plane.scale)
            tree = shapely.STRtree(self._lines[rows], node_capacity=4)
            (point, line), apart = tree.query_nearest(
                points, all_matches=False, return_distance=True
            )
            found[point[apart <= reach_m]] = rows[line[apart <= reach_m]]
        return found

    def prefer(
        self,
        found: Ints,
        lonlat: Floats,
        keys: Sequence[Hashable],
        streets_of: Mapping[Hashable, list[int]],
    ) -> None:
        """Move each point to the nearest street with its key (a name or way), if in reach."""
        members: dict[Hashable, set[int]] = {}
        astray = defaultdict(list)
        for index, (key, street) in enumerate(zip(keys, found.tolist(), strict=True)):
            if key in streets_of:
                if key not in members:
                    members[key] = set(streets_of[key])
                if street not in members[key]:
                    astray[key].append(index)
        for key, indices in astray.items():
            better = self.nearest(lonlat[indices], np.array(streets_of[key]))
            found[indices] = np.where(better == NO_STREET, found[indices], better)
