import json

import pytest
import shapely

import geocarp
from tests.support.gridton import WEST_HALF
from tests.support.rows import saved
from tests.support.services import hit
from tests.support.towns import collected, grid, site


@pytest.mark.parametrize("total", [{"population": 1000}, {"tonnes_per_year": 291.2}])
def test_all_of_the_areas_waste_is_scaled_and_keeps_its_shape(tmp_path, total):
    town = grid()
    town.way((3, 3), (5, 3), access="private")
    plain, scaled = (town.plan(tmp_path, solver="nphdc", **one) for one in ({}, total))
    summary = scaled.summary
    assert summary["demand_kg"] + summary["unserved_kg"] == pytest.approx(2800, abs=0.02)
    assert (summary["people"], summary["tonnes_per_year"]) == pytest.approx((1000, 291.2), abs=0.01)
    shapes = [
        sorted(collected(one)["demand_kg"] / one.summary["demand_kg"]) for one in (plain, scaled)
    ]
    assert shapes[0] == pytest.approx(shapes[1], abs=1e-6)


def test_bins_of_unknown_size_share_a_known_total_evenly(tmp_path):
    bins = saved(tmp_path, "lat,lon\n0,100.0005\n0.002,100.0015")
    plan = grid().plan(tmp_path, demand_from=bins, tonnes_per_year=104)
    assert collected(plan)["demand_kg"].tolist() == [500, 500]


def test_two_totals_are_refused():
    with pytest.raises(geocarp.InputError, match="only one of --population"):
        geocarp.plan(sample=True, population=10, tonnes_per_year=10)


def test_a_boundary_that_the_streets_half_cover_gets_half_the_people(tmp_path):
    ward = saved(tmp_path, shapely.to_geojson(shapely.box(100, 0, 100.04, 0.02)), "ward.geojson")
    plan = grid(21).plan(tmp_path, boundary=ward, population=10_000, solver="nphdc")
    assert plan.summary["people"] == pytest.approx(5000, rel=0.02)
    assert "covers only 51% of the boundary" in plan.warnings[0]


@pytest.mark.parametrize(
    ("tag", "warns"), [("2,000", True), ("500 (2020)", False), ("many", False)]
)
def test_the_places_own_population_is_a_check(gridton, tag, warns):
    gridton.nominatim.usual = [
        hit("Gridton", *site(1, 1), WEST_HALF) | {"extratags": {"population": tag}}
    ]
    plan = geocarp.plan(place="Gridton", demand=(1, 1), solver="nphdc")
    assert any("--population osm" in one for one in plan.warnings) == warns


def test_the_tag_is_fetched_for_a_place_that_was_cached_without_it(gridton):
    with pytest.raises(geocarp.InputError, match="Give the number of people"):
        geocarp.plan(place="Gridton", population="osm")
    for path in gridton.cache.rglob("*"):
        if path.is_file():
            path.unlink()
    from geocarp.osm.services import cache, nominatim
    from geocarp.progress import Reporter

    old = gridton.nominatim.usual
    cache.remember(
        json.dumps(["nominatim", *nominatim._request("Gridton", None)]),
        json.dumps(old).encode(),
        Reporter(),
    )
    gridton.nominatim.usual = [old[0] | {"extratags": {"population": "900"}}]
    assert geocarp.plan(place="Gridton", solver="nphdc").warnings == ()
    assert geocarp.plan(place="Gridton", population="osm", solver="nphdc").summary[
        "people"
    ] == pytest.approx(900, abs=0.01)


def test_rows_on_no_street_keep_their_part_of_a_known_total(tmp_path):
    bins = saved(tmp_path, "lat,lon,kg\n0,100.0005,3\nn/a,n/a,1\n0,100.0025,50")
    summary = (
        grid()
        .plan(tmp_path, demand_from=bins, tonnes_per_year=104, bbox=(99.9, -0.1, 100.002, 0.1))
        .summary
    )
    assert (summary["demand_kg"], summary["tonnes_per_year"]) == (750, 104)
    ward = saved(tmp_path, f'wkt,people\n"{shapely.box(100, 0, 100.04, 0.02).wkt}",7')
    summary = grid(21).plan(tmp_path, demand_from=ward, population=1000, solver="nphdc").summary
    assert (summary["demand_kg"], summary["unmatched_kg"]) == pytest.approx((1400, 1400), rel=0.02)
