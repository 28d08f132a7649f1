"""Every sum of money, against cases worked out with pencil and paper."""

from collections import Counter

import pytest

from geocarp.feasibility.costs import yearly_costs
from geocarp.feasibility.options import Growth, Prices
from geocarp.feasibility.scenarios import Scenario, Station, Stream
from geocarp.feasibility.store import Outcome
from geocarp.feasibility.transfer import break_even_km, station_figures
from geocarp.feasibility.usage import usage_of
from geocarp.feasibility.week import Need, Truck, daily, peak, timetable
from geocarp.feasibility.years import outlook
from geocarp.settings import Settings

SUMMARY = {"days": 2, "demand_kg": 50_000, "total_m": 200_000, "collect_m": 76_000, "hours": 38}
SUMMARY |= {"diesel_l": 150, "households": 5000}
RISK = {
    "expected_overtime_hours": 0.5,
    "expected_extra_km": 10,
    "expected_extra_trips": 2,
    "heavy_day_hours": 38,
}
SHIFTS = [[1, 1, 0, 0], [1, 2, 1, 0], [1, 3, 2, 0], [2, 1, 0, 0], [2, 2, 1, 0]]
PRICES = Prices(
    truck_price={5000: 100_000, 9000: 180_000},
    wage=12,
    crew_size=2,
    diesel_price=2,
    upkeep=0.25,
    gate_fee=30,
    depot_rent=7000,
)


def case(prices=PRICES, stations=()):
    settings = Settings(fleet="9000:1,7000:1,5000:1", diesel_driving=50, diesel_idling=4)
    scenario = Scenario(1, {}, settings, prices, (Stream("", settings),), stations=stations)
    return scenario, [Outcome("", SUMMARY, RISK, shifts=SHIFTS, tip_kg=[50_000])]


def test_a_year():
    assert yearly_costs(usage_of(*case(), None), PRICES) == {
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
        "overtime_cost": 1872,  # 104 x 0.5 h x 2 people x 12 x 1.5
        "overflow_cost": 1716,  # 104 x ((5 L driving + 2 L at the tip) x 2 + 10 km x 0.25)
        "depot_cost": 25_000,  # 3% of 600 thousand, and the rent
        "administration_cost": 22_482.8,  # a tenth of the 224,828 above
        "tipping_cost": 156_000,
        "transfer_cost": 0,
        "yearly_cost": 403_310.8,
        "cost_per_tonne": 77.56,
        "cost_per_household": 80.66,
    }


def test_interest_makes_an_annuity():
    prices = Prices(truck_price=100_000, spares=0, interest=0.05)
    assert yearly_costs(usage_of(*case(), None), prices)["truck_cost"] == pytest.approx(
        3 * 12_950.46
    )


def test_a_station():
    prices = PRICES.model_copy(update={"trailer": 10_000, "haul_cost": 2, "station_rent": 5200})
    scenario, outcomes = case(prices, (Station((0, 0), "", 100, 2.5),))
    usage = usage_of(scenario, outcomes, None)
    # 5,200 t at 11; 520 trailers over 100 km at 2; and the rent
    assert yearly_costs(usage, prices)["transfer_cost"] == 57_200 + 104_000 + 5200
    assert station_figures(scenario, outcomes, usage) == {
        "station_tonnes_per_day": 25,
        "trailer_trips_per_day": 2.5,
        "trailers": 2,  # 2.5 trips of 3.25 h are just over one shift
        "haul_round_trip_km": 100,
        # A truck's km is 1.25, and a 40th of its hour of 24 + 60,060 / 4,160 h: 2.211. For a tonne,
        # that is 0.3158 against the trailer's 0.2, to be set against 11 + 1 at the station.
        "break_even_km": 103.6,
    }


def test_the_break_even_of_the_epas_example():
    """10 dollars a ton, payloads of 7 and 21 tons, and 3 dollars a mile for both: 35 miles."""
    ton, mile = 907.185, 1.609344
    prices = Prices(trailer=21 * ton, haul_cost=3 / mile)
    assert break_even_km(3 / mile, 7 * ton, 10 / ton * 1000, prices) == pytest.approx(35 * mile)
    assert break_even_km(0.5 / mile, 7 * ton, 11, prices) is None


def test_more_waste_takes_more_loading_and_empty_driving_but_the_same_streets():
    usage = usage_of(*case(), None, waste=2)
    assert usage.amounts.km == 104 * (76 + 2 * 124)
    assert usage.amounts.diesel_l == 104 * (76 + 2 * 74)
    assert usage.payloads_kg == {9000: 2, 7000: 2, 5000: 2}  # 1.8 times the hours


def test_years_purchases_present_value_and_fee():
    prices = Prices(
        truck_price=1000,
        truck_life=2,
        spares=0,
        wage=0,
        diesel_price=0,
        upkeep=0,
        garaging=0,
        administration=0,
        gate_fee=1,
    )
    ahead = outlook(
        lambda waste: usage_of(*case(), None, waste),
        prices,
        Growth(rate=0.1, years=3, discount=0.25),
    )
    assert [(one.trucks, one.bought, one.spent) for one in ahead.years] == [
        (3, 3, 3000),
        (6, 3, 3000),
        (6, 3, 3000),
    ]
    assert [one.cost for one in ahead.years] == pytest.approx(
        [1500 + 5200, 3000 + 5720, 3000 + 6292]
    )
    assert ahead.npv == pytest.approx(6700 * 0.8 + 8720 * 0.64 + 9292 * 0.512)
    assert ahead.fee == pytest.approx(ahead.npv / (5000 * 0.8 + 5500 * 0.64 + 6050 * 0.512))


BIG, SMALL = Truck(9000, "", 0), Truck(3000, "", 0)


@pytest.mark.parametrize(
    ("rest_days", "other", "fleet"),
    [
        (2, Need(1, [Counter({BIG: 2})] * 2), {BIG: 2}),  # Wednesday and Saturday are free
        (3, Need(1, [Counter({BIG: 2})] * 2), {BIG: 4}),
        (2, Need(0.5, [Counter({BIG: 2})] * 4), {BIG: 2}),  # over a fortnight
        (2, Need(1, [Counter({SMALL: 1})]), {BIG: 2, SMALL: 1}),
    ],
)
def test_streams_share_trucks_where_their_days_allow(rest_days, other, fleet):
    table = timetable([Need(2, [Counter({BIG: 2})] * rest_days), other], 6)
    assert peak(daily(table)) == fleet
    assert [bool(day) for day in table[0][:6]] == [True, True, rest_days > 2] * 2
