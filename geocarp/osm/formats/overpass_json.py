"""Reading Overpass's JSON."""

import json
from typing import Any, NamedTuple

from geocarp.errors import InputError
from geocarp.osm.collector import Collector
from geocarp.osm.extract import Tags


class PartialReplyError(InputError):
    """Overpass ran out of time or memory, and sent what it had with a remark."""

    def __init__(self, name: str, remark: str) -> None:
        super().__init__(
            f"{name} is incomplete; Overpass remarked {remark[:120]!r}. Download it again."
        )
        self.remark = remark


class MalformedObjectError(InputError):
    """An element is no node, way or relation."""


class Reply(NamedTuple):
    content: bytes
    elements: list[Any]
    date: str
    """When the server's copy of OSM was last brought up to date, if it says."""


def parse_reply(content: bytes, name: str) -> Reply:
    try:
        reply = json.loads(content)
    except (ValueError, RecursionError):
        raise InputError(f"{name} is cut off or is not JSON. Download it again.") from None
    if not isinstance(reply, dict) or not isinstance(reply.get("elements"), list):
        raise InputError(
            f"{name} is JSON but not from Overpass. Give streets as OSM data, and an area in "
            "GeoJSON with --boundary."
        )
    if remark := reply.get("remark"):
        raise PartialReplyError(name, str(remark))
    about = reply.get("osm3s")
    date = about.get("timestamp_osm_base") if isinstance(about, dict) else ""
    return Reply(content, reply["elements"], str(date))


def collect_reply(reply: Reply, collector: Collector, name: str) -> None:
    try:
        for element in sorted(reply.elements, key=lambda element: element["type"] != "relation"):
            _collect(element, collector)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError, IndexError):
        raise MalformedObjectError(
            f"{name} holds a malformed OSM object. Download it again."
        ) from None


def _collect(element: dict[str, Any], collector: Collector) -> None:
    tags: Tags = {
        key: str(value).encode(errors="replace").decode()
        for key, value in (element.get("tags") or {}).items()
        if value is not None
    }
    if element["type"] == "node":
        collector.add_node(_id(element["id"]), float(element["lon"]), float(element["lat"]))
        if tags:
            collector.tag_node(_id(element["id"]), tags)
    elif element["type"] == "way":
        nodes = [_id(node) for node in element["nodes"]]
        for node, point in zip(nodes, element.get("geometry", ()), strict=False):  # `out geom`
            if point:
                collector.add_node(node, float(point["lon"]), float(point["lat"]))
        collector.add_way(_id(element["id"]), nodes, tags)
    elif element["type"] == "relation":
        members = [(m["type"][0], _id(m["ref"]), m.get("role")) for m in element.get("members", ())]
        collector.add_relation(_id(element["id"]), members, tags)
    elif element["type"] not in ("area", "count"):
        raise ValueError


def _id(value: Any) -> int:
    if not abs(number := int(value)) < 2**62:
        raise ValueError
    return number
