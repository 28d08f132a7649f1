import numpy as np
import pytest

import geocarp
from geocarp.feasibility.risk import replay
from tests.support.towns import BLOCK_M, Town, site


def replayed(plan):
    return replay(plan._view.record, plan._view.legs)


def test_one_street_worked_out_by_hand(tmp_path):
    """Waste is uniform from 0.5 to 1.5 kg/m and the truck holds 1.3, so 20% of days overflow."""
    town = Town()
    town.way((0, 0), (10, 0), highway="tertiary")
    town.way((10, 0), (11, 0))
    options = {"capacity": 1.3 * BLOCK_M, "depot": site(0, 0), "shift": 0.6}
    plan = next(
        one
        for seed in range(9)
        if (one := town.plan(tmp_path, seed=seed, **options)).summary["trips"] == 1
    )
    totals, (trip,) = replayed(plan)
    assert trip["overflow_chance"] == pytest.approx(0.2, abs=0.04)
    assert totals["expected_extra_km"] == pytest.approx(
        trip["overflow_chance"] * 21 * BLOCK_M / 1000, abs=0.002
    )
    assert totals["overtime_chance_max"] == trip["overflow_chance"]


@pytest.mark.parametrize(("capacity", "level"), [(1000, 0.8), (3000, 0.95), (9000, 0.99)])
def test_reliability_holds_on_draws_that_planning_did_not_see(capacity, level):
    plain, safe = (
        geocarp.plan(sample=True, capacity=capacity, reliability=one, effort=0.05)
        for one in (None, level)
    )
    assert safe.summary["demand_kg"] == plain.summary["demand_kg"]
    random = np.random.default_rng(12345)
    for _, legs in safe.routes.query("action == 'collect'").groupby(["truck", "trip"]):
        loads = (random.uniform(0.5, 1.5, (20_000, len(legs))) * legs["length_m"].to_numpy()).sum(
            axis=1
        )
        assert (loads > capacity).mean() <= 1 - level
    assert replayed(plain)[0]["overflow_chance_max"] > 1 - level
