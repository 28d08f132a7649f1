"""Replaying a plan on days that it was not planned for."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from geocarp.arrays import Floats
from geocarp.carp.model.sites import DEPOT, link_sites
from geocarp.carp.paths.graph import TIME_BITS, TIME_MASK, UNREACHED
from geocarp.routes.record import PlanRecord
from geocarp.routing.road_graph import COST_PER_METRE, TIME_PER_SECOND, undirected_graph
from geocarp.waste.draws import street_keys, uniform_draws
from geocarp.waste.headroom import day_factors

DAYS = 1000
DAYS_AT_ONCE = 25
HEAVY_DAY = 0.9
"""A shift takes longer than on its heavy day only once in ten."""


def replay(record: PlanRecord, legs: pd.DataFrame) -> tuple[dict[str, float], list[dict[str, Any]]]:
    """The plan's risks, and each trip's. A street's waste on a day is the same in every scenario.

    A truck that fills up early drives from that street to the nearest tip, unloads, and returns.
    """
    settings, waste = record.settings, record.waste
    served = legs[legs["action"] == "collect"]
    street, keys = served["street"].to_numpy(), ["day", "truck", "trip"]
    trips = served.groupby(keys, as_index=False)["demand_kg"].sum()
    first = np.flatnonzero(~served.duplicated(keys))
    trip_of = np.cumsum(~served.duplicated(keys).to_numpy()) - 1
    capacity = np.array([shift.capacity_kg for shift in record.shifts for _ in shift.trips])
    first_trip = np.flatnonzero(trips["trip"] == 1)
    planned_s = 60 * legs.groupby(["day", "truck"])["minutes"].sum().to_numpy()
    detour_m, detour_s = (values[street] for values in _detours(record))
    share = waste.kerb_share[served["kerb"].to_numpy()]
    low, high = (kg[street] * share for kg in (waste.low_kg, waste.high_kg))
    fingerprints = street_keys(record.streets)[street]

    # Evenly spaced in chance, so that a thousand days hold just their share of heavy ones.
    common = day_factors(waste.day_variation, ndtri((np.arange(DAYS) + 0.5) / DAYS))
    overflows, extra_trips, extra_m, overtime = [], [], [], []
    for day in range(1, DAYS + 1, DAYS_AT_ONCE):
        days = range(day, day + DAYS_AT_ONCE)
        kg = low + (high - low) * uniform_draws(fingerprints, settings.seed, days)
        kg *= common[day - 1 : day - 1 + DAYS_AT_ONCE, None]
        after = np.cumsum(kg, axis=1)
        after -= (after - kg)[:, first][:, trip_of]
        returns = np.ceil(after / capacity[trip_of] - 1e-9).clip(1)
        returns -= np.ceil((after - kg) / capacity[trip_of] - 1e-9).clip(1)
        seconds = returns * (detour_s + 60 * settings.unloading)
        seconds += (kg - served["demand_kg"].to_numpy()) * settings.loading
        overflows.append(np.add.reduceat(returns, first, axis=1) > 0)
        extra_trips.append(returns.sum(axis=1))
        extra_m.append(np.add.reduceat(returns * detour_m, first, axis=1))
        late_s = (
            planned_s + np.add.reduceat(seconds, first[first_trip], axis=1) - 3600 * settings.shift
        )
        overtime.append(late_s)
    overflow, metres = (np.concatenate(days).mean(axis=0) for days in (overflows, extra_m))
    over_h = np.concatenate(overtime) / 3600
    late = (over_h > 0.01 / 3600).mean(axis=0)
    trips = trips.assign(
        overflow_chance=overflow,
        expected_extra_km=metres / 1000,
        overtime_chance=late[np.cumsum(trips["trip"] == 1) - 1],
    )
    totals = {
        "overflow_chance_mean": overflow.mean(),
        "overflow_chance_max": overflow.max(),
        "expected_extra_km": metres.sum() / 1000,
        "overtime_chance_mean": late.mean(),
        "overtime_chance_max": late.max(),
        "expected_overtime_hours": over_h.clip(0).mean(axis=0).sum(),
        "expected_extra_trips": np.concatenate(extra_trips).mean(),
        "heavy_day_hours": (settings.shift + np.quantile(over_h, HEAVY_DAY, axis=0)).sum(),
    }
    return {key: round(float(value), 3) for key, value in totals.items()}, trips.round(3).to_dict(
        "records"
    )


def _detours(record: PlanRecord) -> tuple[Floats, Floats]:
    """Metres and seconds from each street to a tip and back, obeying one-ways but not turns."""
    streets = record.streets
    graph = undirected_graph(streets, [tip.node_id for tip in record.tips])
    network, arcs = graph.network, graph.street_of_arc
    if record.settings.traffic_rules:
        network = network.only(streets.with_the_flow[arcs])
    tips = tuple(graph.sites.values())
    links = link_sites(network, tips[0], tips)
    both_ways = np.minimum(links.inward[:DEPOT] + links.outward[:DEPOT], UNREACHED).min(axis=0)
    weights = both_ways[streets.junctions]
    return (weights >> TIME_BITS).mean(axis=1) / COST_PER_METRE, (weights & TIME_MASK).mean(
        axis=1
    ) / TIME_PER_SECOND
