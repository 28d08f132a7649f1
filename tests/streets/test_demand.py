import json

import numpy as np
import pytest
import shapely

import geocarp
from tests.support.towns import BLOCK_M, Town, grid, site


def collected(plan):
    return plan.routes[plan.routes["action"] == "collect"]


def kg_by_name(plan):
    return collected(plan).groupby("name")["demand_kg"].sum().round(3).to_dict()


def test_a_draw_depends_on_the_seed_and_the_street_alone(tmp_path):
    town = grid(6)
    before = town.plan(tmp_path, solver="nphdc")
    rates = collected(before)["demand_kg"] / collected(before)["length_m"]
    assert 0.5 <= rates.min() < 0.6 < 1.4 < rates.max() <= 1.5
    town.ways = [(1000 - way, nodes[::-1], tags) for way, nodes, tags in town.ways]
    town.way((5, 5), (6, 6), name="New")
    after = kg_by_name(town.plan(tmp_path, solver="nphdc", traffic_rules=True, depot=site(0, 0)))
    assert after.pop("New") > 0
    assert after == kg_by_name(before) != kg_by_name(grid(6).plan(tmp_path, solver="nphdc", seed=1))


@pytest.mark.parametrize(
    "points", [[(0, 0), (10, 0)], [(x / 2, 0) for x in range(21)]], ids=["straight", "many nodes"]
)
def test_a_heavy_street_is_cut_into_pieces_that_fit(tmp_path, points):
    town = Town()
    town.way(*points, name="Long")
    plan = town.plan(tmp_path, capacity=200, demand=(1, 1))
    assert collected(plan)["demand_kg"].max() <= 200
    assert plan.summary["demand_kg"] == pytest.approx(10 * BLOCK_M, abs=0.002)
    if len(points) > 2:
        assert len(np.unique(shapely.get_coordinates(plan.routes.geometry), axis=0)) == len(points)


def test_very_many_pieces_still_fit_and_a_payload_in_tonnes_is_questioned(tmp_path):
    town = Town()
    town.way((0, 0), (7, 0))
    plan = town.plan(tmp_path, fleet="2:9000", solver="nphdc")
    assert collected(plan)["demand_kg"].max() <= 2
    assert "in kg" in plan.warnings[0]


def test_area_classes_and_choices_decide_what_is_served(tmp_path):
    town = grid()
    town.way((3, 0), (5, 0), highway="tertiary", name="Main Road")
    zone = tmp_path / "zone.geojson"
    zone.write_text(
        shapely.to_geojson(shapely.box(100.0004, -0.0001, 100.0006, 0.0011)), encoding="utf-8"
    )

    def blocks(**options):
        summary = town.plan(tmp_path, solver="nphdc", **options).summary
        return round(summary["collect_m"] / BLOCK_M), round(summary["unserved_m"] / BLOCK_M)

    assert blocks() == (24, 0)
    assert blocks(serve="tertiary") == (2, 0)
    assert blocks(bbox=(99.9999, -0.0001, 100.0011, 0.0011)) == (4, 0)
    assert blocks(radius=60, depot=site(1, 1)) == (4, 0)
    assert blocks(boundary=zone) == (2, 0)
    assert blocks(leave_out=["row 0", "w104"]) == (18, 6)
    assert blocks(avoid=str(zone)) == blocks(leave_out=str(zone)) == (22, 2)
    assert "Row 1" not in set(town.plan(tmp_path, avoid="Row 1").routes["name"])
    with pytest.raises(geocarp.InputError, match="did you mean 'Main Road'"):
        blocks(avoid="Mian Rd")
    with pytest.raises(geocarp.InputError, match="--serve: residential,tertiary"):
        blocks(serve="primary")


def test_streets_that_cannot_be_served_are_listed_with_the_reason(tmp_path):
    town = grid()
    town.way((3, 3), (4, 3), name="Gated", access="private")
    town.way((4, 3), (5, 3), name="Behind")
    town.way((0, 0), (-1, 0), name="Excepted", access="no", hgv="destination")
    town.way((3, 0), (300, 0), highway="primary")
    town.way((300, 0), (301, 0), name="Remote")
    reasons = town.plan(tmp_path, shift=1, depot=site(1, 1)).unserved.set_index("name")["reason"]
    assert set(reasons.index) == {"Gated", "Behind", "Remote"}
    assert "access=private" in reasons["Gated"]
    assert "not connected" in reasons["Behind"]
    assert "shift of 1 h" in reasons["Remote"]


def test_households_by_type_flats_and_storeys(tmp_path):
    town = grid(7)
    town.building(0.4, 0.1, building="house")
    town.building(0.6, 0.1, building="garage")
    town.building(0.4, 1.1, building="apartments", building__flats="12")
    town.building(0.4, 2.1, 0.18, building="apartments", building__levels="5")  # 400 m2 a floor
    town.building(0.4, 3.1, 0.2, building="terrace")
    for x in (0.45, 0.5, 0.55):
        town.node((x, 3.2), **{"addr:housenumber": "1"})
    town.building(0.4, 4.1, 0.03)
    town.building(0.6, 4.1, shop="bakery")
    town.building(0.05, 5.3, building="house", addr__street="Row 5")
    plan = town.plan(tmp_path, demand_from="buildings")
    homes = {name: round(kg / (0.8 * 3.6 * 3.5), 2) for name, kg in kg_by_name(plan).items()}
    assert homes == {"Row 0": 1, "Row 1": 12, "Row 2": 20, "Row 3": 3, "Row 5": 1}
    assert "thinly mapped" in plan.warnings[0]


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [("de-lauf", 3_000, 12_000), ("us-baltimore-reisterstown-road", 20_000, 60_000)],
)
def test_real_household_counts_make_sense(data, name, least, most):
    plan = geocarp.plan(
        osm=data / "osm" / f"{name}.osm.pbf", demand_from="buildings", solver="nphdc"
    )
    assert least < plan.summary["households"] < most


def test_every_kilogram_of_the_users_file_is_served_or_reported(tmp_path):
    town = grid()
    town.way((3, 3), (4, 3), name="Jalan Tertutup", access="private")
    town.way((0, 0), (-1, 0), name="Jalan Besar", highway="primary")
    (tmp_path / "bins.csv").write_text(
        "street,way,lat,lon,kg,households\n"
        ",,0.0001,100.0005,10,\n"
        "JLN. BESAR,,,,,2\n"
        ",103,,,30,\n"
        "Column 2,,0.00202,100.0021,7,\n"
        "Jalan Tertutup,,,,40,\n"
        "Jalan Besr,,,,50,\n"
        ",,0.05,100,60,\n"
        ",,,,70,\n"
        "Row 3,,,,,\n",
        encoding="utf-8",
    )
    plan = town.plan(tmp_path, demand_from=tmp_path / "bins.csv")
    assert kg_by_name(plan) == {"Row 0": 10, "Jalan Besar": 20.16, "Row 1": 30, "Column 2": 7}
    assert (plan.summary["unserved_kg"], plan.summary["unmatched_kg"]) == (40, 180)
    report = (
        (plan.save(tmp_path / "out") / "unmatched.csv").read_text(encoding="utf-8-sig").splitlines()
    )
    assert [line.split(",")[:2] for line in report[1:]] == [
        *(
            ["row 6", "40.0"],
            ["row 7", "50.0"],
            ["row 8", "60.0"],
            ["row 9", "70.0"],
            ["row 10", "0.0"],
        )
    ]
    assert "did you mean 'Jalan Besar'" in report[2]
    assert len(json.loads((tmp_path / "out" / "plan.json").read_bytes())["unmatched"]) == 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"depot": (0.5, 100)}, "km from any road"),
        ({"tip": site(50, 0)}, "cannot be reached"),
        ({"shift": 0.2}, "too short even to unload"),
        ({"shift": 0.3, "depot": site(0, 0), "tip": site(-30, 0)}, "too short to serve any street"),
        ({"capacity": 1, "demand": (100, 100)}, "over the limit of 50,000"),
        ({"bbox": (100.02, 0.01, 100.03, 0.02)}, "No street lies inside"),
        ({"demand_from": "buildings"}, "no buildings"),
        ({"days": 31}, "Lower --days"),
    ],
)
def test_what_cannot_be_planned_is_explained(tmp_path, options, message):
    town = grid()
    town.way((50, 0), (51, 0), highway="service")
    town.way((0, 0), (-30, 0), highway="service")
    with pytest.raises(geocarp.InputError, match=message):
        town.plan(tmp_path, **options)


def test_swapped_coordinates_that_are_both_valid_latitudes():
    with pytest.raises(geocarp.InputError, match=r"swapped: try 60\.53,26\.95"):
        geocarp.plan(sample=True, depot=(26.95, 60.53))


def test_waste_inside_the_area_goes_to_a_street_inside_it(tmp_path):
    town = grid()
    town.building(1.7, 0.4, building="apartments", building__flats="80")
    (tmp_path / "bins.csv").write_text("lat,lon,households\n0.0005,100.00175,80", encoding="utf-8")
    for source in ("buildings", tmp_path / "bins.csv"):
        plan = town.plan(tmp_path, demand_from=source, bbox=(99.999, -0.001, 100.0019, 0.004))
        assert plan.summary["households"] == 80


def test_a_long_street_far_away_is_cut_to_the_time_that_is_left(tmp_path):
    town = Town()
    town.way((0, 0), (900, 0), highway="secondary")
    town.way(*((x, 0) for x in range(900, 961, 2)))
    assert town.plan(tmp_path, depot=site(0, 0)).summary["unserved_m"] == 0


@pytest.mark.parametrize("cut_off", [False, True])
def test_a_courtyard_houses_nobody(tmp_path, cut_off):
    def households(*roles):
        town = grid()
        rings = town.building(0.1, 0.05, side=0.5), town.building(0.2, 0.15, side=0.3)
        for _, _, tags in town.ways[-2:]:
            tags.clear()
        if cut_off:
            town.ways[-1][1][1] = 99_999
        members = [("way", *pair) for pair in zip(rings, roles, strict=False)]
        town.relations.append((1, members, {"type": "multipolygon", "building": "apartments"}))
        return town.plan(tmp_path, demand_from="buildings", solver="nphdc").summary["households"]

    share = households("outer", "inner") / households("outer")
    assert share == pytest.approx(1 if cut_off else 1 - 0.3**2 / 0.5**2, abs=0.02)
