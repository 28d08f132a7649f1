"""Prices, and what a plan costs in a year. docs/study.md gives the arithmetic."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from geocarp.settings import Count, Fraction, Number, Options, Settings, option

Amount = Annotated[Number, Field(ge=0, le=1e15)]
COST_PARTS = ("truck_cost", "crew_cost", "diesel_cost", "upkeep_cost", "tipping_cost")


def _by_payload(value: Any) -> Any:
    return value if isinstance(value, Mapping) else {1: value}


class Prices(Options):
    """Costs"""

    currency: str = option("USD", "", "The unit of all prices.", max_length=12)
    truck_price: Annotated[dict[Amount, Amount], BeforeValidator(_by_payload)] = option(
        {5000: 110_000, 10_000: 170_000}, "", "Of a truck, or of each payload in kg.", min_length=1
    )
    wage: Amount = option(10, "", "For one person for an hour, with on-costs.")
    diesel_price: Amount = option(1, "", "For a litre.")
    upkeep: Amount = option(0.5, "", "Maintenance and tyres for a km.")
    gate_fee: Amount = option(0, "", "For a tonne at the tip.")
    crew_size: Number = option(3, "", "People on a truck, with the driver.", gt=0, le=100)
    truck_life: Number = option(10, "", "Years over which a truck is written off.", ge=0.1, le=100)
    interest: Fraction = option(
        0, "", "Yearly rate on the trucks' price, as a fraction.", ge=0, le=1
    )
    spares: Fraction = option(0.1, "", "Spare trucks for each one in use, rounded up.", ge=0, le=1)


class Today(Options):
    """The service as it is run now, for one collection of the whole area"""

    km: Number | None = option(None, "", "Driven in one collection.", gt=0)
    trucks: Count | None = option(None, "", "In use, without spares.", gt=0)


def yearly_costs(
    summary: Mapping[str, Any], payloads_kg: list[float], settings: Settings, prices: Prices
) -> dict[str, float]:
    """`payloads_kg` has one entry for each truck in use. Crews are paid for whole shifts."""
    collections = settings.collections_a_year
    spares = math.ceil(prices.spares * summary["trucks"] - 1e-9)
    sizes, amounts = zip(*sorted(prices.truck_price.items()), strict=True)
    bought = np.interp([*payloads_kg, *[max(payloads_kg)] * spares], sizes, amounts).sum()
    rate, life = prices.interest, prices.truck_life
    each_year = rate / (1 - (1 + rate) ** -life) if rate > 1e-9 else 1 / life
    tonnes = collections * summary["demand_kg"] / 1000
    parts = (
        bought * each_year,
        collections * summary["shifts"] * settings.shift * prices.crew_size * prices.wage,
        collections * summary["diesel_l"] * prices.diesel_price,
        collections * summary["total_m"] / 1000 * prices.upkeep,
        tonnes * prices.gate_fee,
    )
    figures = {
        "yearly_tonnes": tonnes,
        "yearly_km": collections * summary["total_m"] / 1000,
        "yearly_diesel_l": collections * summary["diesel_l"],
        "yearly_co2_kg": collections * summary["co2_kg"],
        **dict(zip(COST_PARTS, parts, strict=True)),
        "yearly_cost": sum(parts),
        "cost_per_tonne": sum(parts) / tonnes,
        "cost_per_household": sum(parts) / summary["households"] if summary["households"] else 0,
    }
    rounded = {key: round(float(value), 2) for key, value in figures.items()}
    return {"spare_trucks": spares, "crews": summary["trucks"], **rounded}
