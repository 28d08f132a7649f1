"""Distances and flat maps on a spherical Earth."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocarp.arrays import Floats

EARTH_RADIUS_M = 6_371_009
METRES_PER_DEGREE = math.radians(EARTH_RADIUS_M)


def distance_m(origins: Floats, destinations: Floats) -> Floats:
    """Great-circle distances between points given as longitude and latitude."""
    (lon1, lat1), (lon2, lat2) = np.radians(origins).T, np.radians(destinations).T
    half = (
        np.sin((lat2 - lat1) / 2) ** 2
        + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    )
    metres: Floats = 2 * EARTH_RADIUS_M * np.arcsin(np.sqrt(np.minimum(half, 1)))
    return metres


@dataclass(frozen=True)
class Plane:
    """A map in metres that is true near one latitude, which is close enough across a city."""

    latitude: float

    @classmethod
    def around(cls, shape: BaseGeometry) -> "Plane":
        return cls((shape.bounds[1] + shape.bounds[3]) / 2)

    @property
    def scale(self) -> Floats:
        shrink = max(0.01, math.cos(math.radians(self.latitude)))
        return np.array([shrink * METRES_PER_DEGREE, METRES_PER_DEGREE])

    def flat(self, shapes: Any) -> Any:
        return shapely.transform(shapes, lambda lonlat: lonlat * self.scale)

    def degrees(self, shapes: Any) -> Any:
        return shapely.transform(shapes, lambda metres: metres / self.scale)


def area_km2(shape: BaseGeometry) -> float:
    return float(Plane.around(shape).flat(shape).area) / 1e6


def widened(shape: BaseGeometry, metres: float) -> BaseGeometry:
    plane = Plane.around(shape)
    return plane.degrees(plane.flat(shape).buffer(metres, quad_segs=24))


def turn_degrees(arriving: Floats, leaving: Floats) -> Floats:
    """The turn from one heading to the next, from -180 (left) to 180 (right)."""
    return (leaving - arriving + 180) % 360 - 180
