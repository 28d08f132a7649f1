import pytest

import geocarp
from tests.support.towns import BLOCK_M, Town, grid, path_of, site


def test_swapped_coordinates_that_are_both_valid_latitudes():
    with pytest.raises(geocarp.InputError, match=r"swapped: try 60\.53,26\.95"):
        geocarp.plan(sample=True, depot=(26.95, 60.53))


def test_a_depot_is_never_put_on_a_barrier(tmp_path):
    town = Town()
    town.way((0, 0), (1, 0), (2, 0), (3, 0))
    town.way((1, 0), (1, 1))
    town.node((1, 0), barrier="bollard")
    plan = town.plan(tmp_path, traffic_rules=True, depot=site(1, 0))
    assert plan.routes.geometry.iloc[0].coords[0] != site(1, 0)[::-1]


def depot_of(plan):
    return path_of(plan.routes)[0]


def two_banks():
    town = Town()
    town.way((0, 0), (5, 0), (10, 0), name="South")
    town.way((0, 1), (10, 1), highway="unclassified")
    town.way((10, 0), (40, 0), (40, 1), (10, 1), highway="tertiary")
    return town


@pytest.mark.parametrize("rules", [False, True])
def test_a_site_goes_to_the_road_beside_it_and_not_to_a_node_on_the_other_bank(tmp_path, rules):
    plan = two_banks().plan(tmp_path, depot=site(5, 1.05), tip=site(7.5, -0.1), traffic_rules=rules)
    assert (depot_of(plan), plan.warnings) == ((5, 1), ())
    assert (7.5, 0) in path_of(plan.routes)
    assert plan.summary["collect_m"] == pytest.approx(10 * BLOCK_M, abs=0.01)


def test_a_nearer_road_across_a_river_is_passed_over(tmp_path):
    town = two_banks()
    town.way((-30, 0.2), (30, 0.2), highway=None, waterway="river")
    assert depot_of(town.plan(tmp_path, depot=site(5, 0.3))) == (5, 1)
    town.way((-30, 1.2), (30, 1.2), highway=None, waterway="canal")
    with pytest.raises(geocarp.InputError, match="across a river"):
        town.plan(tmp_path, depot=site(5, 1.3))


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "motorway"},
        {"highway": "primary_link"},
        {"highway": "trunk", "motorroad": "yes"},
        {"highway": "primary", "bridge": "viaduct"},
        {"highway": "primary", "tunnel": "yes"},
    ],
)
def test_no_site_is_put_where_a_truck_cannot_stop(tmp_path, tags):
    town = grid(2)
    town.way((0, 0), (0.5, -0.3), (1, 0), **tags)
    assert depot_of(town.plan(tmp_path, depot=site(0.5, -0.3)))[1] == 0


@pytest.mark.parametrize("role", ["depot", "tip"])
def test_a_site_on_another_island_is_an_error(tmp_path, role):
    town = grid()
    town.way((0, -1), (3, -1), highway="unclassified")
    with pytest.raises(geocarp.InputError, match="does not join"):
        town.plan(tmp_path, **{role: site(1, -0.9)})


def test_a_site_on_a_private_road_moves_to_its_gate_or_is_reached_if_allowed(tmp_path):
    town = grid()
    town.way((0, 0), (0, -1), (3, -0.5), highway="service", access="private")
    plan = town.plan(tmp_path, depot=site(3, -0.5))
    assert depot_of(plan) == (0, 0)
    assert "--allow private opens it" in plan.warnings[0]
    assert depot_of(town.plan(tmp_path, depot=site(3, -0.5), allow="private")) == (3, -0.5)
