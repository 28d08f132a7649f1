"""Gathering OSM objects, in any order and with repeats, into an extract."""

import datetime
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocarp.arrays import Flags, Floats, Ints
from geocarp.errors import InputError
from geocarp.inputs.option_values import PATH_CLASSES, ROAD_CLASSES
from geocarp.osm.extract import (
    SIZE_LIMITS,
    VEHICLE_KEYS,
    Bounds,
    Buildings,
    Extract,
    Restriction,
    Tags,
)
from geocarp.osm.scenery import SceneryCollector

Member = tuple[str, int, str]
"""The first letter of its type, its id and its role."""

OBSTACLE_KEYS = (
    "barrier",
    *(key + kind for key in SIZE_LIMITS for kind in ("", ":hgv", ":physical", ":conditional")),
)
HOME_KEYS = ("building", "addr:housenumber")
MOST_WAYS = 2_000_000
FIRST_OSM_YEAR = 2004
UNITS_PER_DEGREE = 10_000_000
RIVERS = ("river", "canal")
_ROADS = frozenset((*ROAD_CLASSES, "pedestrian"))


def _is_road(tags: Tags) -> bool:
    """A pedestrian street is kept whatever its tags, since the user may allow it."""
    highway = tags.get("highway")
    may_admit = highway in PATH_CLASSES and any(key in tags for key in VEHICLE_KEYS)
    return (highway in _ROADS or may_admit) and tags.get("area") != "yes"


class Collector:
    def __init__(self, *, buildings: bool) -> None:
        self.wants_buildings = buildings
        self.nodes = array("q")
        """Id, x and y of each node in turn, the position in ten-millionths of a degree."""
        self.scenery = SceneryCollector()
        self.from_graph = False
        self.outdated = False
        """Whether some of it was downloaded by version 1.0, which asked for less."""
        self.broken_ways = self.mixed_edges = 0
        self.stated_box: Bounds | None = None
        """What a file says that it covers."""
        self.dates: set[datetime.date] = set()
        self._other_ways: set[int] = set()
        self._roads: dict[object, tuple[int, Sequence[int], Tags]] = {}
        self._rivers: dict[int, Sequence[int]] = {}
        self._node_tags: dict[int, Tags] = {}
        self._restrictions: dict[int, Restriction] = {}
        self._roles: dict[int, str] = {}
        """Of the ways that outline a building relation. Relations must come before ways."""
        self._outlines: dict[int, Sequence[int]] = {}
        self._homes: dict[tuple[str, int], tuple[list[int], Tags]] = {}

    def add_date(self, text: str) -> None:
        """Programs that know no date write that of 1970, or none."""
        with suppress(ValueError):
            if (date := datetime.date.fromisoformat(text[:10])).year > FIRST_OSM_YEAR:
                self.dates.add(date)

    def add_node(self, node: int, lon: float, lat: float) -> None:
        if not (abs(lon) <= 180 and abs(lat) <= 90):
            raise ValueError(f"node {node} is not in longitude and latitude")
        self.nodes.extend((node, round(lon * UNITS_PER_DEGREE), round(lat * UNITS_PER_DEGREE)))

    def tag_node(self, node: int, tags: Tags) -> None:
        self.scenery.add_node(node, tags)
        if any(key in tags for key in OBSTACLE_KEYS):
            self._node_tags[node] = tags
        if self.wants_buildings and any(key in tags for key in HOME_KEYS):
            self._homes["n", node] = [], tags

    def add_way(self, way: int, nodes: Sequence[int], tags: Tags, part: int = 0) -> None:
        """`part` tells apart pieces of one way, for sources that hold it in pieces."""
        if "highway" not in tags or way in self.scenery.shores:
            self.scenery.add_way(way, nodes, tags)
        if _is_road(tags):
            self._roads[(way, part) if part else way] = way, array("q", nodes), tags
            if len(self._roads) > MOST_WAYS:
                raise InputError(
                    f"There are over {MOST_WAYS:,} roads here, which is the limit. "
                    "Choose a city with --boundary, --bbox or --place."
                )
        elif tags.get("waterway") in RIVERS and tags.get("tunnel", "no") == "no":
            self._rivers[way] = array("q", nodes)
        elif not self.wants_buildings or not ("building" in tags or way in self._roles):
            self._other_ways.add(way)
        else:
            self._outlines[way] = array("q", nodes)
            if "building" in tags and self._roles.get(way) != "outer":
                self._homes["w", way] = [way], tags

    def add_relation(self, relation: int, members: Iterable[Member], tags: Tags) -> None:
        by_role = defaultdict(list)
        for kind, member, role in members:
            by_role[kind, role].append(member)
        self.scenery.add_relation(relation, by_role["w", "outer"] + by_role["w", "inner"], tags)
        if tags.get("type", "").startswith("restriction"):
            roles = ("w", "from"), ("n", "via"), ("w", "via"), ("w", "to")
            starts, via_nodes, via_ways, ends = (tuple(by_role[role]) for role in roles)
            self._restrictions[relation] = Restriction(
                relation, tags, starts, via_nodes, via_ways, ends
            )
        elif self.wants_buildings and "building" in tags and by_role["w", "outer"]:
            outer, inner = by_role["w", "outer"], by_role["w", "inner"]
            self._roles |= dict.fromkeys(inner, "inner") | dict.fromkeys(outer, "outer")
            self._homes["r", relation] = outer + inner, tags

    def locate(self, wanted: Ints) -> tuple[Flags, Floats]:
        """Whether each node is known, and where it is."""
        if not self.nodes:
            return np.zeros(len(wanted), np.bool_), np.zeros((len(wanted), 2))
        nodes = np.frombuffer(self.nodes, np.int64).reshape(-1, 3)
        order = np.argsort(nodes[:, 0], kind="stable")
        found = nodes[order[np.searchsorted(nodes[order, 0], wanted, "right") - 1]]
        known = (found[:, 0] == wanted) & (np.abs(found[:, 2]) <= 90 * UNITS_PER_DEGREE)
        return known, found[:, 1:] / UNITS_PER_DEGREE

    def extract(self, *, cut: bool = False) -> Extract:
        """Ways are split where nodes are missing, and counted unless an area was `cut` out."""
        roads = sorted(self._roads.values(), key=lambda road: road[0])
        node_ids, road = _flattened([nodes for _, nodes, _ in roads])
        known, lonlat = self.locate(node_ids)
        broken = {roads[row][0] for row in np.unique(road[~known]).tolist()}
        self.broken_ways = 0 if cut else len(broken)
        follows = np.zeros(len(road), np.bool_)
        follows[1:] = (road[1:] == road[:-1]) & known[:-1]
        run = np.cumsum(~follows)
        keep = known & ~(follows & (node_ids == np.roll(node_ids, 1)))
        keep &= np.bincount(run, weights=keep)[run] >= 2
        firsts = np.flatnonzero(np.diff(run[keep], prepend=-1))
        rows = road[keep][firsts].tolist()
        return Extract(
            way_ids=np.array([roads[row][0] for row in rows], np.int64),
            way_tags=[roads[row][2] for row in rows],
            offsets=np.append(firsts, keep.sum()),
            node_ids=node_ids[keep],
            lonlat=lonlat[keep],
            node_tags=self._node_tags,
            restrictions=self._marked_restrictions(broken if cut else set()),
            rivers=self._river_steps(),
            from_graph=self.from_graph,
        )

    def _river_steps(self) -> list[BaseGeometry]:
        if not self._rivers:
            return []
        node_ids, river = _flattened([self._rivers[way] for way in sorted(self._rivers)])
        known, lonlat = self.locate(node_ids)
        steps = np.flatnonzero((river[1:] == river[:-1]) & known[1:] & known[:-1])
        return list(shapely.linestrings(lonlat[np.column_stack([steps, steps + 1])]))

    def _marked_restrictions(self, cut_short: set[int]) -> list[Restriction]:
        marked, excused = [], cut_short | self._other_ways
        for _, one in sorted(self._restrictions.items()):
            ways = {*one.from_ways, *one.via_ways, *one.to_ways}
            unfetched = self.outdated and not self._roads.keys() >= ways
            marked.append(replace(one, partial=unfetched or not excused.isdisjoint(ways)))
        return marked

    def buildings(self) -> Buildings:
        keys = sorted(self._homes)
        rings = [
            [node for way in self._homes[key][0] for node in self._outlines.get(way, ())]
            if key[0] != "n"
            else [key[1]]
            for key in keys
        ]
        node_ids, home = _flattened(rings)
        known, lonlat = self.locate(node_ids)
        present, home, sizes = np.unique(home[known], return_inverse=True, return_counts=True)
        if not len(present):
            return Buildings([], [])
        lonlat = lonlat[known]
        in_relation = np.array([keys[row][0] == "r" for row in present])[home]
        where = dict(
            zip(node_ids[known][in_relation].tolist(), lonlat[in_relation].tolist(), strict=True)
        )
        shapes = shapely.convex_hull(shapely.multipoints(lonlat, indices=home))
        simple = (sizes > 3) & np.array([keys[row][0] == "w" for row in present])
        if simple.any():
            numbers = np.cumsum(simple)[home[simple[home]]] - 1
            shapes[simple] = shapely.polygons(
                shapely.linearrings(lonlat[simple[home]], indices=numbers)
            )
        for index, row in enumerate(present.tolist()):
            if keys[row][0] == "r":  # its wings less its courtyards, or the hull if parts are lost
                ways = self._homes[keys[row]][0]
                lines = (self._outlines.get(way, ()) for way in ways)
                shapes[index] = _enclosed(lines, where) or shapes[index]
        return Buildings([self._homes[keys[row]][1] for row in present], list(shapes))


def _enclosed(lines: Iterable[Sequence[int]], where: dict[int, list[float]]) -> BaseGeometry:
    """The area that these lines of nodes enclose; empty if they do not close."""
    whole = [[where[node] for node in line] for line in lines if where.keys() >= set(line)]
    return shapely.build_area(shapely.MultiLineString([line for line in whole if len(line) > 1]))


def _flattened(lists: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    """All items in a row, and the list that each came from."""
    items = array("q")
    for one in lists:
        items.extend(one)
    sizes = np.array([len(one) for one in lists], np.int64)
    return np.array(items, np.int64), np.repeat(np.arange(len(lists)), sizes)
