import json
import math
from collections import Counter

import pytest
import shapely

import geocarp
from tests.support.towns import BLOCK_M, Town, grid, path_of, site


def test_a_plan_worked_out_by_hand(tmp_path):
    """One block out at 10 km/h loading 1 kg a metre at 1 s a kg, back at 25 km/h, and unloading."""
    town = Town()
    town.way((0, 0), (1, 0))
    summary = town.plan(tmp_path, demand=(1, 1), depot=site(0, 0)).summary
    kilometres, loading_h = BLOCK_M / 1000, BLOCK_M / 3600
    assert summary["hours"] == pytest.approx(
        kilometres / 10 + kilometres / 25 + loading_h + 0.25, abs=0.001
    )
    assert summary["diesel_l"] == pytest.approx(
        kilometres * 1.47 + 3.8 * (loading_h + 0.25), abs=0.001
    )
    assert summary["co2_kg"] == pytest.approx(2.68 * summary["diesel_l"], abs=0.002)


def test_every_real_extract_passes_the_audit_after_saving(data, tmp_path):
    for path in (data / "osm").iterdir():
        if "porto" not in path.name:  # the test of traffic rules plans that one
            plan = geocarp.plan(osm=path, effort=0.02)
            assert geocarp.load(plan.save(tmp_path)).check() == []
            assert plan.summary["saving_percent"] > 5


def test_larkin_is_nearly_all_served_and_much_shorter_than_nphdc(data):
    summary = geocarp.plan(osm=data / "osm" / "jb-larkin.overpass.json", bound=True).summary
    assert summary["collect_m"] / (summary["collect_m"] + summary["unserved_m"]) >= 0.97
    assert summary["saving_percent"] >= 17
    assert 0 <= summary["gap_percent"] < 7


def test_files_are_the_same_on_any_thread_count(tmp_path):
    folders = [
        geocarp.plan(sample=True, effort=0.03, threads=n).save(tmp_path / str(n)) for n in (1, 3)
    ]
    for path in folders[0].iterdir():
        assert path.read_bytes() == (folders[1] / path.name).read_bytes(), path.name


def test_shifts_run_by_the_nearer_tip_and_end_empty(tmp_path):
    town = grid(5)
    town.way((4, 4), (6, 4), highway="service")
    town.way((0, 4), (-30, 4), highway="service")
    plan = town.plan(tmp_path, capacity=1500, depot=site(0, 0), tip=[site(-30, 4), site(6, 4)])
    assert plan.summary["trips"] > plan.summary["trucks"] == 1
    path = path_of(plan.routes)
    assert (path[0], path[-1], path.count((6, 4))) == ((0, 0), (0, 0), plan.summary["trips"])
    unloads = plan.routes[plan.routes["minutes"] > 15]
    assert {path_of(unloads.iloc[[row]])[-1] for row in range(len(unloads))} == {(6, 4)}
    assert set(plan.routes.loc[unloads.index[-1] + 1 :, "action"]) == {"drive"}


@pytest.mark.parametrize("shift", [1.5, 3, 5])
def test_fewest_trucks_and_no_token_day(tmp_path, shift):
    summary = grid(10).plan(tmp_path, shift=shift, tip=site(9, 9), effort=0.1).summary
    assert summary["longest_shift_hours"] <= shift
    assert summary["trucks"] <= math.ceil(summary["hours"] / shift) + 1
    assert summary["shortest_shift_hours"] > 0.6 * summary["hours"] / summary["trucks"]


def test_tipping_a_few_kg_is_no_way_to_fill_a_day(data):
    routes = geocarp.plan(osm=data / "osm" / "jb-larkin.overpass.json", effort=0.1).routes
    assert routes.groupby(["truck", "trip"])["demand_kg"].sum().min() > 200


@pytest.mark.parametrize("solver", ["search", "nphdc"])
def test_a_mixed_fleet_is_kept_to(tmp_path, solver):
    plan = grid(10).plan(tmp_path, fleet="6000:1,2000:9", shift=3, solver=solver)
    heaviest = plan.routes.groupby(["truck", "trip"])["demand_kg"].sum().groupby("truck").max()
    assert 2000 < heaviest[1] <= 6000
    assert heaviest[1:].max() <= 2000


def test_a_fleet_that_falls_short_says_by_how_much(tmp_path):
    with pytest.raises(geocarp.InputError, match=r"short by 2 trucks of 9,000 kg: about [\d,]+ kg"):
        grid(10).plan(tmp_path, fleet="9000:1", shift=3.2)


def test_days_are_compact_zones_of_even_work_for_the_same_trucks(tmp_path):
    plan = grid(14).plan(tmp_path, days=3, shift=3.5)
    hours = plan.shifts.groupby("day")["minutes"].sum()
    assert hours.max() < 1.12 * hours.min()
    assert plan.summary["trucks"] == plan.shifts.groupby("day").size().max()
    zones = plan.routes[plan.routes["action"] == "collect"].dissolve("day").geometry.values
    assert (
        shapely.area(shapely.convex_hull(zones)).sum()
        < 1.25 * shapely.union_all(zones).convex_hull.area
    )


@pytest.mark.parametrize("rules", [False, True])
def test_both_sides_means_one_pass_each_way_with_half_the_waste(tmp_path, rules):
    town = grid(3)
    town.way((2, 2), (3, 2), highway="living_street", name="Quiet")
    plan = town.plan(tmp_path, both_sides="residential", traffic_rules=rules)
    legs = plan.routes[plan.routes["action"] == "collect"]
    passes = Counter(tuple(line.coords) for line in legs[legs["name"] != "Quiet"].geometry)
    assert len(passes) == 24
    assert all(count == 1 == passes[line[::-1]] for line, count in passes.items())
    assert (legs["name"] == "Quiet").sum() == 1
    assert plan.summary["demand_kg"] == town.plan(tmp_path).summary["demand_kg"]


def test_compact_halves_the_shared_junctions_for_little_distance(data):
    plain, compact = (
        geocarp.plan(osm=data / "osm" / "us-piedmont.overpass.json", compact=flag).summary
        for flag in (False, True)
    )
    assert compact["shared_junctions_percent"] <= plain["shared_junctions_percent"] / 2
    assert compact["total_m"] <= 1.05 * plain["total_m"]


def test_all_options_combine(tmp_path):
    plan = geocarp.plan(
        sample=True,
        traffic_rules=True,
        tip=[(60.5275, 26.94), (60.535, 26.96)],
        fleet="5000:2,3000:5",
        days=2,
        both_sides="residential",
        compact=True,
        reliability=0.9,
        shift=4,
        bound=True,
        demand_from="buildings",
        effort=0.05,
    )
    assert geocarp.load(plan.save(tmp_path)).check() == []
    assert plan.summary["lower_bound_m"] <= plan.summary["total_m"]
    assert plan.summary["least_trucks"] <= plan.summary["trucks"]
    assert "turn bans" in json.loads((tmp_path / "plan.json").read_bytes())["bound_note"]
