"""The arithmetic of transfer: a station's size, and the haul from which it pays."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocarp.feasibility.costs import annuity, price_of
from geocarp.feasibility.options import USUAL_WORKING_DAYS, Prices
from geocarp.feasibility.scenarios import Scenario
from geocarp.feasibility.store import Outcome
from geocarp.feasibility.usage import Usage, station_kg
from geocarp.feasibility.week import timetable
from geocarp.settings import Settings

TURNAROUND_H = 0.75
"""To load a trailer and to empty it."""


class Rates(NamedTuple):
    """What a collection truck's driving costs, before administration."""

    km: float
    hour: float


def driving_rates(usage: Usage, settings: Settings, prices: Prices) -> Rates:
    fleet = sum(price_of(kg, prices) * count for kg, count in usage.payloads_kg.items())
    owning = fleet * (1 + prices.spares) * (annuity(prices) + prices.garaging)
    return Rates(
        settings.diesel_driving / 100 * prices.diesel_price + prices.upkeep,
        prices.crew_size * prices.wage + owning / usage.amounts.paid_hours,
    )


def break_even_km(
    truck_km: float, payload_kg: float, station_tonne: float, prices: Prices
) -> float | None:
    """The round trip past which a tonne goes cheaper by a station, or None if it never does."""
    gain = 1000 * (truck_km / payload_kg - prices.haul_cost / prices.trailer)
    return station_tonne / gain if gain > 0 else None


def station_figures(
    scenario: Scenario, outcomes: Sequence[Outcome], usage: Usage, working_days: int | None = None
) -> dict[str, float | str]:
    """The day is the busiest of the week."""
    stations, prices, settings = scenario.stations, scenario.prices, scenario.settings
    kg_a_shift = [
        np.divide(station_kg(scenario, stream.settings, outcome), len(outcome.shifts))
        for stream, outcome in zip(scenario.streams, outcomes, strict=True)
    ]
    shifts = [[len(outcomes[0].shifts) / outcomes[0].summary["days"]]]
    if outcomes[1:]:
        table = timetable(usage.needs, working_days or USUAL_WORKING_DAYS)
        shifts = [[day.total() for day in stream] for stream in table]
    kg = max(np.transpose(shifts) @ np.array(kg_a_shift), key=np.sum)
    trips, (km, hours) = kg / prices.trailer, np.array([one[2:] for one in stations]).T
    rates, payload = (
        driving_rates(usage, settings, prices),
        float(np.mean([*usage.payloads_kg.elements()])),
    )
    rent = len(stations) * prices.station_rent / max(usage.amounts.station_tonnes, 1e-9)
    per_km = rates.km + rates.hour * hours.sum() / max(km.sum(), 1e-9)
    even = break_even_km(per_km, payload, prices.station_cost + rent, prices)
    return {
        "station_tonnes_per_day": round(kg.sum() / 1000, 1),
        "trailer_trips_per_day": round(trips.sum(), 2),
        "trailers": sum(map(math.ceil, trips * (hours + TURNAROUND_H) / settings.shift)),
        "haul_round_trip_km": round(float(np.average(km, weights=kg + 1e-9)), 2),
        "break_even_km": "" if even is None else round(even, 1),
    }
