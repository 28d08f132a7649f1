import pytest
import shapely

import geocarp
from tests.support.towns import grid, site


def scenery_of(plan):
    return plan._view.record.scenery


def is_wet(plan, x, y):
    return any(
        one.area and shapely.contains_xy(one, *site(x, y)[::-1]) for one in scenery_of(plan).water
    )


@pytest.mark.parametrize("name", ["town.json", "town.osm"])
def test_a_lake_with_an_island_and_the_sea(tmp_path, name):
    town = grid(10)
    shores = [((1, 1), (5, 1), (5, 5)), ((5, 5), (1, 5), (1, 1)), ((2, 2), (3, 2), (3, 3), (2, 2))]
    members = [
        ("way", town.way(*one, highway=None), role)
        for one, role in zip(shores, ("outer", "outer", "inner"), strict=True)
    ]
    town.relations.append((1, members, {"type": "multipolygon", "natural": "water"}))
    town.way((8.5, -5), (8.5, 15), highway=None, natural="coastline")
    plan = geocarp.plan(osm=town.write(tmp_path, name), solver="nphdc")
    assert [is_wet(plan, *at) for at in ((4, 4), (2.8, 2.2), (7, 7), (9, 3))] == [
        True,
        False,
        False,
        True,
    ]


def test_a_coast_that_breaks_off_floods_nothing(tmp_path):
    town = grid(10)
    town.way((8.5, -5), (8.5, 5), highway=None, natural="coastline")
    assert [one.geom_type for one in scenery_of(town.plan(tmp_path, solver="nphdc")).water] == [
        "LineString"
    ]


@pytest.mark.parametrize("failure", [None, 504, 403])
def test_it_is_downloaded_once_and_a_failure_fails_no_plan(gridton, failure):
    village = {
        "type": "node",
        "id": 999,
        "lat": 0.001,
        "lon": 100.001,
        "tags": {"place": "village", "name": "Gridton"},
    }
    gridton.overpass.scenery = failure or {"elements": [village]}
    for _ in range(2):
        plan = geocarp.plan(place="Gridton", solver="nphdc")
        assert [one.name for one in scenery_of(plan).places] == ["Gridton"] * (not failure)
    assert (len(gridton.overpass.scenery_requests), gridton.waits.count(5), plan.warnings) == (
        1,
        0,
        (),
    )
