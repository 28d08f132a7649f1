"""`--keep routes` and `--assign`: only what is touched is planned again."""

import pytest

import geocarp
from geocarp.memory import Memory
from tests.support.rounds import DEPOT, by_name, changes_of, table
from tests.support.towns import Town, collected, grid, kg_by_name, path_of, site


def town():
    """Three arms, each a truck's work, and a private lane off the last."""
    own = Town()
    for name, x, y in (("East", 1, 0), ("North", 0, 1), ("West", -1, 0)):
        own.way((0, 0), (x, y), highway="tertiary")
        for k in range(1, 4):
            own.way((k * x, k * y), (k * x + x, k * y + y), name=f"{name} {k}")
            own.way(
                (k * x + x, k * y + y),
                (k * x + x + y / 2, k * y + y + x / 2),
                name=f"{name} Close {k}",
            )
    own.way((-4, 0), (-5, 0), name="Gated", access="private")
    return own


@pytest.fixture
def again(tmp_path):
    options = {"depot": DEPOT, "shift": 0.56, "demand": "1,1"}
    before = town().plan(tmp_path, effort=0.3, **options)
    assert before.summary["trucks"] == 3

    def plan(**more):
        after = town().plan(
            tmp_path, current=before.save(tmp_path / "before"), keep="routes", **options | more
        )
        old, new = (
            {
                key: (path_of(legs), list(legs["action"]))
                for key, legs in one.routes.groupby("truck")
            }
            for one in (before, after)
        )
        return after, {truck for truck in old | new if old.get(truck) != new.get(truck)}

    plan.truck = {name: trucks.pop() for name, trucks in by_name(before, "truck").items()}
    return plan


def test_with_no_correction_every_route_stays_as_it_is(again):
    assert again()[1] == set()


def test_closing_allowing_or_leaving_out_a_street_touches_only_its_truck(again):
    after, touched = again(avoid="{},{}".format(*site(4, 0.25)))
    assert (touched, "East Close 3" in kg_by_name(after)) == ({again.truck["East Close 3"]}, False)
    after, touched = again(leave_out="{},{}".format(*site(0.01, 2.5)))
    assert (touched, "North 2" in kg_by_name(after)) == ({again.truck["North 2"]}, False)
    after, touched = again(allow="{:.4f},{}".format(*site(-4.5, 0)))
    assert touched == by_name(after, "truck")["Gated"] == {again.truck["West 3"]}


def test_assigned_streets_go_to_their_truck_with_its_overtime(again, tmp_path):
    east, west = again.truck["East 3"], again.truck["West 3"]
    after, touched = again(assign=table(tmp_path, f"street,truck\nEast 3,{west}\nEast 2,{west}\n"))
    assert (touched, by_name(after, "truck")["East 3"]) == ({east, west}, {west})
    assert after.summary["overtime_hours"] > 0
    assert list(changes_of(after, tmp_path)["name"]) == ["East 2", "East 3"]


def test_they_may_go_to_a_new_truck_or_a_new_day(again, tmp_path):
    after, _ = again(assign=table(tmp_path, "street,day,truck\nEast 3,,Spare\nWest 3,2,\n"))
    assert (by_name(after, "truck")["East 3"], by_name(after, "truck_name")["East 3"]) == (
        {4},
        {"Spare"},
    )
    assert by_name(after, "day")["West 3"] == {2}
    assert geocarp.load(after.save(tmp_path / "after")).check() == []


def test_a_route_that_a_closure_breaks_finds_another_way(tmp_path):
    streets = grid(5)
    streets.way((-3, 0), (0, 0), highway="tertiary", name="Bridge")
    streets.way((-3, 0), (-3, 4), (0, 4), highway="tertiary")
    options = {"depot": site(-3, 0), "shift": 1.2, "traffic_rules": True}
    before = streets.plan(tmp_path, **options)
    after = streets.plan(
        tmp_path, current=before.save(tmp_path / "before"), keep="routes", avoid="Bridge", **options
    )
    assert "Bridge" not in set(after.routes["name"])
    assert after.summary["households_changing_truck"] == 0


def test_a_street_that_is_mapped_twice_is_found_twice(tmp_path):
    streets = grid(3)
    streets.way((0, 0), (1, 0), name="Row 0")
    before = streets.plan(tmp_path)
    after = streets.plan(tmp_path, current=before.save(tmp_path / "before"), keep="routes")
    assert (after.warnings, len(collected(after))) == ((), len(collected(before)))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"avoid": "0.5,100.0"}, "matches no street within 25 m"),
        ({"assign": "street,day\nEast 3,Friday\n"}, "there is no day 'Friday'"),
        ({"assign": "street,truck\nGated,1\n"}, "matches no street that is served"),
        ({"current": "street,truck\nEast 3,1\n"}, "needs a saved plan"),
    ],
)
def test_refusals(tmp_path, options, message):
    options = {
        key: value if key == "avoid" else table(tmp_path, value) for key, value in options.items()
    }
    with pytest.raises(geocarp.InputError, match=message):
        town().plan(
            tmp_path,
            **{"current": town().plan(tmp_path).save(tmp_path / "a"), "keep": "routes"} | options,
        )


def test_a_listener_stops_the_search_and_keeps_the_best_plan(tmp_path):
    def stop(event):
        if event.detail.startswith("best") and not heard:
            heard.append(event)
            raise KeyboardInterrupt

    heard = []
    assert grid().plan(tmp_path, effort=10_000, progress=stop).summary["interrupted"]


def test_a_memory_spares_reading_but_not_of_a_changed_file(tmp_path):
    def reads():
        stages = []
        plan = geocarp.plan(
            osm=file, solver="nphdc", progress=lambda event: stages.append(event.text)
        )
        return "Reading streets" in stages, len(collected(plan))

    file = grid(2).write(tmp_path)
    with Memory().in_use():
        assert [reads(), reads()] == [(True, 4), (False, 4)]
        grid(3).write(tmp_path)
        assert reads() == (True, 12)
