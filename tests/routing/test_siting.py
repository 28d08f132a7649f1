import pytest

import geocarp
from tests.support.towns import Town, site


def test_swapped_coordinates_that_are_both_valid_latitudes():
    with pytest.raises(geocarp.InputError, match=r"swapped: try 60\.53,26\.95"):
        geocarp.plan(sample=True, depot=(26.95, 60.53))


def test_a_depot_is_never_put_on_a_barrier(tmp_path):
    town = Town()
    town.way((0, 0), (1, 0), (2, 0), (3, 0))
    town.way((1, 0), (1, 1))
    town.node((1, 0), barrier="bollard")
    plan = town.plan(tmp_path, traffic_rules=True, depot=site(1, 0))
    assert plan.routes.geometry.iloc[0].coords[0] != site(1, 0)[::-1]
