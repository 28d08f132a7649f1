"""Each way of writing today's service down reaches the right streets."""

import json

import geopandas as gpd
import pytest

import geocarp
from tests.support.rounds import DEPOT, boxes, by_name, changes_of, rows_and_columns, table
from tests.support.towns import BLOCK_M, Town, collected, grid, grid_over, path_of, site

WEEK = rows_and_columns(4, lambda k: "Thu", lambda k: "Mon")


def test_a_list_of_streets_keeps_its_days_and_their_names(tmp_path):
    plan = grid().plan(tmp_path, current=table(tmp_path, WEEK), keep="days")
    assert by_name(plan, "day") == {
        f"{kind} {k}": {day} for kind, day in (("Row", 2), ("Column", 1)) for k in range(4)
    }
    assert by_name(plan, "day_name")["Row 2"] == {"Thu"}
    assert (plan.summary["households_changing_day"], plan.warnings) == (0, ())
    assert changes_of(plan, tmp_path).empty


def test_day_numbers_stay_even_with_gaps(tmp_path):
    text = rows_and_columns(4, lambda k: 5, lambda k: 2)
    plan = grid().plan(tmp_path, current=table(tmp_path, text), keep="days")
    assert (set(plan.shifts["day"]), plan.summary["days"]) == ({2, 5}, 2)
    assert geocarp.load(plan.save(tmp_path / "out")).check() == []


def test_streets_that_are_not_mentioned_are_new_work(tmp_path):
    town = grid()
    town.way((3, 3), (3, 4), name="New Close")
    plan = town.plan(tmp_path, current=table(tmp_path, WEEK + "Raw 9,Mon\n"), keep="days")
    (new,) = changes_of(plan, tmp_path).itertuples()
    assert (new.name, new.change, new.day_before) == ("New Close", "new", "")
    assert plan.summary["households_new"] == pytest.approx(BLOCK_M / (0.8 * 3.6 * 3.5), abs=0.01)
    assert "match no street: 1 (row 10: no street is called 'Raw 9'" in plan.warnings[0]
    assert "are new work: 1," in plan.warnings[1]


def long_street():
    town = Town()
    town.way((0, 0), (10, 0), name="Long")
    return town


def spans(plan, key):
    legs = collected(plan).groupby(key)
    return {
        own: sorted({x for _, one in rows.groupby(level=0) for x, _ in path_of(one)})
        for own, rows in legs
    }


def test_polygons_cut_a_street_where_they_meet(tmp_path):
    days = boxes(
        tmp_path,
        (-1, -1, 4, 1, {"Day": "Friday"}),
        (4, -1, 8, 1, {"Day": "Tuesday"}),
        (8, -1, 11, 1, {"Day": "none"}),
    )
    plan = long_street().plan(tmp_path, current=days, keep="days", depot=DEPOT)
    assert spans(plan, "day_name") == {"Friday": [0, 4], "Tuesday": [4, 8]}
    assert plan.summary["unserved_m"] == pytest.approx(2 * BLOCK_M, abs=0.1)


def bins(*rows):
    return "lat,lon,kg,round\n" + "".join(
        "{},{},{},{}\n".format(*site(x, y), *rest) for x, y, *rest in rows
    )


def test_each_bin_stays_in_its_round(tmp_path):
    file = table(
        tmp_path,
        bins((1, 0.05, 10, "A"), (2, 0.05, 20, "B"), (2.2, -0.05, 40, "A"), (9, 0, 80, "B")),
    )
    plan = long_street().plan(tmp_path, demand_from=file, current=file, keep="trucks", depot=DEPOT)
    assert collected(plan).groupby("truck_name")["demand_kg"].sum().to_dict() == {"A": 50, "B": 100}


def test_bins_that_face_each_other_keep_their_rounds_only_if_sides_are_served_apart(tmp_path):
    file = table(tmp_path, bins((5, 0.05, 10, "A"), (5, -0.05, 20, "B")))
    options = {"demand_from": file, "current": file, "keep": "trucks", "depot": DEPOT}
    assert "share a stop with another round" in long_street().plan(tmp_path, **options).warnings[0]
    for side in ("left", "right"):
        plan = long_street().plan(tmp_path, both_sides="residential", driving_side=side, **options)
        assert collected(plan).groupby("truck_name")["demand_kg"].sum().to_dict() == {
            "A": 10,
            "B": 20,
        }


def lines(*rows):
    def wkt(begin, end):
        return "LINESTRING ({1} {0}, {3} {2})".format(*site(begin, 0.01), *site(end, 0.01))

    return "wkt,day\n" + "".join(f'"{wkt(begin, end)}",{day}\n' for begin, end, day in rows)


def test_lines_take_the_stretch_that_they_follow(tmp_path):
    file = table(tmp_path, lines((0, 6, "Mon"), (6, 10, "Tue")))
    found = spans(long_street().plan(tmp_path, current=file, keep="days", depot=DEPOT), "day")
    assert found == {1: [0, pytest.approx(6, abs=0.1)], 2: [pytest.approx(6, abs=0.1), 10]}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            "street,day\nLong,Mon\nlong,Tue\n",
            {},
            "row 2 and row 3 give 'long' two days, Mon and Tue",
        ),
        ("osm_way_id,day\n101,1\n101,2\n", {}, "row 2 and row 3 give way 101 two days"),
        (lines((0, 6, "Mon"), (1, 5, "Tue")), {}, "row 2 and row 3 give the same street two days"),
        ("street,day\nLong,Mon\nShort,Tuseday\n", {}, "row 3.*Did you mean 'tuesday'"),
        ("street,colour\nLong,red\n", {}, "no column of days or rounds"),
        ("street,day\nShort,Mon\n", {}, "matches no street that is to be served"),
        ("street,day\nLong,Mon\n", {"keep": "trucks"}, "gives only days"),
        ("street,truck\nLong,7\n", {"keep": "days"}, "gives only rounds"),
        (
            "street,day\nLong,Mon\n",
            {"keep": "days", "days": 3},
            "holds today's 1 day, and --days asks for 3",
        ),
    ],
)
def test_bad_files_are_refused_by_their_row(tmp_path, text, options, message):
    with pytest.raises(geocarp.InputError, match=message):
        long_street().plan(tmp_path, current=table(tmp_path, text), **options)


def test_polygons_of_two_days_may_not_cover_each_other(tmp_path):
    days = boxes(tmp_path, (-1, -1, 8, 1, {"day": "Mon"}), (2, -1, 11, 1, {"day": "Tue"}))
    with pytest.raises(geocarp.InputError, match="667 m of street two days, Mon and Tue"):
        long_street().plan(tmp_path, current=days)


def test_a_saved_plan_matches_streets_that_were_redrawn_and_renumbered(tmp_path):
    options = {"days": 2, "shift": 1.2, "depot": DEPOT}
    old = grid(5).plan(tmp_path, **options)
    town = Town()
    town.way((4, 4), (4, 5), name="New Close")
    for line in range(5):  # the other way round, in two ways each, and a metre or two askew
        for half in ((4, 3, 2), (2, 1, 0)):
            town.way(
                *((x, line) for x in half[:2]),
                (half[1] - 0.5, line + 0.02),
                (half[2], line),
                name=f"Row {line}",
            )
            town.way(*((line, y) for y in half), name=f"Column {line}")
    new = town.plan(tmp_path, current=old.save(tmp_path / "old"), keep="trucks", **options)
    assert list(changes_of(new, tmp_path)["name"]) == ["New Close"]
    moved = geocarp.compare(old, new).summary
    assert (moved["households_changing_day"], moved["households_changing_truck"]) == (0, 0)


@pytest.mark.parametrize("file", ["streets.csv", "routes.geojson"])
def test_a_plans_own_files_are_a_service_too(tmp_path, file):
    text = rows_and_columns(4, lambda k: f"Thu,R{k % 2}", lambda k: "Mon,Blue", "street,day,round")
    first = grid().plan(tmp_path, current=table(tmp_path, text), keep="trucks")
    first.export("csv", first.save(tmp_path / "out"))
    again = grid().plan(tmp_path, current=tmp_path / "out" / file, keep="trucks")
    assert [by_name(again, key) for key in ("day_name", "truck_name")] == [
        by_name(first, key) for key in ("day_name", "truck_name")
    ]


def test_torontos_days(data, tmp_path):
    file = data / "planners" / "toronto-collection-days.json"
    streets = grid_over(tmp_path, (-79.55, 43.66, -79.25, 43.78), 16)
    plan = geocarp.plan(osm=streets, current=file, keep="days", demand="0.01,0.02", solver="nphdc")
    legs, days = collected(plan).to_crs(32617), gpd.read_file(file).to_crs(32617)
    found = gpd.sjoin(
        legs.set_geometry(legs.interpolate(0.5, normalized=True)), days[["AREA_NAME", "geometry"]]
    )
    assert found["day_name"].nunique() >= 6
    assert (found["day_name"] == found["AREA_NAME"]).all()
    assert (
        json.loads((plan.save(tmp_path / "out") / "summary.json").read_text())[
            "households_changing_day"
        ]
        == 0
    )


@pytest.mark.parametrize(
    "name",
    ["montevideo-circuits.shp", "montevideo-circuits-wkt.csv", "montevideo-containers-2022.csv"],
)
def test_montevideos_circuits(data, tmp_path, name):
    streets = grid_over(tmp_path, (-56.17, -34.91, -56.14, -34.89), 12)
    options = {"crs": "EPSG:32721"} if name.endswith("csv") else {}
    plan = geocarp.plan(
        osm=streets,
        current=data / "planners" / name,
        keep="trucks",
        solver="nphdc",
        demand="0.1,0.2",
        **options,
    )
    names = set(plan.routes["truck_name"])
    assert len(names) > 5
    assert all("_" in one for one in names)


def test_a_sliver_that_a_new_cut_leaves_is_no_new_work(tmp_path):
    old = long_street().plan(tmp_path, depot=DEPOT).save(tmp_path / "old")
    zones = boxes(tmp_path, (-1, -1, 9.99, 1, {}), (9.99, -1, 11, 1, {}))
    assert (
        long_street()
        .plan(tmp_path, depot=DEPOT, current=old, zones=zones)
        .summary["households_new"]
        == 0
    )
