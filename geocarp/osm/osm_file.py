"""Reading OSM's own formats, XML and PBF, through osmium."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import osmium
from osmium.filter import KeyFilter
from osmium.osm import NODE, RELATION, WAY

from geocarp.osm.collector import HOME_KEYS, OBSTACLE_KEYS, UNITS_PER_DEGREE, Collector
from geocarp.progress import Reporter

Bounds = tuple[float, float, float, float]
_REPORT_EVERY = 100_000


def read_osm_file(
    path: Path, kind: str, collector: Collector, within: Bounds | None, report: Reporter
) -> None:
    """Each kind of object has a pass of its own, so their order in the file does not matter.

    With `within`, nothing outside that box is ever held, so the file may cover a country.
    """

    def objects(entities: Any, what: str, *keys: str) -> Iterator[Any]:
        processor = osmium.FileProcessor(osmium.io.File(str(path.resolve()), kind), entities)
        for count, one in enumerate(processor.with_filter(KeyFilter(*keys)) if keys else processor):
            if count % _REPORT_EVERY == 0:
                report.stage("Reading streets", detail=f"{count:,} {what}")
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
    for node in objects(NODE, "tagged nodes", *OBSTACLE_KEYS, *homes):
        if kept is None or node.id in kept:
            collector.tag_node(node.id, dict(node.tags))
    for relation in objects(RELATION, "relations", "type"):
        tags = relation.tags
        if tags["type"].startswith("restriction") or (homes and "building" in tags):
            members = [(member.type, member.ref, member.role) for member in relation.members]
            collector.add_relation(relation.id, members, dict(tags))
    for way in objects(WAY, "ways", *(() if homes else ("highway",))):
        nodes = [node.ref for node in way.nodes]
        if kept is None or not kept.isdisjoint(nodes):
            collector.add_way(way.id, nodes, dict(way.tags))
