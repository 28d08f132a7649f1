"""Downloading roads and buildings from Overpass, one tile at a time."""

import math
from collections.abc import Iterable
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocarp.errors import ServiceError
from geocarp.inputs.option_values import PATH_CLASSES, ROAD_CLASSES
from geocarp.osm.collector import RIVERS, Collector
from geocarp.osm.extract import VEHICLE_KEYS, Bounds
from geocarp.osm.formats.overpass_json import MalformedObjectError, Reply, collect_reply
from geocarp.osm.services import tile_cache
from geocarp.osm.services.overpass import OVERPASS, Overpass, TooMuchError
from geocarp.osm.services.servers import shown
from geocarp.osm.services.tile_cache import Kept, Known, Tile
from geocarp.progress import Reporter

QUARTERINGS = 2
"""How often a tile that is too much for the server is cut into four."""
MEBIBYTES = (64, 128)
LAST_MEBIBYTES = (*MEBIBYTES, 512)
"""The memory declared, in turn. A busy server admits small queries first, and a city's tile needs
about 16. Only a tile that cannot be cut again asks for the server's usual amount."""


class Layer(NamedTuple):
    name: str
    tile_degrees: float
    statements: str
    statements_of_1_0: str

    def tile(self, bounds: Bounds) -> Tile:
        west, south, east, north = bounds
        box = f"{south:.6f},{west:.6f},{north:.6f},{east:.6f}"
        return Tile(*(f"{text.format(box=box)}out body qt;" for text in self[2:]))


def _ways(key: str, values: Iterable[str], having: str = "") -> str:
    return f'way["{key}"~"^({"|".join(values)})$"]{having}({{box}})'


_PATHS = "".join(_ways("highway", PATH_CLASSES[1:], f'["{key}"]') + ";" for key in VEHICLE_KEYS)
_BUILDINGS = '(nwr["building"]({box});node["addr:housenumber"]({box}););(._;>;);'
ROADS = Layer(
    "roads",
    0.12,
    f"({_ways('highway', (*ROAD_CLASSES, PATH_CLASSES[0]))};{_PATHS})->.roads;"
    'relation(bw.roads)["type"~"^restriction"]->.turns;'
    f"(.roads;way(r.turns);{_ways('waterway', RIVERS)};)->.ways;(.ways;node(w.ways);.turns;);",
    f"{_ways('highway', ROAD_CLASSES)}->.roads;"
    '(.roads;node(w.roads);relation(bw.roads)["type"~"^restriction"];);',
)
BUILDINGS = Layer("buildings", 0.05, _BUILDINGS, _BUILDINGS)


class Download:
    """One run's tiles, from the cache or else from a server. With `refresh`, all from a server."""

    def __init__(self, collector: Collector, report: Reporter, *, refresh: bool) -> None:
        self._collector, self._report, self._refresh = collector, report, refresh
        self._overpass = Overpass(collector, report)
        self._empty: list[Tile] = []
        self._dates: list[str] = []
        """Of each tile that had data."""
        self._out_of_reach = False

    @property
    def server(self) -> str | None:
        """The one in use, if any has been asked."""
        return self._overpass.servers.current if self._overpass.servers.answered else None

    def fetch(self, layer: Layer, region: BaseGeometry) -> None:
        west, south, east, north = region.bounds
        spans = east - west, north - south
        counts = (max(1, math.ceil(span / layer.tile_degrees)) for span in spans)
        parts = (region.intersection(shapely.box(*tile)) for tile in _grid(region.bounds, *counts))
        tiles = [part.bounds for part in parts if part.area > 0]
        for index, bounds in enumerate(tiles):
            which = f"tile {index + 1} of {len(tiles)}"
            self._report.stage(f"Downloading {layer.name}", index / len(tiles), which)
            self._fetch(layer, bounds, f"{layer.name}, {which}", QUARTERINGS)
            while self._dates and self._empty:  # servers that have nothing at all prove nothing
                tile_cache.remember_empty(self._empty.pop(), self._report)
        for date in self._dates if layer.name == ROADS.name else ():
            self._collector.add_date(date)

    def _fetch(self, layer: Layer, bounds: Bounds, what: str, quarterings: int) -> None:
        tile = layer.tile(bounds)
        known = tile_cache.recall_tile(tile)
        if not self._refresh and self._settled(tile, known, what):
            return
        if known is not Known.QUARTERED:
            try:
                reply = self._ask(tile, what, can_quarter=quarterings > 0)
            except TooMuchError as error:
                self._report.note(
                    f"Overpass ran out of {error.lacking} and sent only partial data for {what}. "
                    "Asking for it in four parts."
                )
            else:
                self._use(tile, reply, known, what)
                return
        for number, quarter in enumerate(_grid(bounds, 2, 2), 1):
            self._fetch(layer, quarter, f"{what}, part {number}", max(0, quarterings - 1))
            if number == (4 if isinstance(known, Kept) else 1):  # never in place of usable data
                tile_cache.remember_quartered(tile, self._report)

    def _settled(self, tile: Tile, known: Kept | Known, what: str) -> bool:
        """Whether the cache will do, after one try at checking a tile that is perhaps empty."""
        if isinstance(known, Kept):
            return self._use_kept(known)
        if known is not Known.PERHAPS_EMPTY:
            return known is Known.EMPTY
        if not self._out_of_reach:
            try:
                reply = self._overpass.ask(tile.statements, MEBIBYTES[0], what, once=True)
            except ServiceError:
                if self._overpass.servers.answered:
                    return False
                self._out_of_reach = True
            else:
                self._use(tile, reply, known, what)
                return True
        self._report.warn(
            "Part of the area is empty in the cache, and no server could be reached to confirm "
            "that. If streets are missing from the map, run again with a network."
        )
        return True

    def _use_kept(self, kept: Kept) -> bool:
        try:
            collect_reply(kept.reply, self._collector, "The cache")
        except MalformedObjectError:
            return False
        self._dates.append(kept.reply.date)
        self._collector.outdated |= kept.outdated
        lacks = ", by version 1.0, which left out pedestrian streets" * kept.outdated
        self._report.note(f"Using what was downloaded before{lacks}. --refresh fetches it anew.")
        return True

    def _ask(self, tile: Tile, what: str, *, can_quarter: bool) -> Reply:
        *smaller, largest = MEBIBYTES if can_quarter else LAST_MEBIBYTES
        eased = ("memory", "time") if can_quarter else ("memory",)
        for mebibytes in smaller:
            try:
                return self._overpass.ask(tile.statements, mebibytes, what, can_ease=eased)
            except TooMuchError as error:
                if error.lacking != "memory":
                    raise
            self._report.note(f"Overpass needs over {mebibytes} MiB for {what}. Asking for more.")
        return self._overpass.ask(tile.statements, largest, what, can_ease=eased * can_quarter)

    def _use(self, tile: Tile, reply: Reply, known: Kept | Known, what: str) -> None:
        confirmed = reply if reply.elements else self._second_opinion(tile, reply, what)
        if confirmed and confirmed.elements:
            tile_cache.remember_reply(tile, confirmed, self._report)
            self._dates.append(confirmed.date)
        elif isinstance(known, Kept) and self._use_kept(known):
            self._report.warn(f"Overpass now has nothing for {what}. The earlier download is used.")
        elif confirmed:
            self._empty.append(tile)

    def _second_opinion(self, tile: Tile, empty: Reply, what: str) -> Reply | None:
        """A user's server may cover one region only, so the rest of their list is asked too."""
        servers = self._overpass.servers
        first, doubtful = servers.current, False
        for url in () if OVERPASS.urls == OVERPASS.default_urls else OVERPASS.urls:
            if url != first and url not in servers.given_up:
                try:
                    reply = self._overpass.ask(tile.statements, MEBIBYTES[-1], what, among=[url])
                except ServiceError:
                    doubtful = True
                    continue
                if reply.elements:
                    return reply
        servers.current = first
        if doubtful:
            self._report.warn(
                f"{shown(first)} has nothing for {what}, and no other server could confirm that. "
                "If it covers only a region, streets are missing."
            )
        return None if doubtful else empty


def _grid(bounds: Bounds, columns: int, rows: int) -> list[Bounds]:
    across = pairwise(np.linspace(bounds[0], bounds[2], columns + 1).tolist())
    up = pairwise(np.linspace(bounds[1], bounds[3], rows + 1).tolist())
    return [(west, south, east, north) for (west, east), (south, north) in product(across, up)]
