import bz2
import gzip
import json

import numpy as np
import osmium
import osmnx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geocarp
from geocarp.osm.collector import Collector
from geocarp.osm.formats import osm_file, pbf, reading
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


def as_pbf(xml, path, options=""):
    with osmium.SimpleWriter(osmium.io.File(str(path), "pbf" + options)) as writer:
        for one in osmium.FileProcessor(xml):
            writer.add(one)
    return path


def test_osmium_is_never_given_a_path_beyond_ascii(town, cli, tmp_path, monkeypatch):
    """On Windows it could not open one."""
    xml, folder = town.write(tmp_path, "town.osm"), tmp_path / "Conceição 南京 #1"
    folder.mkdir()
    text, expected = xml.read_bytes(), summary(xml)
    as_pbf(xml, tmp_path / "a.pbf").rename(folder / "São João.osm.pbf")
    (folder / "é.osm").write_bytes(text)
    (folder / "é.osm.gz").write_bytes(gzip.compress(text))
    (folder / "é.osm.bz2").write_bytes(bz2.compress(text[:500]) + bz2.compress(text[500:]))
    monkeypatch.setattr(osm_file, "File", None)
    monkeypatch.setattr(pbf, "PIECE_BYTES", 100)
    for path in list(folder.iterdir()):
        assert summary(path) == expected, path.name
    out = folder / "mapas de recolha ü"
    assert cli("plan", "--osm", path, "--solver", "nphdc", "--out", out).code == 0
    assert cli("export", out, "--format", "all").code == 0


def read_within(path, within):
    collector = Collector(buildings=True)
    reading.read_streets(path, collector, within, Reporter())
    extract, buildings = collector.extract(cut=True), collector.buildings()
    ways = set(extract.way_ids.tolist())
    restrictions = [one for one in extract.restrictions if ways & set(one.from_ways)]
    return vars(extract) | {"restrictions": restrictions, **vars(buildings)}


@pytest.mark.parametrize(
    ("name", "within"),
    [
        ("de-lauf", (11.27, 49.505, 11.29, 49.52)),
        ("us-baltimore-reisterstown-road", (-76.76, 39.37, -76.72, 39.40)),
    ],
)
def test_sifting_a_large_file_keeps_what_osmium_alone_would(data, monkeypatch, name, within):
    path = data / "osm" / f"{name}.osm.pbf"
    expected = read_within(path, within)
    monkeypatch.setattr(osm_file, "SIFTED_FROM_MB", 0)
    sifted = read_within(path, within)
    assert all(len(expected[key]) for key in ("way_ids", "node_tags", "restrictions", "shapes"))
    for key, column in expected.items():
        assert np.array_equal(sifted[key], column), key


@pytest.mark.parametrize("options", ["", ",pbf_compression=none", ",pbf_dense_nodes=false"])
def test_sifting_takes_every_way_of_writing_pbf(town, tmp_path, monkeypatch, options):
    town.node((1, 0), barrier="bollard", note="")
    town.node((2, 0), barrier="gate", access="private")
    town.way((500, 0), (501, 0))
    xml = town.write(tmp_path, "town.osm")
    monkeypatch.setattr(osm_file, "SIFTED_FROM_MB", 0)
    area = {"bbox": (99.9, -0.1, 100.1, 0.1), "traffic_rules": True}
    assert summary(as_pbf(xml, tmp_path / "town.pbf", options), **area) == summary(xml, **area)


@given(st.integers(0, 10**6), st.binary(max_size=3), st.sampled_from([0, 1, 10**6]))
def test_sifting_damaged_files(tmp_path_factory, at, scrap, removed):
    path = tmp_path_factory.mktemp("pbf") / "town.pbf"
    content = as_pbf(grid().write(path.parent, "a.osm"), path, ",pbf_compression=none").read_bytes()
    at %= len(content)
    path.write_bytes(content[:at] + scrap + content[at + removed :])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(osm_file, "SIFTED_FROM_MB", 0)
        try:
            outcome = summary(path, bbox=(99.9, -0.1, 100.1, 0.1))["collect_m"] > 0
        except geocarp.InputError as error:
            outcome = len(str(error)) < 400
    assert outcome


def test_the_plan_states_the_date_of_its_streets(town, cli, tmp_path):
    xml = town.write(tmp_path, "town.osm")
    assert geocarp.plan(osm=xml, solver="nphdc").summary["street_data_date"] is None
    text = xml.read_text(encoding="utf-8")
    for changed, date in (
        (
            text.replace('<way id="103"', '<way id="103" timestamp="2021-03-04T05:06:07Z"'),
            "2021-03-04",
        ),
        (text.replace("<node", '<meta osm_base="2024-05-06T00:00:00Z"/><node', 1), "2024-05-06"),
    ):
        xml.write_text(changed, encoding="utf-8")
        assert f"as of {date}" in cli("plan", "--osm", xml, "--solver", "nphdc", "--out", "o").out
        assert geocarp.load("o").summary["street_data_date"] == date
