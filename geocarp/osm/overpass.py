"""Downloading roads and buildings from Overpass, one tile at a time."""

import math
from contextlib import suppress
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np
import requests
import shapely
from shapely.geometry.base import BaseGeometry

from geocarp.errors import InputError, ServiceError
from geocarp.inputs.option_values import ROAD_CLASSES
from geocarp.osm import cache
from geocarp.osm.collector import Collector
from geocarp.osm.osm_file import Bounds
from geocarp.osm.overpass_json import PartialReplyError, collect_elements, parse_reply
from geocarp.osm.service import CONNECT_S, Service, UnusableReplyError, refuse_errors, user_agent
from geocarp.progress import Reporter

OVERPASS = Service("Overpass", "GEOCARP_OVERPASS_URL", "https://overpass-api.de/api")
QUERY_S = 180
QUARTERINGS = 2
"""How often a tile that is too much for the server is cut into four."""
_QUARTERED = b"quartered"


class Layer(NamedTuple):
    name: str
    tile_degrees: float
    query: str


ROADS = Layer(
    "roads",
    0.12,
    'way["highway"~"^(' + "|".join(ROAD_CLASSES) + ')$"]({box})->.roads;'
    '(.roads;node(w.roads);relation(bw.roads)["type"~"^restriction"];);',
)
BUILDINGS = Layer(
    "buildings", 0.05, '(nwr["building"]({box});node["addr:housenumber"]({box}););(._;>;);'
)


def download(layer: Layer, region: BaseGeometry, collector: Collector, report: Reporter) -> None:
    west, south, east, north = region.bounds
    counts = (max(1, math.ceil(span / layer.tile_degrees)) for span in (east - west, north - south))
    parts = (region.intersection(shapely.box(*tile)) for tile in _grid(region.bounds, *counts))
    tiles = [part.bounds for part in parts if part.area > 0]
    for index, tile in enumerate(tiles):
        report.stage(
            f"Downloading {layer.name}", index / len(tiles), f"tile {index + 1} of {len(tiles)}"
        )
        _fetch(layer, tile, collector, report, QUARTERINGS)


def _grid(bounds: Bounds, columns: int, rows: int) -> list[Bounds]:
    across = pairwise(np.linspace(bounds[0], bounds[2], columns + 1).tolist())
    up = pairwise(np.linspace(bounds[1], bounds[3], rows + 1).tolist())
    return [(west, south, east, north) for (west, east), (south, north) in product(across, up)]


def _fetch(
    layer: Layer, tile: Bounds, collector: Collector, report: Reporter, quarterings: int
) -> None:
    west, south, east, north = tile
    box = f"{south:.6f},{west:.6f},{north:.6f},{east:.6f}"
    query = f"[out:json][timeout:{QUERY_S}];{layer.query.format(box=box)}out body qt;"
    kept = cache.recall(query)
    if kept != _QUARTERED:
        with suppress(InputError):
            return collect_elements(parse_reply(kept or b"", "The cache"), collector, "The cache")
        try:
            return OVERPASS.ask(lambda: _send(query, collector, report), report)
        except PartialReplyError:
            if not quarterings:
                raise ServiceError(
                    "Overpass keeps running out of time or memory and sends only partial data. "
                    "Run again later (what was downloaded is kept), or use --osm FILE."
                ) from None
        report.note("Overpass sent only partial data for a tile. Asking for it in four parts.")
    for quarter in _grid(tile, 2, 2):
        _fetch(layer, quarter, collector, report, max(0, quarterings - 1))
        cache.remember(query, _QUARTERED, report)
    return None


def _send(query: str, collector: Collector, report: Reporter) -> None:
    response = requests.post(
        f"{OVERPASS.url.removesuffix('/interpreter')}/interpreter",
        data={"data": query},
        headers={"User-Agent": user_agent()},
        timeout=(CONNECT_S, QUERY_S + 30),
        hooks={"response": refuse_errors},
    )
    try:
        elements: list[Any] = parse_reply(response.content, "The reply")
        collect_elements(elements, collector, "The reply")
    except PartialReplyError:
        raise
    except InputError:
        raise UnusableReplyError from None
    cache.remember(query, response.content, report)
