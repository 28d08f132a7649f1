"""An Overpass server's answers to our queries for roads, worked out from OSM objects."""

import random
import re
from collections import Counter

import osmium
import shapely

from tests.support import services

_KINDS = {"n": "node", "w": "way", "r": "relation"}


def elements_of(path):
    elements = []
    for one in osmium.FileProcessor(path):
        element = {"type": _KINDS[one.type_str()], "id": one.id}
        if one.is_node():
            element |= {"lat": one.lat, "lon": one.lon}
        elif one.is_way():
            element["nodes"] = [node.ref for node in one.nodes]
        else:
            element["members"] = [
                {"type": _KINDS[m.type], "ref": m.ref, "role": m.role} for m in one.members
            ]
        elements.append(element | ({"tags": dict(one.tags)} if len(one.tags) else {}))
    return elements


class Planet:
    """Call it with a request. It sends the members of restrictions only if they are asked for."""

    def __init__(self, elements, date="2026-01-02"):
        self.date = date
        self.nodes, self.ways, self.relations = (
            {one["id"]: one for one in elements if one["type"] == kind} for kind in _KINDS.values()
        )
        lines = {
            way: [
                (self.nodes[n]["lon"], self.nodes[n]["lat"])
                for n in one["nodes"]
                if n in self.nodes
            ]
            for way, one in self.ways.items()
        }
        self._ids = [way for way, line in lines.items() if len(line) > 1]
        self._index = shapely.STRtree([shapely.LineString(lines[way]) for way in self._ids])

    def __call__(self, request):
        query = request["data"]
        classes = re.search(r'"highway"~"([^"]*)"', query)[1]
        crossing = self._index.query(shapely.box(*services.box_of(request)), "intersects")
        ways = {self._ids[row] for row in crossing}
        ways = {
            w for w in ways if re.search(classes, self.ways[w].get("tags", {}).get("highway", ""))
        }
        members = {
            key: {m["ref"] for m in one["members"] if m["type"] == "way"}
            for key, one in self.relations.items()
        }
        turns = [key for key in members if members[key] & ways]
        if "way(r.turns)" in query:
            ways |= {way for key in turns for way in members[key] if way in self.ways}
        nodes = {node for way in ways for node in self.ways[way]["nodes"] if node in self.nodes}
        chosen = (self.nodes, nodes), (self.ways, ways), (self.relations, turns)
        return {
            "osm3s": {"timestamp_osm_base": f"{self.date}T03:04:05Z"},
            "elements": [known[key] for known, keys in chosen for key in sorted(keys)],
        }


class Flaky:
    """Fails one request in three, taking the ways to fail in turn."""

    def __init__(self, answer, failures, seed):
        self._answer, self._failures, self._random = answer, failures, random.Random(seed)
        self.failed, self._seen = 0, Counter()

    def __call__(self, request):
        if "data" in request:
            self._seen[request["data"]] += 1
            assert self._seen[request["data"]] <= 2, "only a redirect may repeat a query"
        if self._random.random() >= 1 / 3:
            return self._answer(request)
        self.failed += 1
        failure = self._failures[(self.failed - 1) % len(self._failures)]
        return failure(request) if callable(failure) else failure
