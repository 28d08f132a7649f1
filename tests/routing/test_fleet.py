"""Several depots, kinds of truck, volumes and breaks."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import geocarp
from tests.support.rounds import DEPOT, boxes, by_name, rows_and_columns, table
from tests.support.towns import Town, grid, path_of, site

BIG, SMALL = (
    {"name": "big", "capacity": 9000},
    {"name": "small", "capacity": 800, "count": 1, "width": 1.9, "weight": 3.5},
)


def two_villages(**road):
    town = Town()
    town.way((0, 0), (20, 0), name="West")
    town.way((20, 0), (80, 0), highway="tertiary", **road)
    town.way((80, 0), (100, 0), name="East")
    return town


@pytest.mark.parametrize(
    "options",
    [{}, {"traffic_rules": True}, {"fleet": "9000:2"}, {"tip": site(50, 0), "shift": 1.9}],
)
def test_each_truck_ends_at_the_depot_where_it_started(tmp_path, options):
    options = {"shift": 1.5, "demand": "1,1", **options}
    plan = two_villages().plan(tmp_path, depot=[site(0, 0), site(100, 0)], **options)
    paths = [path_of(legs) for _, legs in plan.routes.groupby("truck")]
    assert sorted((path[0], path[-1]) for path in paths) == [((0, 0), (0, 0)), ((100, 0), (100, 0))]
    assert geocarp.load(plan.save(tmp_path / "out")).check() == []


def test_depots_that_no_road_joins_each_serve_their_own_streets(tmp_path):
    plan = two_villages(access="no").plan(
        tmp_path, depot=[site(0, 0), site(100, 0)], days=2, bound=True
    )
    assert (plan.summary["unserved_m"], plan.summary["trucks"]) == (0, 2)


def test_a_depot_that_reaches_nothing_is_named(tmp_path):
    town = grid()
    town.way((20, 20), (21, 20), highway="tertiary")
    with pytest.raises(geocarp.InputError, match=r"depot at 0\.02,100\.02 cannot be reached"):
        town.plan(tmp_path, depot=[DEPOT, site(20, 20)])
    town.way((3, 3), (3, 400), highway="tertiary")
    with pytest.raises(geocarp.InputError, match=r"too short.*the depot at 0\.4,100\.003"):
        town.plan(tmp_path, depot=[DEPOT, site(3, 400)], shift=2)


def with_lanes():
    town = grid(8)
    town.way((7, 7), (7, 8), name="Narrow", maxwidth="2")
    town.way((0, 7), (0, 8), name="Weak", maxweight="7.5")
    town.way((7, 0), (8, 0), name="Alley", maxwidth="1.2")
    return town


def test_a_small_truck_takes_the_streets_that_the_large_one_cannot_enter(tmp_path):
    plan = with_lanes().plan(tmp_path, truck=[BIG, SMALL], traffic_rules=True, depot=DEPOT, shift=6)
    assert set(plan.routes[plan.routes["name"].isin(["Narrow", "Weak"])]["kind"]) == {"small"}
    assert plan.routes.groupby("kind")["demand_kg"].sum().idxmax() == "big"
    assert list(plan.unserved["name"]) == ["Alley"]
    assert "--truck width=1.2 opens it" in plan.unserved["reason"][0]
    assert plan.routes.query("kind == 'small'").groupby("trip")["demand_kg"].sum().max() <= 800


def test_the_audit_holds_each_truck_to_its_own_limits(tmp_path):
    plan = with_lanes().plan(tmp_path, truck=[BIG, SMALL], traffic_rules=True, depot=DEPOT, shift=6)
    file = plan.save(tmp_path / "out") / "plan.json"
    assert geocarp.load(file).check() == []
    document = json.loads(file.read_text())
    for shift in document["shifts"]:
        shift["kind"] = 1 - shift["kind"]
    file.write_text(json.dumps(document))
    violations = "\n".join(geocarp.load(file).check())
    assert "(Narrow)" in violations
    assert "carries 9000 kg, unlike 'small'" in violations


def test_sizes_need_traffic_rules(tmp_path):
    assert (
        "no effect without --traffic-rules" in grid().plan(tmp_path, truck=[BIG, SMALL]).warnings[0]
    )


def test_kinds_come_from_a_settings_file_or_flags(cli, tmp_path):
    two_villages().write(tmp_path)
    (tmp_path / "fleet.toml").write_text(
        'osm = "town.json"\nshift = 1.5\ndemand = [1, 1]\neffort = 0.05\n'
        '[[truck]]\nname = "a"\ncount = 1\ndepot = "0,100"\n'
        '[[truck]]\nname = "b"\nvolume = 10\ndepot = [0, 100.1]\n'
    )
    flags = ["--truck", "name=a,count=1,depot=0,100", "--truck", "name=b, volume=10, depot=0,100.1"]
    for more in ([], flags):
        assert cli("plan", "--config", "fleet.toml", "--out", "out", *more).code == 0
        assert by_name(geocarp.load("out"), "kind") == {"West": {"a"}, "East": {"b"}}
    assert "truck 'c'" in cli("plan", "--sample", "--truck", "name=c,width=wide").err


def test_a_fleet_that_is_short_names_the_kind(tmp_path):
    with pytest.raises(geocarp.InputError, match=r"short by 1 truck of 9,000 kg \('big'\)"):
        grid(8).plan(tmp_path, truck=[BIG | {"count": 1}], shift=3.5)


def test_a_body_is_full_by_its_volume_or_its_weight(tmp_path):
    def heaviest(**options):
        return (
            grid()
            .plan(tmp_path, demand="1,1", **options)
            .routes.groupby("trip")["demand_kg"]
            .sum()
            .max()
        )

    assert 500 < heaviest(volume=2) <= 830
    assert heaviest(volume=2, packed_density=200) <= 400
    assert heaviest(volume=20, capacity=500) <= 500


def test_a_long_shift_has_a_break_in_time_and_on_its_sheet(tmp_path):
    plain = grid(8).plan(tmp_path).summary["hours"]
    plan = grid(8).plan(tmp_path, break_minutes=45)
    assert plan.summary["hours"] == pytest.approx(plain + 0.75, abs=0.01)
    sheet = plan.export("sheets", tmp_path)[1].read_text(encoding="utf-8")
    assert sheet.count("Break of 45 minutes") == 1
    assert sheet.partition("Break of 45 minutes")[2].split("<td>")[2][:5] <= "12:15"
    written = json.loads((plan.save(tmp_path / "out") / "routes.geojson").read_text())["features"]
    assert sum(one["properties"]["minutes"] for one in written) == pytest.approx(
        60 * plan.summary["hours"], abs=0.1
    )
    assert grid(8).plan(tmp_path, break_minutes=45, break_after=7).summary["hours"] == plain
    assert grid(8).plan(tmp_path, break_minutes=45, shift=plain + 0.3).summary["trucks"] == 2


KINDS = st.fixed_dictionaries(
    {"capacity": st.sampled_from([300, 900, 5000])},
    optional={
        "count": st.integers(1, 3),
        "width": st.just(1.9),
        "depot": st.sampled_from([DEPOT, site(4, 4)]),
    },
)


@settings(max_examples=40)
@given(
    st.fixed_dictionaries(
        {"shift": st.sampled_from([0.7, 1.5, 8]), "traffic_rules": st.booleans()},
        optional={
            "truck": st.lists(KINDS, min_size=1, max_size=3),
            "depot": st.just([DEPOT, site(4, 0)]),
            "tip": st.just(site(2, 2)),
            "days": st.integers(1, 3),
            "balance": st.just(0.2),
            "both_sides": st.just("residential"),
            "reliability": st.just(0.9),
            "solver": st.just("nphdc"),
        },
    ),
    st.booleans(),
    st.sampled_from([None, "list", "plan"]),
    st.sampled_from([None, "days", "trucks"]),
)
def test_any_mixture_of_options_passes_its_audit_and_loses_no_waste(
    tmp_path_factory, options, zoned, current, keep
):
    folder, town = tmp_path_factory.mktemp("mixture"), grid(5)
    town.way((4, 2), (5, 2), name="Narrow", maxwidth="2")
    town.way((0, 4), (0, 5), (1, 5), (1, 4), name="Loop", oneway="yes")
    before = town.plan(folder, solver="nphdc", days=2, shift=1)
    if zoned:
        options["zones"] = boxes(folder, (-1, -1, 1.5, 9, {}), (1.5, -1, 4.5, 9, {}))
    if current:
        text = rows_and_columns(
            4, lambda k: f"Mon,{k % 2 + 1}", lambda k: f"Fri,{k or ''}", "street,day,truck"
        )
        options |= {
            "keep": keep,
            "current": table(folder, text) if current == "list" else before.save(folder / "old"),
        }
    try:
        plan = town.plan(folder, effort=0.01, **options)
    except geocarp.InputError as error:
        plan = str(error)
    if isinstance(plan, str):
        assert any(cause in plan for cause in ("fleet", "two zones", "--days asks"))
    else:
        assert geocarp.load(plan.save(folder / "out")).check() == []
        assert plan.summary["demand_kg"] + plan.summary["unserved_kg"] == pytest.approx(
            before.summary["demand_kg"]
        )


def test_a_small_truck_takes_no_more_than_it_must_unless_that_saves_a_truck(tmp_path):
    """One large truck has time for the rest on both days, so nothing is gained by sharing it."""
    plan = with_lanes().plan(tmp_path, truck=[BIG, SMALL], traffic_rules=True, shift=3.6, days=2)
    assert {name for name, kinds in by_name(plan, "kind").items() if "small" in kinds} == {
        "Narrow",
        "Weak",
    }
