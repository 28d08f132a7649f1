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
    options = {"capacity": 1.3 * BLOCK_M, "depot": site(0, 0), "shift": 0.6, "day_variation": 0}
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


def test_heavy_days_are_replayed(tmp_path):
    """With no spread of its own, a load overflows when the day is 10% over: one deviation."""
    town = Town()
    town.way((0, 0), (1, 0))
    plan = town.plan(tmp_path, demand=(1, 1), capacity=1.1 * BLOCK_M)
    assert replayed(plan)[0]["overflow_chance_max"] == pytest.approx(0.157, abs=0.003)


def failures(plan, variation, capacities, hours):
    """The worst trip's chance of overflow and the worst shift's of ending late, from the legs
    alone.

    A shift in which a trip overflows counts as late, whatever time it has to spare.
    """
    random, days = np.random.default_rng(12345), 20_000
    common, overflow, late = (
        random.gamma(variation**-2, variation**2, days) if variation else 1,
        [],
        [],
    )
    for (_, truck), shift in plan.routes.groupby(["day", "truck"]):
        minutes, failed = shift["minutes"].sum() - shift["demand_kg"].sum() / 60, False
        for _, legs in shift.query("action == 'collect'").groupby("trip"):
            kg = common * (
                random.uniform(0.5, 1.5, (days, len(legs))) @ legs["length_m"].to_numpy()
            )
            overflow.append((kg > capacities[truck]).mean())
            minutes, failed = minutes + kg / 60, failed | (kg > capacities[truck])
        late.append((failed | (minutes > 60 * hours)).mean())
    return max(overflow), max(late)


@pytest.mark.parametrize(
    ("trucks", "shift", "level", "variation"),
    [
        ({"capacity": 1000}, 4, 0.8, 0),
        ({"capacity": 3000}, 3, 0.95, 0.1),
        ({"capacity": 9000}, 2, 0.95, 0.1),
        ({"capacity": 5000}, 8, 0.99, 0.25),
        ({"fleet": "6000:1,1500:20"}, 4, 0.95, 0.1),
    ],
)
def test_reliability_holds_on_days_that_planning_did_not_see(trucks, shift, level, variation):
    options = {"sample": True, "shift": shift, "day_variation": variation, "effort": 0.05, **trucks}
    plain, safe = (geocarp.plan(reliability=one, **options) for one in (None, level))
    assert safe.summary["demand_kg"] == plain.summary["demand_kg"]
    capacities = {one.truck: one.capacity_kg for one in safe._view.record.shifts}
    assert max(failures(safe, variation, capacities, shift)) <= 1 - level
    assert replayed(safe)[0]["overtime_chance_max"] <= 1 - level
    assert (
        max(replayed(plain)[0][f"{what}_chance_max"] for what in ("overflow", "overtime"))
        > 1 - level
    )
