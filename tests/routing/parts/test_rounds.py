"""Costing today's rounds as they are."""

import pytest

import geocarp
from tests.support.rounds import DEPOT, by_name, changes_of, rows_and_columns, table
from tests.support.towns import BLOCK_M, Town, grid, site

ROUNDS = rows_and_columns(
    4, lambda k: "Mon,North", lambda k: f"Tue,{'North' if k else 'South'}", "street,day,truck"
)


def test_a_round_that_passes_its_shift_is_shown_with_its_overtime(tmp_path):
    town = Town()
    town.way((0, 0), (10, 0), name="Long")
    file = table(tmp_path, "street,truck\nLong,7\n")
    plan = town.plan(tmp_path, current=file, keep="trucks", depot=DEPOT, demand="1,1", shift=0.6)
    metres = 10 * BLOCK_M
    hours = metres / 10_000 + metres / 25_000 + metres / 3600 + 0.25
    assert list(plan.shifts["truck"]) == [7]
    assert plan.summary["overtime_hours"] == pytest.approx(hours - 0.6, abs=1e-3)
    assert "run past the shift of 0.6 h: 1 of 1" in plan.warnings[0]
    assert geocarp.load(plan.save(tmp_path / "out")).check() == []
    assert "0:07 h overtime" in plan.export("sheets", tmp_path)[1].read_text(encoding="utf-8")


def test_the_saving_is_measured_against_the_rounds_in_their_best_order(tmp_path):
    file = table(tmp_path, ROUNDS)
    kept = grid().plan(tmp_path, current=file, keep="trucks", depot=DEPOT).summary
    free = grid().plan(tmp_path, current=file, keep="days", depot=DEPOT)
    assert (kept["trucks"], kept["households_changing_truck"], free.summary["trucks"]) == (2, 0, 1)
    assert free.summary["current_total_m"] == pytest.approx(kept["total_m"])
    saving = 100 * (1 - free.summary["total_m"] / kept["total_m"])
    assert free.summary["current_saving_percent"] == pytest.approx(saving, abs=1e-3)
    moved = changes_of(free, tmp_path)
    assert moved[["name", "change", "truck_before", "truck_after"]].values.tolist() == [
        ["Column 0", "truck", "South", "North"]
    ]
    assert free.summary["households_changing_truck"] == pytest.approx(
        moved["households"].sum(), abs=0.01
    )


@pytest.mark.parametrize(
    "options", [{}, {"traffic_rules": True, "both_sides": "residential"}, {"minimise": "time"}]
)
def test_a_saved_plan_is_no_longer_for_being_kept(tmp_path, options):
    options = {"sample": True, "days": 2, "capacity": 3000, "shift": 4, **options}
    old = geocarp.plan(effort=0.05, **options)
    new = geocarp.plan(current=old.save(tmp_path), keep="trucks", effort=0.001, **options)
    assert new.summary["total_m"] <= old.summary["total_m"] + 0.01
    assert (new.summary["overtime_hours"], new.warnings) == (0, old.warnings)
    assert new.shifts[["day", "truck"]].equals(old.shifts[["day", "truck"]])
    assert list(new.shifts["demand_kg"]) == pytest.approx(list(old.shifts["demand_kg"]))


def test_trips_that_have_outgrown_their_truck_are_cut(tmp_path):
    old = grid().plan(tmp_path, capacity=1500, demand="1,1").save(tmp_path / "old")
    new = grid().plan(tmp_path, capacity=1500, demand="2,2", current=old, keep="trucks")
    assert (new.summary["trucks"], new.summary["trips"]) == (1, 4)


def test_a_close_joins_the_nearest_round_and_an_estate_gets_a_truck(tmp_path):
    town = grid()
    town.way((0, 1.5), (0, 1), name="Close")
    town.way((3, 3), (60, 3), name="Estate")
    text = rows_and_columns(4, lambda k: "A", lambda k: "A", "street,truck")
    plan = town.plan(
        tmp_path, current=table(tmp_path, text), keep="trucks", shift=3.5, demand="1,1"
    )
    assert plan.summary["overtime_hours"] == 0
    assert by_name(plan, "truck")["Estate"] == {2}
    assert by_name(plan, "truck")["Row 0"] == {1}


def test_rounds_with_no_days_are_dealt_whole_over_the_days(tmp_path):
    text = rows_and_columns(4, lambda k: f"R{k}", lambda k: f"R{k}", "street,round")
    plan = grid().plan(tmp_path, current=table(tmp_path, text), keep="trucks", days=2)
    assert (plan.summary["trucks"], plan.summary["shifts"]) == (2, 4)
    assert by_name(plan, "truck_name")["Column 3"] == {"R3"}


def test_rounds_keep_their_kind_and_depot_and_need_their_trucks(tmp_path):
    trucks = [
        {"name": "big", "count": 1},
        {"name": "small", "capacity": 500, "count": 3, "depot": site(3, 3)},
    ]
    options = {"truck": trucks, "depot": DEPOT, "shift": 1}
    old = grid().plan(tmp_path, **options)
    new = grid().plan(tmp_path, current=old.save(tmp_path / "old"), keep="trucks", **options)
    assert by_name(new, "kind") == by_name(old, "kind")
    with pytest.raises(geocarp.InputError, match="rounds take 2 trucks, and the fleet has 1"):
        grid().plan(tmp_path, current=table(tmp_path, ROUNDS), keep="trucks", fleet="9000:1")


def test_lanes_among_a_round_join_it_however_full_it_is(tmp_path):
    town = grid(6)
    for x in range(6):
        town.way((x, 5), (x, 7))
    text = rows_and_columns(6, lambda k: "Mon,A", lambda k: "Mon,A", "street,day,truck")
    plan = town.plan(tmp_path, current=table(tmp_path, text), keep="trucks", shift=1)
    assert plan.summary["shifts"] == 1
