import json

import numpy as np
import osmnx
import pytest

from geocarp.osm.source import load_source
from geocarp.progress import Reporter
from geocarp.settings import Settings
from geocarp.streets.choices import way_permits
from geocarp.streets.rules.reading import read_rules
from geocarp.streets.simplify import simplify
from tests.support.towns import BLOCK_M, Town, as_xml


def streets_of(path):
    settings = Settings(osm=path)
    source = load_source(settings, Reporter())
    return simplify(
        source.extract,
        read_rules(
            source, way_permits(source.extract, settings), settings, settings, Reporter()
        ).ways,
    )


def test_ways_of_one_street_are_joined_whichever_way_they_run(tmp_path):
    town = Town()
    town.way((0, 0), (1, 0), name="A", oneway="yes")
    town.way((2, 0), (1, 0), name="A", oneway="-1")
    town.way((3, 0), (2, 0), name="A", oneway="yes")
    town.way((3, 0), (4, 0), name="B")
    streets = streets_of(town.write(tmp_path))
    assert streets.length_m / BLOCK_M == pytest.approx([2, 1, 1], abs=1e-4)
    assert streets.oneway.tolist() == [1, 1, 0]
    assert streets.way_ids[:3].tolist() == [101, 102, 102]


def test_parallel_streets_loops_and_lone_rings_are_kept(tmp_path):
    town = Town()
    town.way((0, -1), (0, 0), (1, 0), (1, -1))
    town.way((0, 0), (0, 1), (1, 1), (1, 0))
    town.way((2, -1), (2, -2), (1, -2), (1, -1), (2, -1))
    town.way((5, 5), (6, 5), (6, 6))
    town.way((6, 6), (5, 6), (5, 5))
    streets = streets_of(town.write(tmp_path))
    assert sorted(np.round(streets.length_m / BLOCK_M)) == [1, 1, 1, 3, 4, 4]
    assert (streets.end_nodes[:, 0] == streets.end_nodes[:, 1]).sum() == 2


@pytest.mark.parametrize("name", ["jb-larkin", "jb-east-small", "us-piedmont"])
def test_lengths_and_junctions_agree_with_osmnx(data, tmp_path, name):
    elements = json.loads((data / "osm" / f"{name}.overpass.json").read_bytes())["elements"]
    streets = streets_of(data / "osm" / f"{name}.overpass.json")
    kept = set(streets.way_ids.tolist())
    roads = [one for one in elements if one["type"] == "node" or one["id"] in kept]
    assert len(roads) > 0.98 * len(elements)
    (tmp_path / "roads.osm").write_text(as_xml(roads), encoding="utf-8")
    graph = osmnx.convert.to_undirected(
        osmnx.graph_from_xml(tmp_path / "roads.osm", retain_all=True)
    )
    assert streets.length_m.sum() == pytest.approx(graph.size("length"), rel=1e-6)
    nodes, degree = np.unique(streets.end_nodes, return_counts=True)
    assert dict(zip(nodes[degree != 2], degree[degree != 2], strict=True)) == {
        n: d for n, d in graph.degree if d != 2
    }
