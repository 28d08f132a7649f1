"""Downloading water and place names. A plan can do without them, so nothing here is waited out."""

from contextlib import suppress

from geocarp.errors import GeocarpError
from geocarp.osm.collector import Collector
from geocarp.osm.extract import Bounds
from geocarp.osm.formats.overpass_json import collect_reply, parse_reply
from geocarp.osm.scenery import LINE_TAGS, PLACES, WATER_TAGS
from geocarp.osm.services import cache
from geocarp.osm.services.overpass import Overpass
from geocarp.progress import Reporter

MEBIBYTES, SECONDS = 128, 45


def download_scenery(
    bounds: Bounds, server: str | None, report: Reporter, *, refresh: bool
) -> Collector:
    """`server` is the one that has just sent roads. With none, only the cache is asked."""
    west, south, east, north = bounds
    box = f"({south:.6f},{west:.6f},{north:.6f},{east:.6f})"
    ways = "".join(f'way["{key}"="{value}"]{box};' for key, value in WATER_TAGS + LINE_TAGS)
    statements = (
        f'(node["place"~"^({"|".join(PLACES)})$"]["name"]{box};{ways}'
        f'relation["natural"="water"]{box};);(._;>;);out body qt;'
    )
    kept = cache.recall(statements)
    if server and (refresh or not kept):
        report.stage("Downloading water and place names")
        overpass = Overpass(fresh := Collector(buildings=False), Reporter(), seconds=SECONDS)
        try:
            reply = overpass.ask(
                statements, MEBIBYTES, "water and place names", among=[server], once=True
            )
        except GeocarpError:
            report.note(
                "Water and place names for the map could not be downloaded. --refresh tries again."
            )
        else:
            cache.remember(statements, reply.content, report)
            return fresh
    with suppress(GeocarpError):
        collect_reply(
            parse_reply(kept or b"", "The cache"), cached := Collector(buildings=False), "The cache"
        )
        return cached
    return Collector(buildings=False)
