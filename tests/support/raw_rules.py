"""Traffic rules read straight from an OSM file, with none of geocarp's code."""

from itertools import pairwise

import osmium


def _point(location):
    return location.x, location.y


def rule_breaks(path, routes):
    """Steps that run against a one-way street, and the ids of the restrictions that are broken."""
    points = {
        node.id: _point(node.location) for node in osmium.FileProcessor(path, osmium.osm.NODE)
    }
    ways, legal = {}, set()
    for way in osmium.FileProcessor(path, osmium.osm.WAY).with_filter(
        osmium.filter.KeyFilter("highway")
    ):
        line = [points.get(node.ref) for node in way.nodes]
        ways[way.id] = line if len(line) > 1 else None
        implied = (
            way.tags.get("junction") in ("roundabout", "circular")
            or way.tags["highway"] == "motorway"
        )
        oneway = way.tags.get("oneway", "yes" if implied else "no")
        for side, left in (("forward", "-1"), ("backward", "yes")):
            oneway = left if way.tags.get(f"motor_vehicle:{side}") == "no" else oneway
        legal.update(pairwise(line) if oneway != "-1" else ())
        legal.update(pairwise(line[::-1]) if oneway not in ("yes", "true", "1") else ())
    tracks = []
    for _, legs in routes.groupby(["day", "truck"]):
        coordinates = [
            legs.geometry.iloc[0].coords[0],
            *(p for line in legs.geometry for p in line.coords[1:]),
        ]
        tracks.append([(round(lon * 1e7), round(lat * 1e7)) for lon, lat in coordinates])
    known = set(points.values())
    tracks = [[point for point in track if point in known] for track in tracks]
    wrong_way = [
        step
        for track in tracks
        for step in pairwise(track)
        if step not in legal and step[0] != step[1]
    ]
    visits = {}
    for track in tracks:
        for position, step in enumerate(pairwise(track)):
            visits.setdefault(step, []).append((track, position))
    broken, checked = [], 0
    for relation in osmium.FileProcessor(path, osmium.osm.RELATION):
        rule = relation.tags.get("restriction:hgv", relation.tags.get("restriction", ""))
        shape = (
            _shape(relation, ways, points)
            if rule and "hgv" not in relation.tags.get("except", "")
            else None
        )
        if shape:
            approach, exits = shape
            for track, position in visits.get(tuple(approach[:2]), ()):
                ahead = track[position : position + len(approach) + 1]
                if ahead[:-1] == approach:
                    checked += 1
                    if (ahead[-1] in exits) == rule.startswith("no_"):
                        broken.append(relation.id)
    return wrong_way, broken, checked


def _shape(relation, ways, points):
    """The points that lead into a well-formed restriction, and those that begin its exit."""
    role = {name: [m for m in relation.members if m.role == name] for name in ("from", "via", "to")}
    if not role["via"] or len(role["from"]) != 1 or len(role["to"]) != 1:
        return None
    start, end = ways.get(role["from"][0].ref), ways.get(role["to"][0].ref)
    middle = [[points.get(m.ref)] if m.type == "n" else ways.get(m.ref) for m in role["via"]]
    if not start or not end or not all(middle):
        return None
    for line in (start, start[::-1]):
        approach = line[-2:]
        for part in middle:
            part = part if part[0] == approach[-1] else part[::-1]
            approach = approach + part[1:] if part[0] == approach[-1] else [None]
        exits = {one[1] for one in (end, end[::-1]) if one[0] == approach[-1]}
        if None not in approach and exits:
            return approach, exits
    return None
