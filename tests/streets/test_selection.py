from itertools import product

import numpy as np
import pytest
import shapely

import geocarp
from tests.support.towns import BLOCK_M, Town, collected, grid, path_of, site


def test_area_classes_and_choices_decide_what_is_served(tmp_path):
    town = grid()
    town.way((3, 0), (5, 0), highway="tertiary", name="Main Road")
    zone = tmp_path / "zone.geojson"
    zone.write_text(
        shapely.to_geojson(shapely.box(100.0004, -0.0001, 100.0006, 0.0011)), encoding="utf-8"
    )

    def blocks(**options):
        summary = town.plan(tmp_path, solver="nphdc", **options).summary
        return tuple(round(summary[key] / BLOCK_M, 1) for key in ("collect_m", "unserved_m"))

    assert blocks() == (24, 0)
    assert blocks(serve="tertiary") == (2, 0)
    assert blocks(bbox=(99.9999, -0.0001, 100.0011, 0.0011)) == (4.4, 0)
    assert blocks(radius=60, depot=site(1, 1)) == (2.2, 0)
    assert blocks(boundary=zone) == (0.4, 0)
    assert blocks(leave_out=["row 0", "w104"]) == (18, 6)
    assert blocks(avoid=str(zone)) == (22, 2)
    assert blocks(leave_out=str(zone)) == (23.6, 0.4)
    assert "Row 1" not in set(town.plan(tmp_path, avoid="Row 1").routes["name"])
    with pytest.raises(geocarp.InputError, match="did you mean 'Main Road'"):
        blocks(avoid="Mian Rd")
    with pytest.raises(geocarp.InputError, match="--serve: residential,tertiary"):
        blocks(serve="primary")


def zone_file(folder, *corners):
    path = folder / "zone.geojson"
    ring = [site(*corner)[::-1] for corner in corners]
    path.write_text(shapely.to_geojson(shapely.Polygon(ring)), encoding="utf-8")
    return path


def test_a_long_step_is_cut_wherever_it_enters_and_leaves_the_area(tmp_path):
    town = Town()
    town.way((0, 0), (9, 0))
    comb = (1, -1), (2, -1), (2, 1), (5, 1), (5, -1), (7.5, -1), (7.5, 2), (1, 2)
    plan = town.plan(tmp_path, boundary=zone_file(tmp_path, *comb), demand=(1, 1))
    assert plan.summary["demand_kg"] == pytest.approx(3.5 * BLOCK_M, abs=0.02)
    assert sorted(sorted(path_of(collected(plan)[row : row + 1])) for row in (0, 1)) == [
        [(1, 0), (2, 0)],
        [(5, 0), (7.5, 0)],
    ]


@pytest.mark.parametrize(
    "border",
    [
        [(2, -1), (2, 5)],
        [(1.37, -1), (2.61, 5)],
        [(-1, -1), (5, 5)],
        [(1, -1), (1, 2), (3, 2), (2.5, 5)],
    ],
    ids=["along a street", "across", "along a diagonal", "partly along"],
)
def test_zones_that_tile_a_town_add_up_to_it(tmp_path, border):
    town = grid(5)
    town.way((0, 0), (1, 1), (2, 2), (3, 3), name="Diagonal")
    whole = town.plan(tmp_path, solver="nphdc").summary
    halves = [
        town.plan(
            tmp_path, boundary=zone_file(tmp_path, *border, (x, 5.5), (x, -1.5)), solver="nphdc"
        ).summary
        for x in (-2, 6)
    ]
    for key in ("collect_m", "demand_kg"):
        assert sum(half[key] for half in halves) == pytest.approx(whole[key], abs=0.02)


def test_real_zones_that_tile_larkin_add_up_to_it(data, tmp_path):
    def totals(**area):
        summary = geocarp.plan(
            osm=data / "osm" / "jb-larkin.overpass.json", solver="nphdc", **area
        ).summary
        return np.array([summary[f"{one}_m"] for one in ("collect", "unserved")]).sum()

    boxes = product([(103.7, 103.745), (103.745, 103.8)], [(1.45, 1.493), (1.493, 1.55)])
    parts = [totals(bbox=(west, south, east, north)) for (west, east), (south, north) in boxes]
    assert sum(parts) == pytest.approx(totals(), abs=0.1)
