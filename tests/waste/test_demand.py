import json

import pytest

from tests.support.towns import BLOCK_M, Town, collected, grid, kg_by_name, site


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


def test_waste_inside_the_area_goes_to_a_street_inside_it(tmp_path):
    town = grid()
    town.building(1.7, 0.4, building="apartments", building__flats="80")
    (tmp_path / "bins.csv").write_text("lat,lon,households\n0.0005,100.00175,80", encoding="utf-8")
    for source in ("buildings", tmp_path / "bins.csv"):
        plan = town.plan(tmp_path, demand_from=source, bbox=(99.999, -0.001, 100.0019, 0.004))
        assert plan.summary["households"] == 80


@pytest.mark.parametrize(
    ("spans", "blocks"),
    [
        ([(4, {"bridge": "yes"})], 2),
        ([(4, {"tunnel": "building_passage"})], 2),
        ([(0.3, {"bridge": "viaduct"}), (0.3, {"bridge": "yes"})], 2),
        ([(0.4, {"bridge": "yes"})], 2.4),
        ([(4, {"bridge": "no"})], 6),
    ],
)
def test_long_bridges_and_tunnels_have_no_homes(tmp_path, spans, blocks):
    town, x = Town(), 0
    for length, tags in [(1, {}), *spans, (1, {})]:
        town.way((x, 0), (x := x + length, 0), name="Long Street", **tags)
    assert town.plan(tmp_path, demand=(1, 1)).summary["demand_kg"] == pytest.approx(
        blocks * BLOCK_M, abs=0.01
    )


@pytest.mark.parametrize("both_sides", [(), "residential"])
@pytest.mark.parametrize(
    ("names", "apart", "rows"),
    [
        (("Twin", "TWIN"), 0.11, 1),
        (("Twin", "Twin"), 0.3, 1),
        ((None, None), 0.11, 1),
        (("Up", "Down"), 0.11, 2),
        ((None, None), 0.3, 2),
        (("Loop", "Loop"), 0.6, 2),
    ],
)
def test_a_divided_street_has_one_streets_waste_and_one_pass_a_side(
    tmp_path, names, apart, rows, both_sides
):
    town = Town()
    town.way((0, apart), (2, apart), (5, apart), oneway="yes", name=names[0])
    town.way((0, 0), (3.3, 0), (5, 0), oneway="-1", name=names[1])
    for x in (0, 5):
        town.way((x, 0), (x, apart), highway="tertiary")
    summary = town.plan(tmp_path, demand=(1, 1), traffic_rules=True, both_sides=both_sides).summary
    assert summary["demand_kg"] == pytest.approx(rows * 5 * BLOCK_M, abs=0.1)
    assert summary["collect_m"] == pytest.approx(
        10 * BLOCK_M * (rows if both_sides else 1), abs=0.1
    )
