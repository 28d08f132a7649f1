import bz2
import gzip
import json

import osmium
import osmnx
import pytest

import geocarp
from geocarp.osm import reading
from geocarp.osm.collector import Collector
from geocarp.osm.source import SAMPLE
from geocarp.progress import Reporter
from tests.support.towns import BLOCK_M, as_xml, grid


def summary(path=None, **options):
    plan = geocarp.plan(osm=path, solver="nphdc", **options)
    return {key: plan.summary[key] for key in ("collect_m", "demand_kg", "unserved_m")}


@pytest.fixture
def town():
    town = grid()
    town.way((3, 3), (3.5, 4), (4, 3), name="Crescent", oneway="yes")
    town.way((3, 3), (3.5, 2.5), (4, 3), name="Crescent")
    town.way((0, 0), (-1, 0), (-1, -1), (0, 0), name="Loop")
    return town


def test_every_format_gives_the_same_streets_and_draws(town, tmp_path):
    xml = town.write(tmp_path, "town.osm")
    (tmp_path / "town.osm.gz").write_bytes(gzip.compress(xml.read_bytes()))
    (tmp_path / "town.osm.bz2").write_bytes(bz2.compress(xml.read_bytes()))
    (tmp_path / "misnamed.txt").write_bytes(
        town.write(tmp_path).read_text(encoding="utf-8").encode("utf-16")
    )
    with osmium.SimpleWriter(tmp_path / "town.osm.pbf") as writer:
        for one in osmium.FileProcessor(xml):
            writer.add(one)
    graph = osmnx.simplify_graph(
        osmnx.graph_from_xml(xml, simplify=False), edge_attrs_differ=["osmid"]
    )
    osmnx.save_graphml(graph, tmp_path / "town.graphml")
    expected = summary(xml)
    for path in tmp_path.iterdir():
        assert summary(path) == expected, path.name
    for variant in (graph, osmnx.project_graph(graph), osmnx.convert.to_undirected(graph)):
        assert summary(graph=variant) == expected


@pytest.mark.parametrize("sign", [1, -1], ids=["reversed", "negative ids"])
def test_objects_in_any_order_and_as_editors_number_them(town, tmp_path, sign):
    elements = [
        one
        | {"id": sign * one["id"]}
        | ({"nodes": [sign * n for n in one["nodes"]]} if "nodes" in one else {})
        for one in reversed(town.elements())
    ]
    (tmp_path / "odd.osm").write_text(as_xml(elements), encoding="utf-8")
    assert summary(tmp_path / "odd.osm") == summary(town.write(tmp_path))


def test_only_roads_for_trucks_are_kept(tmp_path):
    town = grid(2)
    town.building(0.2, 0.2)
    for tags in (
        {"highway": "footway"},
        {"area": "yes"},
        {"highway": "service", "service": "driveway"},
    ):
        town.way((0, 0), (0.5, 0.5), (1, 1), **tags)
    assert summary(town.write(tmp_path), serve="residential,service")["collect_m"] == pytest.approx(
        4 * BLOCK_M, abs=0.01
    )


def test_a_missing_node_breaks_its_way_and_is_reported(tmp_path):
    town = grid(3)
    town.way((0, 0), (0, -1), (1, -5), (2, -1), (2, 0))
    del town.nodes[1, -5]
    plan = town.plan(tmp_path)
    assert plan.summary["collect_m"] == pytest.approx(14 * BLOCK_M, abs=0.01)
    assert "lack some of their nodes" in plan.warnings[0]


def test_a_cut_holds_only_what_is_near(tmp_path):
    town = grid(2)
    town.way((500, 0), (501, 0))
    collector = Collector(buildings=False)
    reading.read_streets(
        town.write(tmp_path, "town.osm"), collector, (99.9, -0.1, 100.1, 0.1), Reporter()
    )
    assert len(collector.nodes) == 3 * 4
    assert len(collector.extract().way_ids) == 4


def test_large_files_are_refused_unless_an_area_is_given(town, tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "WHOLE_FILE_MB", 0)
    path = town.write(tmp_path, "town.osm")
    with pytest.raises(geocarp.InputError, match=r"over the limit.*--bbox"):
        summary(path)
    assert summary(path, bbox=(99, -0.01, 100.01, 0.01))["collect_m"] > 0


XML = as_xml(grid().elements()).encode()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"street,kg\n", "not a street file"),
        (b"<html>Too many requests</html>", "not a street file"),
        (XML[:900], "cut off"),
        (gzip.compress(XML, mtime=0)[:200], "cut off"),
        (XML.replace(b"</osm>", b"<remark>runtime error</remark></osm>"), "incomplete"),
        (b'{"elements": [{"type": "node"', "cut off"),
        (b'{"type": "FeatureCollection"}', "--boundary"),
        (
            json.dumps({"elements": grid().elements(), "remark": "runtime error"}).encode(),
            "incomplete",
        ),
        (b'{"elements": []}', "no drivable roads"),
        (b"<graphml><graph", "osmnx"),
        (SAMPLE.read_bytes()[:50_000], "cut off"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files(tmp_path, content, message):
    (tmp_path / "bad.osm").write_bytes(content)
    with pytest.raises(geocarp.InputError, match=message):
        summary(tmp_path / "bad.osm")


def test_an_osmnx_edge_that_is_partly_steps_is_not_driven(tmp_path):
    town = grid(3)
    town.way((2, 1), (3, 1))
    town.way((3, 1), (4, 1), highway="steps")
    plan = geocarp.plan(
        graph=osmnx.graph_from_xml(town.write(tmp_path, "town.osm")), solver="nphdc"
    )
    assert plan.summary["collect_m"] == pytest.approx(12 * BLOCK_M, abs=0.01)
    assert "partly paths or steps" in plan.warnings[0]
