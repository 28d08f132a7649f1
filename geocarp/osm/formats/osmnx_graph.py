"""Reading an osmnx graph, simplified or not, projected or not."""

from itertools import count
from pathlib import Path
from typing import Any

from geocarp.errors import InputError
from geocarp.inputs.option_values import ROAD_CLASSES
from geocarp.osm.collector import Collector
from geocarp.osm.extract import Tags

_NOT_TAGS = ("geometry", "osmid", "length", "reversed", "oneway", "from", "to")


def load_graphml(path: Path) -> Any:
    import osmnx

    try:
        return osmnx.load_graphml(path)
    except Exception:  # the XML parser, networkx and osmnx each fail in their own way
        raise InputError(f"{path} is cut off or was not saved by osmnx. Save it again.") from None


def collect_graph(graph: Any, collector: Collector) -> None:
    try:
        _collect(graph, collector)
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError, RuntimeError):
        raise InputError(
            "The graph is not one of osmnx's: it needs a 'crs', nodes with 'x' and 'y', and edges "
            "with 'highway'. For a plain graph with costs and demands, use geocarp.solve."
        ) from None


def _collect(graph: Any, collector: Collector) -> None:
    from pyproj import Transformer

    collector.from_graph = True
    collector.add_date(str(graph.graph.get("created_date")))
    to_degrees = Transformer.from_crs(graph.graph["crs"], 4326, always_xy=True).transform
    for node, data in graph.nodes(data=True):
        collector.add_node(int(node), *to_degrees(float(data["x"]), float(data["y"])))
        collector.tag_node(int(node), _tags(data))
    spare_ids = count(min([0, *map(int, graph.nodes)]) - 1, -1)
    seen = set()
    for part, (tail, head, data) in enumerate(graph.edges(data=True), 1):
        tail, head = data.get("from", tail), data.get("to", head)
        start = float(graph.nodes[tail]["x"]), float(graph.nodes[tail]["y"])
        points = [point[:2] for point in data["geometry"].coords] if data.get("geometry") else []
        if points and points[0] != start and points[-1] == start:
            points.reverse()
        ways = data.get("osmid", 0)
        way = int(min(ways) if isinstance(ways, list) else ways)
        oneway = str(data.get("oneway")).lower() in ("true", "yes", "1")
        key = way, frozenset((tail, head)), frozenset(points[1:-1])
        if key in seen and not oneway:  # osmnx holds a two-way street once in each direction
            continue
        seen.add(key)
        inner = [next(spare_ids) for _ in points[1:-1]]
        for node, point in zip(inner, points[1:-1], strict=True):
            collector.add_node(node, *to_degrees(*point))
        tags = _tags(data) | {"oneway": "yes" if oneway else "no"}
        if isinstance(ways, list):  # only some of the merged ways need be a bridge or tunnel
            tags |= {"bridge": "no", "tunnel": "no"}
        if isinstance(kinds := data.get("highway"), list) and tags["highway"] not in ROAD_CLASSES:
            collector.mixed_edges += any(kind in ROAD_CLASSES for kind in kinds)
            continue
        collector.add_way(way, [int(tail), *inner, int(head)], tags, part)


def _tags(data: dict[str, Any]) -> Tags:
    """Where merged ways differed, osmnx keeps a list in no set order; the strictest counts."""
    return {
        key: min(map(str, value), key=_strictness) if isinstance(value, list) else str(value)
        for key, value in data.items()
        if key not in _NOT_TAGS and value is not None and value == value
    }


def _strictness(value: str) -> tuple[bool, bool, bool, int, str]:
    """Lowest first: bans, then paths before roads, and small numbers before large."""
    size = len(value.partition(".")[0]) if value[:1].isdigit() else 0
    return (
        value not in ("no", "private"),
        value in ROAD_CLASSES,
        value != "residential",
        size,
        value,
    )
