"""What a year's usage costs. docs/study.md gives the arithmetic."""

import math
from collections import Counter

import numpy as np

from geocarp.feasibility.options import Prices
from geocarp.feasibility.usage import Usage

COST_PARTS = (
    *("truck_cost", "crew_cost", "diesel_cost", "upkeep_cost", "overtime_cost", "overflow_cost"),
    *("depot_cost", "administration_cost", "tipping_cost", "transfer_cost"),
)


def price_of(payload_kg: float, prices: Prices) -> float:
    sizes, amounts = zip(*sorted(prices.truck_price.items()), strict=True)
    return float(np.interp(payload_kg, sizes, amounts))


def spare_trucks(usage: Usage, prices: Prices) -> int:
    return math.ceil(prices.spares * usage.payloads_kg.total() - 1e-9)


def owned(usage: Usage, prices: Prices) -> Counter[float]:
    """By payload. The spares are of the largest."""
    return usage.payloads_kg + Counter({max(usage.payloads_kg): spare_trucks(usage, prices)})


def annuity(prices: Prices) -> float:
    """The share of its price that a truck costs each year."""
    rate, life = prices.interest, prices.truck_life
    return float(rate / (1 - (1 + rate) ** -life)) if rate > 1e-9 else 1 / life


def cost_parts(usage: Usage, prices: Prices) -> dict[str, float]:
    used, crew_hour = usage.amounts, prices.crew_size * prices.wage
    bought = sum(price_of(kg, prices) * count for kg, count in owned(usage, prices).items())
    own = (
        bought * annuity(prices),
        used.paid_hours * crew_hour,
        used.diesel_l * prices.diesel_price,
        used.km * prices.upkeep,
        used.overtime_hours * crew_hour * prices.overtime_rate,
        used.overflow_diesel_l * prices.diesel_price + used.overflow_km * prices.upkeep,
        bought * prices.garaging + usage.depots * prices.depot_rent,
    )
    transfer = used.station_tonnes * prices.station_cost + used.trailer_km * prices.haul_cost
    others = (
        sum(own) * prices.administration,
        used.tonnes * prices.gate_fee,
        transfer + usage.stations * prices.station_rent,
    )
    return dict(zip(COST_PARTS, (*own, *others), strict=True))


def total_cost(usage: Usage, prices: Prices) -> float:
    return sum(cost_parts(usage, prices).values())


def yearly_costs(usage: Usage, prices: Prices) -> dict[str, float]:
    used, parts = usage.amounts, cost_parts(usage, prices)
    total = sum(parts.values())
    figures = {
        "yearly_tonnes": used.tonnes,
        "yearly_km": used.km,
        "yearly_diesel_l": used.diesel_l,
        "yearly_co2_kg": used.co2_kg,
        **parts,
        "yearly_cost": total,
        "cost_per_tonne": total / used.tonnes,
        "cost_per_household": total / usage.households if usage.households else 0,
    }
    rounded = {key: round(float(value), 2) for key, value in figures.items()}
    return {"spare_trucks": spare_trucks(usage, prices), "crews": usage.crews, **rounded}
