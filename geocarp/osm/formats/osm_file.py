"""Reading OSM's own formats, XML and PBF, through osmium."""

import bz2
import gzip
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import osmium
from osmium.filter import IdFilter, KeyFilter
from osmium.io import File, FileBuffer
from osmium.osm import NODE, RELATION, WAY

from geocarp.osm.collector import HOME_KEYS, OBSTACLE_KEYS, UNITS_PER_DEGREE, Collector
from geocarp.osm.extract import Bounds
from geocarp.osm.scenery import is_water
from geocarp.progress import Reporter

SIFTED_FROM_MB = 10
"""A smaller PBF file is quicker to read than to sift."""
LARGEST_BUFFER = 500_000_000
_REPORT_EVERY = 100_000
_OPENERS: dict[str, Callable[..., Any]] = {"osm": open, "osm.gz": gzip.open, "osm.bz2": bz2.open}

Pieces = Callable[[], Iterable[File | FileBuffer]]
"""Gives the file's content anew for each pass."""


def read_osm_file(
    path: Path, kind: str, collector: Collector, within: Bounds | None, report: Reporter
) -> None:
    """Each kind of object has a pass of its own, so their order in the file does not matter.

    With `within`, nothing outside that box is ever held, so the file may cover a country.
    """
    pieces = _pieces(path, kind, within, report)

    def objects(entities: Any, what: str, *keys: str) -> Iterator[Any]:
        count = 0
        for piece in pieces():
            processor = osmium.FileProcessor(piece, entities)
            for one in processor.with_filter(KeyFilter(*keys)) if keys else processor:
                if count % _REPORT_EVERY == 0:
                    report.stage("Reading streets", detail=f"{count:,} {what}" * bool(count))
                count += 1
                yield one

    west, south, east, north = (
        round(edge * UNITS_PER_DEGREE) for edge in within or (-180, -90, 180, 90)
    )
    add = collector.nodes.extend
    for node in objects(NODE, "nodes"):
        location = node.location
        if south <= (y := location.y) <= north and west <= (x := location.x) <= east:
            add((node.id, x, y))
    kept = set(collector.nodes[::3]) if within else None

    homes = HOME_KEYS if collector.wants_buildings else ()
    for node in objects(NODE, "tagged nodes", "place", *OBSTACLE_KEYS, *homes):
        if kept is None or node.id in kept:
            collector.tag_node(node.id, dict(node.tags))
    for relation in objects(RELATION, "relations", "type"):
        tags = relation.tags
        if (
            tags["type"].startswith("restriction")
            or is_water(dict(tags))
            or (homes and "building" in tags)
        ):
            members = [(member.type, member.ref, member.role) for member in relation.members]
            collector.add_relation(relation.id, members, dict(tags))
    header = osmium.FileProcessor(next(iter(pieces()))).header
    if (box := header.box()).valid():
        low, high = box.bottom_left, box.top_right
        collector.stated_box = low.lon, low.lat, high.lon, high.lat
    stated, last_edit = header.get("osmosis_replication_timestamp"), None
    for way in objects(
        WAY, "ways", *(() if homes else ("highway", "waterway", "natural", "landuse"))
    ):
        nodes = [node.ref for node in way.nodes]
        if kept is None or not kept.isdisjoint(nodes):
            collector.add_way(way.id, nodes, own := dict(way.tags))
            if not stated and "highway" in own:
                last_edit = max(last_edit or way.timestamp, way.timestamp)
    shores = {way for way in collector.scenery.shores if way > 0}
    for piece in pieces() if shores and not homes else ():  # they have no tags of their own
        outlines: Any = osmium.FileProcessor(piece, WAY).with_filter(IdFilter(shores))
        for way in outlines:
            collector.scenery.add_way(way.id, [node.ref for node in way.nodes], {})
    if not collector.dates:
        collector.add_date(stated or str(last_edit))


def _pieces(path: Path, kind: str, within: Bounds | None, report: Reporter) -> Pieces:
    """On Windows osmium cannot open a path beyond ASCII, so it gets the content of such a file."""
    name = str(path.resolve())
    if kind == "osm.pbf" and within and path.stat().st_size > SIFTED_FROM_MB * 1e6:
        from geocarp.osm.formats import pbf

        with suppress(pbf.UnusualFileError):
            cut = pbf.cut_pieces(path, within, report)
            return lambda: (FileBuffer(piece, kind) for piece in cut)
    if kind == "osm.pbf" and not name.isascii():
        from geocarp.osm.formats.pbf import whole_pieces

        return lambda: (FileBuffer(piece, kind) for piece in whole_pieces(path))
    if not name.isascii():
        with _OPENERS[kind](path, "rb") as file:
            content = file.read(LARGEST_BUFFER + 1)
        if len(content) <= LARGEST_BUFFER:
            return lambda: [FileBuffer(content, "osm")]
    return lambda: [File(name, kind)]
