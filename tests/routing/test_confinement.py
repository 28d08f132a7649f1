"""Roads that are open only to reach something."""

import shlex
from itertools import product

import networkx as nx
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import geocarp
from tests.support.towns import (
    BLOCK_M,
    Detour,
    Town,
    grid,
    kg_by_name,
    passes_through,
    path_of,
    site,
)

FOR_ACCESS = [
    {"hgv": "destination"},
    {"access": "delivery"},
    {"motor_vehicle": "agricultural;destination"},
    {"access": "customers"},
    {"access": "no", "hgv__conditional": "yes @ delivery"},
    {"hgv__conditional": "destination @ (weight>7.5)"},
    {"maxweight": "7.5", "maxweight__conditional": "none @ destination"},
    {"maxweight": "7.5", "maxweight__conditional": "none @ (delivery); none @ (psv)"},
    {"maxweight": "7.5", "maxweight__destination": "none"},
    {"maxweight": "7.5", "maxweight__except": "delivery"},
    {"maxweightrating__hgv": "3.5", "maxweightrating__hgv__conditional": "none @ delivery"},
    {"maxlength": "7", "maxlength__conditional": "12 @ destination"},
    {"highway": "pedestrian", "motor_vehicle": "yes"},
    {"highway": "pedestrian", "hgv": "delivery"},
    {"highway": "pedestrian", "motor_vehicle__conditional": "delivery @ (06:00-16:00)"},
    {"highway": "footway", "motor_vehicle": "destination"},
]


def lane_or_bypass(**lane):
    town = Town()
    town.way((0, 0), (-2, 0), name="Homes")
    town.way((0, 0), (0, 30), (9, 30), (9, 0), highway="primary", name="Bypass")
    town.way((0, 0), (4, 0), (9, 0), **{"highway": "unclassified", "name": "Lane", **lane})
    town.way((9, 0), (11, 0), highway="unclassified")
    return town


@pytest.mark.parametrize("tags", FOR_ACCESS, ids=lambda tags: " ".join(tags))
def test_such_a_road_leads_to_what_is_on_or_behind_it_and_is_no_short_cut(tmp_path, tags):
    town, options = (
        lane_or_bypass(**tags),
        {"traffic_rules": True, "depot": site(0, 0), "solver": "nphdc"},
    )
    assert "Lane" not in set(town.plan(tmp_path, tip=site(11, 0), **options).routes["name"])
    assert (3, 0) in path_of(town.plan(tmp_path, tip=site(3, 0), **options).routes)
    town.way((4, 0), (4, -1), name="Behind")
    assert set(kg_by_name(town.plan(tmp_path, **options))) == {"Homes", "Behind"}


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "pedestrian"},
        {"highway": "pedestrian", "access": "yes"},
        {"highway": "pedestrian", "motor_vehicle": "yes", "hgv": "no"},
        {"highway": "pedestrian", "motor_vehicle__conditional": "delivery @ (06:00-10:00)"},
        {"hgv": "destination", "maxweight": "3.5"},
        {"maxweight": "3.5", "maxweight__conditional": "7.5 @ delivery"},
    ],
)
def test_roads_that_do_not_admit_the_truck_even_for_access(tmp_path, tags):
    town = lane_or_bypass(**tags)
    town.way((4, 0), (4, -1), name="Behind")
    assert set(town.plan(tmp_path, traffic_rules=True, depot=site(0, 0)).unserved["name"]) == {
        "Behind"
    }


def test_a_road_for_access_one_way_is_a_short_cut_the_other(tmp_path):
    plan = lane_or_bypass(hgv__forward="destination").plan(
        tmp_path, traffic_rules=True, depot=site(0, 0), tip=site(11, 0)
    )
    assert passes_through(plan, (9, 0), (4, 0), (0, 0))
    assert not passes_through(plan, (0, 0), (4, 0))


def estate():
    town = Town()
    town.way((0, 0), (2, 0), (4, 0), name="Public")
    town.way((2, 0), (2, 0.2), (2, 1), name="Gate Road", access="private")
    town.way((2, 1), (4, 1), name="Inner")
    town.node((2, 0.2), barrier="lift_gate", access="private")
    return town


@pytest.mark.parametrize("rules", [False, True])
@pytest.mark.parametrize("allow", ["private", "gate rd", "102", "zone.geojson"])
def test_a_gated_estate_is_served_when_allowed(tmp_path, monkeypatch, rules, allow):
    monkeypatch.chdir(tmp_path)
    zone = shapely.box(*site(1, 0.1)[::-1], *site(5, 2)[::-1])
    (tmp_path / "zone.geojson").write_text(shapely.to_geojson(zone), encoding="utf-8")
    summary = estate().plan(tmp_path, traffic_rules=rules, allow=allow, depot=site(0, 0)).summary
    assert (round(summary["collect_m"] / BLOCK_M), summary["unserved_m"]) == (7, 0)


@pytest.mark.parametrize("rules", [False, True])
@pytest.mark.parametrize("tags", [{"access": "private"}, {"hgv": "no"}, {"highway": "pedestrian"}])
def test_an_allowed_road_is_no_short_cut(tmp_path, rules, tags):
    plan = lane_or_bypass(**tags).plan(
        tmp_path, allow="Lane", traffic_rules=rules, depot=site(0, 0), tip=site(11, 0)
    )
    assert "Lane" not in set(plan.routes["name"])


def test_an_allowed_gate_is_no_short_cut(tmp_path):
    town = Detour()
    town.node((1, 0.5), barrier="gate", access="private")
    assert not town.takes_shortcut(tmp_path, allow="private")


@pytest.mark.parametrize(
    ("way", "node", "named", "options"),
    [
        ({"access": "private"}, {}, "way 109 (Link)", "--allow private"),
        ({"hgv": "no"}, {}, "hgv=no", '--allow "Link"'),
        ({"hgv": "no", "name": "$(x)"}, {}, "hgv=no", "--allow 109"),
        ({"hgv__conditional": "no @ (08:00-09:00)"}, {}, "08:00-09:00", '--allow "Link"'),
        ({"maxweight": "7.5"}, {}, "maxweight=7.5", "--truck-weight 7.5"),
        ({}, {"barrier": "gate", "access": "private"}, "barrier at node 17", "--allow private"),
        ({}, {"barrier": "gate", "locked": "yes"}, "locked=yes", "--allow private"),
        ({}, {"barrier": "bollard"}, "barrier=bollard", '--allow "Link"'),
        (
            {"hgv": "no"},
            {"barrier": "gate", "maxheight": "3"},
            "and 1 more",
            '--allow "Link" --truck-height 3',
        ),
    ],
)
def test_the_reason_names_what_is_to_blame_and_options_that_do_open_it(
    cli, tmp_path, way, node, named, options
):
    town = grid()
    town.way((3, 3), (3.5, 3), (4, 3), **{"highway": "unclassified", "name": "Link", **way})
    town.way((4, 3), (9, 3), name="Beyond")
    town.node((3.5, 3), **node)
    command = (
        "plan",
        "--osm",
        town.write(tmp_path),
        "--traffic-rules",
        "--solver",
        "nphdc",
        "--out",
        "o",
    )
    assert f"; {options} opens it" in cli(*command).err
    assert named in geocarp.load("o").unserved["reason"][0]
    assert "Unserved  none" in cli(*command, *shlex.split(options)).out


def test_no_permit_makes_a_truck_fit_or_moves_a_wall(tmp_path):
    for way, node in (
        ({"maxheight": "2"}, {}),
        ({}, {"barrier": "block"}),
        ({"smoothness": "impassable"}, {}),
    ):
        town = grid()
        town.way((3, 3), (3.5, 3), (4, 3), highway="unclassified", name="Link", **way)
        town.way((4, 3), (5, 3))
        town.node((3.5, 3), **node)
        (reason,) = town.plan(tmp_path, traffic_rules=True, allow=["Link", "private"]).unserved[
            "reason"
        ]
        assert "--allow" not in reason


STEPS = [((x, y), (x + dx, y + 1 - dx)) for x, y, dx in product(range(4), range(4), (0, 1))]


@given(
    st.lists(
        st.tuples(st.booleans(), st.booleans(), st.sampled_from(["no", "no", "yes", "-1"])),
        min_size=32,
        max_size=32,
    ),
    st.booleans(),
)
def test_random_towns_lose_no_street_to_it_and_pass_the_audit(tmp_path_factory, kinds, rules):
    """`plan` audits for short cuts; what can be served is worked out here by networkx."""
    town, graph = Town(), nx.DiGraph([((0, 0), (-1, 0)), ((-1, 0), (0, 0))])
    town.way((0, 0), (-1, 0))
    for (tail, head), (has_waste, restricted, oneway) in zip(STEPS, kinds, strict=True):
        highway, access = (
            "residential" if has_waste else "tertiary",
            "destination" if restricted else "yes",
        )
        town.way(tail, head, highway=highway, access=access, oneway=oneway, name=str((tail, head)))
        graph.add_edges_from([(tail, head)] * (oneway != "-1" or not rules))
        graph.add_edges_from([(head, tail)] * (oneway != "yes" or not rules))
    folder = tmp_path_factory.mktemp("town")
    plan = town.plan(folder, traffic_rules=rules, capacity=400, effort=0.01)
    depot = min(
        graph, key=lambda node: shapely.Point(node).distance(shapely.Point(path_of(plan.routes)[0]))
    )
    reached = nx.descendants(graph, depot) & nx.ancestors(graph, depot) | {depot}
    due = {
        str(step) for step, kind in zip(STEPS, kinds, strict=True) if kind[0] and reached >= {*step}
    }
    assert set(kg_by_name(plan)) - {""} == due
