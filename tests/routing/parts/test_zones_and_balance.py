import json

import pytest

import geocarp
from tests.support.rounds import boxes, rows_and_columns, table
from tests.support.towns import LON, UNIT, collected, grid


def sides(plan, x):
    """For each shift, on which sides of a line it collects."""
    bounds = (collected(plan).bounds[["minx", "maxx"]] - LON) / UNIT
    legs = collected(plan).assign(west=bounds["minx"] < x - 1e-3, east=bounds["maxx"] > x + 1e-3)
    return legs.groupby(["day", "truck"])[["west", "east"]].any()


@pytest.fixture
def wards(tmp_path):
    return boxes(tmp_path, (-1, -1, 2.4, 9, {"name": "West"}), (2.4, -1, 9, 9, {"name": "East"}))


@pytest.mark.parametrize(
    "options", [{}, {"days": 3, "shift": 1}, {"fleet": "3000:1,1000:5", "shift": 2}]
)
def test_no_shift_collects_in_two_zones(tmp_path, wards, options):
    plan = grid(6).plan(tmp_path, zones=wards, **options)
    assert (sides(plan, 2.4).sum(axis=1) == 1).all()
    assert plan.summary["demand_kg"] == pytest.approx(grid(6).plan(tmp_path).summary["demand_kg"])


def test_small_zones_take_a_day_each_and_share_one_truck(tmp_path, wards):
    assert grid(6).plan(tmp_path, zones=wards, days=2).summary["trucks"] == 1


def test_streets_in_no_zone_are_reported(tmp_path):
    half, most = (boxes(tmp_path, (-1, -1, x, 9, {}), name=f"{x}.geojson") for x in (2.4, 4.99))
    plan = grid(6).plan(tmp_path, zones=half)
    assert (plan.summary["trucks"], "one more zone" in plan.warnings[0]) == (2, True)
    town = grid(5)
    town.way((4, 0), (5.5, 0))
    plan = town.plan(tmp_path, zones=most)
    assert (plan.summary["trucks"], "the nearest zone" in plan.warnings[0]) == (1, True)
    with pytest.raises(geocarp.InputError, match="No street with waste lies in any"):
        town.plan(tmp_path, zones=boxes(tmp_path, (50, 50, 51, 51, {})))


def test_a_round_in_two_zones_cannot_be_kept(tmp_path, wards):
    file = table(tmp_path, rows_and_columns(6, lambda k: "A", lambda k: "B", "street,truck"))
    with pytest.raises(
        geocarp.InputError, match="Round A collects in two zones today, 'West' and 'East'"
    ):
        grid(6).plan(tmp_path, zones=wards, current=file, keep="trucks")
    assert (sides(grid(6).plan(tmp_path, zones=wards, current=file), 2.4).sum(axis=1) == 1).all()


def test_the_audit_sees_a_shift_in_two_zones(tmp_path, wards):
    zoned, plain = (
        grid(6).plan(tmp_path, **options).save(tmp_path / str(len(options))) / "plan.json"
        for options in ({"zones": wards}, {})
    )
    plain.write_text(
        json.dumps(
            json.loads(plain.read_text()) | {"zones": json.loads(zoned.read_text())["zones"]}
        )
    )
    assert geocarp.load(plain).check() == [
        "Day 1, truck 1: it collects in two zones, 'West' and 'East'."
    ]


def test_balance_narrows_the_spread():
    options = {"sample": True, "shift": 3.6, "effort": 0.1}
    free, level = geocarp.plan(**options).summary, geocarp.plan(balance=0.1, **options)
    assert free["spread_hours"] > 0.1 >= level.summary["spread_hours"]
    assert (level.summary["trucks"], level.warnings) == (free["trucks"], ())


def test_a_balance_that_cannot_be_met_says_how_near_it_came(tmp_path):
    uneven = boxes(tmp_path, (-1, -1, 0.5, 9, {}), (0.5, -1, 9, 9, {}))
    plan = grid(6).plan(tmp_path, zones=uneven, balance=0.1)
    assert (
        f"not met: the nearest found has {plan.summary['spread_hours']:.2f} h" in plan.warnings[0]
    )


def test_a_balance_that_is_met_anyway_changes_nothing():
    options = {"sample": True, "shift": 3, "effort": 0.05}
    assert geocarp.plan(balance=3, **options).summary == geocarp.plan(**options).summary


def test_a_fleet_that_does_the_work_in_whole_shifts_is_not_refused_over_several_days(
    tmp_path, wards
):
    options = {"zones": wards, "shift": 0.8}
    shifts = grid(6).plan(tmp_path, **options).summary["shifts"]
    for days in (2, 3):
        trucks = -(-shifts // days)
        assert (
            grid(6).plan(tmp_path, days=days, fleet=f"9000:{trucks}", **options).summary["trucks"]
            == trucks
        )
