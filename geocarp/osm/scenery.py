"""Water and the names of places, by which a reader finds their way on the map."""

from array import array
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocarp.arrays import Flags, Floats, Ints

PLACES = ("city", "town", "borough", "suburb", "village", "quarter", "neighbourhood", "hamlet")
"""The larger first."""
WATER_TAGS = (("natural", "water"), ("waterway", "riverbank"), ("landuse", "reservoir"))
LINE_TAGS = (("waterway", "river"), ("waterway", "canal"), ("natural", "coastline"))
FINEST_DEGREES = 2e-5
MOST_POINTS, MOST_PLACES = 60_000, 3_000


class Place(NamedTuple):
    name: str
    rank: int
    """Its index in PLACES."""
    lon: float
    lat: float


class Scenery(NamedTuple):
    water: tuple[BaseGeometry, ...] = ()
    """Polygons; and lines for rivers, and for shores that do not close."""
    places: tuple[Place, ...] = ()


def is_water(tags: dict[str, str]) -> bool:
    return any(tags.get(key) == value for key, value in WATER_TAGS)


class SceneryCollector:
    """Relations must come before ways."""

    def __init__(self) -> None:
        self.shores: set[int] = set()
        """The ways that outline a relation of water."""
        self._places: dict[int, tuple[str, int]] = {}
        self._ways: dict[int, Sequence[int]] = {}
        self._waters: dict[tuple[str, int], list[int]] = {}
        self._lines: dict[int, bool] = {}
        """Whether each is coast."""

    def add_node(self, node: int, tags: dict[str, str]) -> None:
        if tags.get("place") in PLACES and tags.get("name"):
            self._places[node] = tags["name"][:80], PLACES.index(tags["place"])

    def add_way(self, way: int, nodes: Sequence[int], tags: dict[str, str]) -> None:
        if is_water(tags) and way not in self.shores:
            self._waters["w", way] = [way]
        elif (
            any(tags.get(key) == value for key, value in LINE_TAGS)
            and tags.get("tunnel", "no") == "no"
        ):
            self._lines[way] = tags.get("natural") == "coastline"
        elif way not in self.shores:
            return
        self._ways[way] = array("q", nodes)

    def add_relation(self, relation: int, ways: Iterable[int], tags: dict[str, str]) -> None:
        if is_water(tags):
            self._waters["r", relation] = own = list(ways)
            self.shores.update(own)

    def scenery(
        self, locate: Callable[[Ints], tuple[Flags, Floats]], frame: BaseGeometry
    ) -> Scenery:
        """What lies in the frame, thinned to a size that a page can hold."""
        if not self._ways and not self._places:
            return Scenery()
        sizes = [len(nodes) for nodes in self._ways.values()]
        known, lonlat = locate(
            np.array(
                [*(node for nodes in self._ways.values() for node in nodes), *self._places],
                np.int64,
            )
        )
        offsets = np.cumsum([0, *sizes]).tolist()
        runs = {
            way: _runs(lonlat[begin:end], known[begin:end])
            for way, begin, end in zip(self._ways, offsets, offsets[1:], strict=False)
        }
        shapes = []
        for _, ways in sorted(self._waters.items()):
            lines = shapely.MultiLineString([run for way in ways for run in runs.get(way, ())])
            shapes.append(shapely.build_area(lines) or lines)
        shapes += [run for way in sorted(self._lines) for run in runs[way]]
        shapes += _sea(
            [run for way, is_coast in sorted(self._lines.items()) if is_coast for run in runs[way]],
            frame,
        )
        places = [
            Place(name, rank, lon, lat)
            for (name, rank), found, (lon, lat) in zip(
                self._places.values(),
                known[offsets[-1] :],
                lonlat[offsets[-1] :].tolist(),
                strict=True,
            )
            if found and frame.intersects(shapely.Point(lon, lat))
        ]
        return Scenery(
            _thinned(shapes, frame),
            tuple(sorted(places, key=lambda one: (one.rank, one))[:MOST_PLACES]),
        )


def _runs(lonlat: Floats, known: Flags) -> list[BaseGeometry]:
    """A way's unbroken stretches."""
    stretches = np.split(np.arange(len(known)), np.flatnonzero(np.diff(known)) + 1)
    return [
        shapely.LineString(lonlat[rows]) for rows in stretches if len(rows) > 1 and known[rows[0]]
    ]


def _sea(coast: list[BaseGeometry], frame: BaseGeometry) -> list[BaseGeometry]:
    """The sea is on the right of a coastline. Where that breaks off, a face has land too."""
    if not coast:
        return []
    points, line = shapely.get_coordinates(coast, return_index=True)
    steps = np.flatnonzero(line[1:] == line[:-1])
    middles, right = (
        (points[steps] + points[steps + 1]) / 2,
        (points[steps + 1] - points[steps])[:, ::-1] * (1e-3, -1e-3),
    )
    faces = shapely.get_parts(
        shapely.polygonize(shapely.get_parts(shapely.union_all([*coast, frame.boundary])))
    )
    shapely.prepare(faces)
    wet, dry = (
        [shapely.contains_xy(face, middles + side * right).sum() for face in faces]
        for side in (1, -1)
    )
    return [face for face, sea, land in zip(faces, wet, dry, strict=True) if sea > 20 * land]


def _thinned(shapes: list[BaseGeometry], frame: BaseGeometry) -> tuple[BaseGeometry, ...]:
    parts = (
        shapely.get_parts(shapely.intersection(shapely.make_valid(shapes), frame))
        if shapes
        else np.empty(0, object)
    )
    tolerance = FINEST_DEGREES
    while True:
        parts = shapely.simplify(parts[shapely.length(parts) > 20 * tolerance], tolerance)
        if shapely.get_num_coordinates(parts).sum() <= MOST_POINTS:
            rounded = shapely.transform(parts, lambda lonlat: lonlat.round(5))
            return tuple(one for one in rounded if one.geom_type in ("Polygon", "LineString"))
        tolerance *= 2
