import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import geocarp
from tests.support.rows import saved
from tests.support.towns import (
    BLOCK_M,
    LAT,
    LON,
    UNIT,
    Town,
    collected,
    grid,
    kg_by_name,
    path_of,
    site,
)


def bins(folder, *rows, header="lat,lon,kg"):
    lines = (",".join(map(str, [*site(x, y), *rest])) for x, y, *rest in rows)
    return saved(folder, "\n".join([header, *lines]))


def shapes(folder, *rows):
    lines = (
        f'"{shapely.transform(shape, lambda xy: xy * UNIT + (LON, LAT)).wkt}",{kg}'
        for shape, kg in rows
    )
    return saved(folder, "\n".join(["wkt,kg", *lines]))


def passes(plan):
    """From where to where along x, and the kg."""
    legs = collected(plan)
    return [
        (
            *(round(path_of(legs[k : k + 1])[end][0], 1) for end in (0, -1)),
            round(legs["demand_kg"].iloc[k]),
        )
        for k in range(len(legs))
    ]


def dead_end(blocks=20, **tags):
    town = Town()
    town.way((0, 0), (blocks, 0), **tags)
    return town


@pytest.mark.parametrize(
    ("kg", "trips"), [([12_000], 2), ([40_000], 5), ([7000, 7000], 2), ([1000] * 30, 4)]
)
def test_every_trip_goes_to_the_heavy_bins(tmp_path, kg, trips):
    plan = dead_end().plan(
        tmp_path, depot=site(0, 0), demand_from=bins(tmp_path, *((19, 0.05, one) for one in kg))
    )
    assert (plan.summary["trips"], plan.summary["demand_kg"]) == (trips, sum(kg))
    assert plan.summary["total_m"] == pytest.approx(2 * trips * 19 * BLOCK_M, abs=6 * trips)


def test_a_heavy_street_is_cut_between_bins_and_not_through_one(tmp_path):
    rows = [(1 + k / 2, 0.05, kg) for k, kg in enumerate([5000, 3000, 4000, 100, 6000, 2000])]
    plan = dead_end().plan(tmp_path, depot=site(0, 0), demand_from=bins(tmp_path, *rows))
    for first, last, kg in passes(plan):
        assert kg == sum(
            own
            for x, _, own in rows
            if min(first, last) - 0.1 < x <= max(first, last)
            and (x > min(first, last) or first == 1 or last == 1)
        )


@pytest.mark.parametrize("traffic_rules", [False, True])
def test_the_truck_turns_after_the_last_bin(tmp_path, traffic_rules):
    file = bins(tmp_path, (1, 0.05, 10), (1.5, 0.05, 20), (5, 0.05, 40))
    plan = dead_end(60).plan(
        tmp_path, depot=site(0, 0), demand_from=file, traffic_rules=traffic_rules
    )
    assert plan.summary["total_m"] == pytest.approx(10 * BLOCK_M + 2, abs=0.1)
    assert plan.summary["collect_m"] == pytest.approx(0.5 * BLOCK_M + 4, abs=0.1)
    assert plan.summary["u_turns"] == 1


@pytest.mark.parametrize("traffic_rules", [False, True])
@pytest.mark.parametrize(
    ("side", "rows", "expected"),
    [
        ("left", [(1, -0.08, 10), (2, -0.08, 20)], [(2, 1, 30)]),
        ("right", [(1, -0.08, 10), (2, -0.08, 20)], [(1, 2, 30)]),
        (
            "left",
            [(1, 0.08, 10), (2, 0.08, 20), (1, -0.08, 5), (2, -0.08, 2)],
            [(1, 2, 30), (2, 1, 7)],
        ),
    ],
)
def test_each_kerb_with_bins_is_served_from_its_own_side(
    tmp_path, side, rows, expected, traffic_rules
):
    options = {"both_sides": "primary", "driving_side": side, "traffic_rules": traffic_rules}
    plan = dead_end(4, highway="primary").plan(
        tmp_path, depot=site(0, 0), demand_from=bins(tmp_path, *rows), **options
    )
    assert sorted(passes(plan)) == expected
    assert passes(geocarp.load(plan.save(tmp_path / "out"))) == passes(plan)


def test_both_kerbs_of_a_one_way_street_keep_their_loads(tmp_path):
    town = dead_end(3, oneway="yes")
    town.way((3, 0), (3, 2), (0, 2), (0, 0), highway="tertiary")
    file = bins(tmp_path, (1, 0.08, 900), (1, -0.08, 30))
    plan = town.plan(tmp_path, demand_from=file, both_sides="residential", traffic_rules=True)
    loaded = geocarp.load(plan.save(tmp_path / "out"))
    assert (sorted(collected(loaded)["demand_kg"]), loaded.check()) == ([30, 900], [])


@pytest.mark.parametrize("tags", [{"bridge": "yes"}, {"tunnel": "yes"}, {"highway": "motorway"}])
def test_bins_stay_on_the_ground_unless_they_name_the_flyover(tmp_path, tags):
    town = dead_end(4, name="Below")
    town.way((0, 0), (0, 0.11), (4, 0.11), name="Above", **{"highway": "trunk", **tags})
    file = bins(tmp_path, (2, 0.07, 10, ""), (3, 0.07, 5, "Above"), header="lat,lon,kg,street")
    assert kg_by_name(town.plan(tmp_path, demand_from=file)) == {"Below": 10, "Above": 5}


def test_a_bin_stays_on_its_bank_and_is_reported_if_it_moves_far(tmp_path):
    town = dead_end(4, name="Own bank")
    town.way((0, 0), (0, 1.3), (4, 1.3), name="Far bank")
    town.way((-1, 1), (5, 1), highway=None, waterway="river")
    plan = town.plan(tmp_path, demand_from=bins(tmp_path, (2, 0.8, 10), (3, 0.1, 5)))
    assert kg_by_name(plan) == {"Own bank": 15}
    assert "The farthest: row 2 (89 m). " in plan.warnings[0]


@pytest.mark.parametrize(("apart", "warns"), [(3, False), (70, True)])
def test_a_name_that_fits_streets_far_apart_is_reported(tmp_path, apart, warns):
    town = dead_end(apart, highway="primary")
    for x in (0, apart):
        town.way((x, 0), (x, 1), name="Jalan Masjid")
    plan = town.plan(tmp_path, demand_from=saved(tmp_path, "street,households\nJln Masjid,40"))
    assert any("fits ways 102, 103, 7.8 km apart" in one for one in plan.warnings) == warns


def test_rows_with_no_position_are_listed(tmp_path):
    text = "lat,lon,kg\n0,100.0005,10\nn/a,n/a,20\n0.0.1,100,40\n0.001,100.0005,n/a"
    plan = grid().plan(tmp_path, demand_from=saved(tmp_path, text))
    assert (plan.summary["demand_kg"], plan.summary["unmatched_kg"]) == (10, 60)
    assert "row 4,40.0,its position '0.0.1' cannot be read" in (
        plan.save(tmp_path / "out") / "unmatched.csv"
    ).read_text("utf-8")


def test_a_polygon_is_spread_over_the_streets_in_it(tmp_path):
    town = grid()
    town.way((0.6, 0.7), (1, 1), highway="service", name="Alley")
    file = shapes(
        tmp_path, (shapely.box(0.5, 0.5, 2.5, 1.5), 400), (shapely.box(0.1, 2.8, 0.2, 2.9), 7)
    )
    kg = kg_by_name(town.plan(tmp_path, demand_from=file))
    assert kg.pop("Row 3", 0) + kg.pop("Column 0", 0) == 7
    assert kg == pytest.approx({"Row 1": 200, "Column 1": 100, "Column 2": 100}, abs=0.01)


def test_a_block_has_its_waste_on_the_four_streets_round_it(tmp_path):
    plan = grid().plan(tmp_path, demand_from=shapes(tmp_path, (shapely.box(1, 1, 2, 2), 400)))
    assert kg_by_name(plan) == pytest.approx(
        dict.fromkeys(["Row 1", "Row 2", "Column 1", "Column 2"], 100), abs=0.1
    )


def test_a_polygon_that_the_streets_cover_in_part_gives_them_that_part(tmp_path):
    plan = grid(21).plan(
        tmp_path, demand_from=shapes(tmp_path, (shapely.box(0, 0, 80, 20), 4000)), solver="nphdc"
    )
    assert plan.summary["demand_kg"] == pytest.approx(1000, rel=0.02)
    assert plan.summary["demand_kg"] + plan.summary["unmatched_kg"] == pytest.approx(4000, abs=0.5)
    assert "covers only 25% of row 2" in plan.warnings[0]


def test_a_line_beside_streets_is_spread_along_them_and_not_on_those_it_crosses(tmp_path):
    line = shapely.LineString([(0, 1.06), (3.06, 1.06), (3.06, 2)])
    kg = kg_by_name(grid().plan(tmp_path, demand_from=shapes(tmp_path, (line, 400))))
    assert kg == pytest.approx({"Row 1": 306, "Column 3": 94}, abs=6)


def test_a_census_takes_its_outlines_from_the_boundary(tmp_path):
    wards = [shapely.box(99.9995, south, 100.0035, south + 0.002) for south in (-0.0005, 0.0015)]
    gpd.GeoDataFrame({"state": "S", "ward": ["South", "North"]}, geometry=wards, crs=4326).to_file(
        tmp_path / "wards.gpkg"
    )
    census = saved(tmp_path, "state,name,population\nS,NORTH,100\nS,South,1000\nS,Elsewhere,10")
    plan = grid().plan(tmp_path, boundary=tmp_path / "wards.gpkg", demand_from=census)
    assert (kg_by_name(plan)["Row 0"], kg_by_name(plan)["Row 3"]) == pytest.approx(
        (700, 70), abs=0.01
    )
    assert plan.summary["unmatched_kg"] == 28


def test_exported_streets_come_back_whole(tmp_path):
    town = grid()
    town.way((3, 3), (9, 3))
    plan = town.plan(tmp_path)
    for file in plan.export("csv,gpkg", tmp_path):
        again = town.plan(tmp_path, demand_from=f"{file}{'#streets' * (file.suffix == '.gpkg')}")
        assert kg_by_name(again) == pytest.approx(kg_by_name(plan), abs=0.01)
        assert again.summary["collect_m"] == pytest.approx(plan.summary["collect_m"])


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from([1.0, 1.3, 2.05]), st.booleans())
def test_zones_that_tile_a_town_share_out_every_kilogram(tmp_path_factory, seed, edge, rules):
    folder, random = tmp_path_factory.mktemp("zones"), np.random.default_rng(seed)
    points = [
        (shapely.Point(*random.integers(0, 31, 2) / 10), int(kg))
        for kg in random.lognormal(4, 2, 25) + 1
    ]
    rows = [
        *points,
        (shapely.box(0.2, 0.4, 2.9, 2.2), 900),
        (shapely.LineString([(0, 3), (3, 3)]), 300),
    ]
    options = {
        "demand_from": shapes(folder, *rows),
        "capacity": 1000,
        "solver": "nphdc",
        "traffic_rules": rules,
        "both_sides": "residential",
    }
    total, served = sum(kg for _, kg in rows), 0
    for west, east in ((-1, edge), (edge, 4)):
        summary = (
            grid()
            .plan(folder, bbox=(site(west, 0)[1], -1e-3, site(east, 0)[1], 4e-3), **options)
            .summary
        )
        assert summary["demand_kg"] + summary["unmatched_kg"] == pytest.approx(total, abs=0.05)
        served += summary["demand_kg"]
    assert served == pytest.approx(total, abs=0.1)


def test_a_block_drawn_inside_its_streets_is_spread_round_them(tmp_path):
    plan = grid().plan(
        tmp_path, demand_from=shapes(tmp_path, (shapely.box(1.05, 1.05, 1.95, 1.95), 400))
    )
    assert kg_by_name(plan) == pytest.approx(
        dict.fromkeys(["Row 1", "Row 2", "Column 1", "Column 2"], 100), abs=1
    )


def test_a_bin_far_up_a_private_lane_names_the_lane(tmp_path):
    town = grid()
    town.way((3, 1), (7, 1), highway="service", access="private")
    plan = town.plan(tmp_path, demand_from=bins(tmp_path, (6, 1, 10), (1, 1, 5)))
    assert plan.unserved["reason"].iloc[0].endswith("--allow private opens it")


def test_several_years_of_a_census_and_a_missing_district_are_reported(tmp_path):
    wards = [shapely.box(99.9995, south, 100.0035, south + 0.002) for south in (-0.0005, 0.0015)]
    gpd.GeoDataFrame({"code": ["01", "02"]}, geometry=wards, crs=4326).to_file(
        tmp_path / "wards.gpkg"
    )
    census = saved(tmp_path, "code,year,population\n1,2010,90\n1,2020,100")
    twice, lacking = (
        grid().plan(tmp_path, boundary=tmp_path / "wards.gpkg", demand_from=census).warnings
    )
    assert ('"#year=2020"' in twice, "1 (02)" in lacking) == (True, True)
