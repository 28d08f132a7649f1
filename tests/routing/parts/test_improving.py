"""Changing few households' day."""

import pytest

import geocarp
from tests.support.rounds import boxes, by_name, changes_of, table
from tests.support.towns import Town, collected, grid


@pytest.fixture
def lopsided(tmp_path):
    """Monday has two thirds of the town, and takes three trucks; even days would take two."""
    days = boxes(tmp_path, (-1, -1, 6, 10, {"day": "Mon"}), (6, -1, 10, 10, {"day": "Tue"}))
    return lambda **options: grid(10).plan(
        tmp_path, current=days, shift=2.6, demand="1,1", **options
    )


def test_a_neighbourhood_moves_where_that_saves_a_truck(lopsided, tmp_path):
    kept, moved = lopsided(keep="days").summary, lopsided()
    assert (kept["trucks"], kept["households_changing_day"], moved.summary["trucks"]) == (3, 0, 2)
    assert 0 < moved.summary["households_changing_day"] < 0.25 * kept["households"]
    changes = changes_of(moved, tmp_path)
    assert set(zip(changes["day_before"], changes["day_after"], strict=True)) == {("Mon", "Tue")}
    assert changes["households"].sum() == pytest.approx(
        moved.summary["households_changing_day"], abs=0.05
    )
    tuesday = collected(moved).query("day == 2")
    assert tuesday.union_all().buffer(1e-6).geom_type == "Polygon"  # all of one piece


def test_a_high_penalty_stops_moves_unless_the_fleet_needs_them(lopsided):
    assert lopsided(change_penalty=1e6).summary["households_changing_day"] == 0
    assert lopsided(change_penalty=1e6, fleet="9000:2").summary["trucks"] == 2
    with pytest.raises(geocarp.InputError, match="falls short by 1 truck"):
        lopsided(keep="days", fleet="9000:2")


def test_tangled_days_are_drawn_afresh_only_if_changes_are_cheap(tmp_path):
    town = Town()
    town.way(*((x, 0) for x in range(-20, 21)), highway="tertiary")
    for x in range(-20, 21):
        town.way((x, 0), (x, 1), name=f"Close {x + 20}")
    file = table(tmp_path, "street,day\n" + "".join(f"Close {k},{1 + k % 2}\n" for k in range(41)))
    dear, cheap = (
        town.plan(tmp_path, current=file, change_penalty=price).summary for price in (500, 1)
    )
    assert dear["households_changing_day"] == 0
    assert cheap["total_m"] < 0.8 * dear["total_m"]
    assert cheap["households_changing_day"] <= 0.5 * cheap["households"] + 1


def test_a_lone_street_far_from_its_day_joins_its_neighbours(tmp_path):
    town = Town()
    town.way((0, 0), (2, 0), name="West")
    town.way((2, 0), (30, 0), highway="tertiary")
    town.way((30, 0), (32, 0), name="East")
    town.way((32, 0), (32.2, 0), name="Lone")
    file = table(tmp_path, "street,day\nWest,Mon\nEast,Tue\nLone,Mon\n")
    plan = town.plan(tmp_path, current=file, depot="0,100")
    assert by_name(plan, "day_name") == {"West": {"Mon"}, "East": {"Tue"}, "Lone": {"Tue"}}


def test_nothing_moves_if_nothing_has_changed(tmp_path):
    options = {"days": 3, "shift": 2}
    old = grid(8).plan(tmp_path, effort=0.2, **options)
    new = grid(8).plan(tmp_path, current=old.save(tmp_path / "old"), **options).summary
    assert (new["households_changing_day"], new["households_changing_truck"]) == (0, 0)
    assert new["total_m"] <= old.summary["total_m"] + 0.01


def test_another_number_of_days_keeps_todays_names(lopsided):
    plan = lopsided(days=3)
    assert set(zip(plan.routes["day"], plan.routes["day_name"], strict=True)) == {
        (1, "Mon"),
        (2, "Tue"),
        (3, ""),
    }
