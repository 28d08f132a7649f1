import pytest

from geocarp.feasibility.costs import Prices, yearly_costs
from geocarp.settings import Settings

SUMMARY = {
    "trucks": 3,
    "shifts": 5,
    "demand_kg": 50_000,
    "total_m": 200_000,
    "diesel_l": 150,
    "co2_kg": 402,
    "households": 5000,
}


def test_a_case_worked_out_by_hand():
    prices = Prices(
        truck_price={5000: 100_000, 9000: 180_000},
        wage=12,
        crew_size=2,
        diesel_price=2,
        upkeep=0.25,
        gate_fee=30,
    )
    assert yearly_costs(SUMMARY, [9000, 7000, 5000], Settings(), prices) == {
        "spare_trucks": 1,  # 10% of 3, rounded up
        "crews": 3,
        "yearly_tonnes": 5200,  # 50 t, 104 times
        "yearly_km": 20_800,
        "yearly_diesel_l": 15_600,
        "yearly_co2_kg": 41_808,
        "truck_cost": 60_000,  # (180 + 140 + 100 + a spare of 180) thousand, over 10 years
        "crew_cost": 99_840,  # 104 x 5 shifts x 8 h x 2 people x 12
        "diesel_cost": 31_200,
        "upkeep_cost": 5200,
        "tipping_cost": 156_000,
        "yearly_cost": 352_240,
        "cost_per_tonne": 67.74,
        "cost_per_household": 70.45,
    }


def test_interest_makes_an_annuity():
    prices = Prices(truck_price=100_000, spares=0, interest=0.05)
    assert yearly_costs(SUMMARY, [9000], Settings(), prices)["truck_cost"] == pytest.approx(
        12_950.46
    )
