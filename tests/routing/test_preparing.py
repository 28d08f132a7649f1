import numpy as np
import pytest
import shapely

import geocarp
from tests.support.towns import BLOCK_M, Town, collected, grid, site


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


def test_a_long_street_far_away_is_cut_to_the_time_that_is_left(tmp_path):
    town = Town()
    town.way((0, 0), (900, 0), highway="secondary")
    town.way(*((x, 0) for x in range(900, 961, 2)))
    assert town.plan(tmp_path, depot=site(0, 0)).summary["unserved_m"] == 0
