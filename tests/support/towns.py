"""Small made-up towns, as OSM files. One unit of x or y is 0.001 degrees, about 111.2 m."""

import json
from xml.sax.saxutils import quoteattr

import geocarp

LON, LAT, UNIT = 100.0, 0.0, 0.001
BLOCK_M = 111.195


def site(x, y):
    return round(LAT + y * UNIT, 7), round(LON + x * UNIT, 7)


class Town:
    def __init__(self):
        self.nodes, self.node_tags, self.ways, self.relations = {}, {}, [], []

    def node(self, point, **tags):
        node = self.nodes.setdefault(point, len(self.nodes) + 1)
        self.node_tags.setdefault(node, {}).update(tags)
        return node

    def way(self, *points, **tags):
        """Double underscores in a tag's key stand for a colon."""
        tags = {key.replace("__", ":"): value for key, value in tags.items()}
        tags = tags if "building" in tags else {"highway": "residential", **tags}
        tags = {key: value for key, value in tags.items() if value is not None}
        self.ways.append((len(self.ways) + 101, [self.node(point) for point in points], tags))
        return self.ways[-1][0]

    def building(self, x, y, side=0.1, **tags):
        corners = (x, y), (x + side, y), (x + side, y + side), (x, y + side), (x, y)
        return self.way(*corners, **{"building": "yes", **tags})

    def restrict(self, start, via, end, **tags):
        """`via` is a point, or a list of ways."""
        middle = (
            [("way", way) for way in via] if isinstance(via, list) else [("node", self.node(via))]
        )
        members = [("way", start, "from"), *((*one, "via") for one in middle), ("way", end, "to")]
        tags = {"type": "restriction", **{key.replace("__", ":"): v for key, v in tags.items()}}
        self.relations.append((len(self.relations) + 9001, members, tags))

    def elements(self):
        nodes = [
            {
                "type": "node",
                "id": node,
                "lat": site(*point)[0],
                "lon": site(*point)[1],
                "tags": self.node_tags[node],
            }
            for point, node in self.nodes.items()
        ]
        ways = [
            {"type": "way", "id": way, "nodes": refs, "tags": tags} for way, refs, tags in self.ways
        ]
        relations = [
            {
                "type": "relation",
                "id": relation,
                "members": [
                    dict(zip(("type", "ref", "role"), one, strict=True)) for one in members
                ],
                "tags": tags,
            }
            for relation, members, tags in self.relations
        ]
        return nodes + ways + relations

    def write(self, folder, name="town.json"):
        elements = self.elements()
        text = as_xml(elements) if name.endswith(".osm") else json.dumps({"elements": elements})
        (folder / name).write_text(text, encoding="utf-8")
        return folder / name

    def plan(self, folder, **options):
        return geocarp.plan(osm=self.write(folder), **{"effort": 0.05, **options})


def as_xml(elements):
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for one in elements:
        where = f' lat="{one["lat"]:.7f}" lon="{one["lon"]:.7f}"' if "lat" in one else ""
        lines.append(f'<{one["type"]} id="{one["id"]}"{where}>')
        lines += [f'<nd ref="{node}"/>' for node in one.get("nodes", ())]
        lines += [
            '<member type="{type}" ref="{ref}" role="{role}"/>'.format(**m)
            for m in one.get("members", ())
        ]
        lines += [
            f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in one.get("tags", {}).items()
        ]
        lines.append(f"</{one['type']}>")
    return "\n".join([*lines, "</osm>"])


def grid(size=4):
    """Streets named Row 0, Row 1, ... and Column 0, Column 1, ..., a block apart."""
    town = Town()
    for line in range(size):
        town.way(*((x, line) for x in range(size)), name=f"Row {line}")
        town.way(*((line, y) for y in range(size)), name=f"Column {line}")
    return town


def path_of(legs):
    """The points that these legs pass, in the town's units."""
    points = [
        legs.geometry.iloc[0].coords[0],
        *(p for line in legs.geometry for p in line.coords[1:]),
    ]
    return [(round((lon - LON) / UNIT, 3), round((lat - LAT) / UNIT, 3)) for lon, lat in points]


def passes_through(plan, *points):
    paths = [path_of(legs) for _, legs in plan.routes.groupby(["day", "truck"])]
    return any(
        tuple(path[k : k + len(points)]) == points for path in paths for k in range(len(path))
    )


def collected(plan):
    return plan.routes[plan.routes["action"] == "collect"]


def kg_by_name(plan):
    return collected(plan).groupby("name")["demand_kg"].sum().round(3).to_dict()


class Detour(Town):
    """From the depot at (0, 0) to one street at (1, 2): left at (1, 0), or round by (3, 0)."""

    def __init__(self, **shortcut):
        super().__init__()
        self.approach = self.way((0, 0), (1, 0), highway="tertiary")
        self.shortcut = self.way((1, 0), (1, 0.5), (1, 1), highway="tertiary", **shortcut)
        self.round = self.way((1, 0), (3, 0), (3, 1), (1, 1), highway="tertiary")
        self.onward = self.way((1, 1), (1, 2), highway="tertiary")
        self.way((1, 2), (1, 3), name="Homes")

    def takes_shortcut(self, folder, **options):
        plan = self.plan(folder, traffic_rules=True, depot=site(0, 0), **options)
        assert plan.summary["unserved_m"] == plan.summary["wrong_way_m"] == 0
        return passes_through(plan, (0, 0), (1, 0), (1, 0.5), (1, 1), (1, 2))


def grid_over(folder, box, lines=25):
    """The file of a grid of streets that fills a box of west, south, east and north."""
    town = grid(lines)
    elements = town.elements()
    for node, (x, y) in zip(elements, town.nodes, strict=False):
        node["lon"] = round(box[0] + (box[2] - box[0]) * x / (lines - 1), 7)
        node["lat"] = round(box[1] + (box[3] - box[1]) * y / (lines - 1), 7)
    (folder / "grid.json").write_text(json.dumps({"elements": elements}), encoding="utf-8")
    return folder / "grid.json"
