"""What a scenario uses in a year: as it was planned, or estimated for more waste or slower work."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import cycle, islice
from typing import NamedTuple

from geocarp.feasibility.options import USUAL_WORKING_DAYS
from geocarp.feasibility.scenarios import Scenario, Stream
from geocarp.feasibility.store import Outcome
from geocarp.feasibility.week import Need, Truck, daily, peak, timetable
from geocarp.settings import WEEKS_A_YEAR, Settings

FULL = 0.95
"""The share of its shifts' time that a fleet can fill on a heavy day."""


class Amounts(NamedTuple):
    """Those that add up over streams."""

    paid_hours: float
    overtime_hours: float
    km: float
    diesel_l: float
    co2_kg: float
    overflow_km: float
    overflow_diesel_l: float
    tonnes: float
    station_tonnes: float
    trailer_km: float


class Usage(NamedTuple):
    amounts: Amounts
    payloads_kg: Counter[float]
    """The trucks in use."""
    crews: int
    households: float
    depots: int
    stations: int
    needs: Sequence[Need] = ()


def usage_of(
    scenario: Scenario,
    outcomes: Sequence[Outcome],
    working_days: int | None,
    waste: float = 1,
    slowness: float = 1,
    luck: float = 0,
) -> Usage:
    """More waste lies on the same streets: it takes more loading, and more of all empty driving.

    `luck` is the part of a truck that a new plan might do without; or need, if it is negative.
    """
    amounts, needs = [], []
    for stream, outcome in zip(scenario.streams, outcomes, strict=True):
        settings, summary = stream.settings, outcome.summary
        along = summary["collect_m"] / 1000 / settings.collect_speed / summary["hours"]
        hours = slowness * (along + (1 - along) * waste)
        fleet, days = _trucks(scenario, stream, outcome, hours, luck)
        needs.append(Need(settings.visits_per_week, days))
        shifts = sum(day.total() for day in days)
        amounts.append(_amounts(scenario, settings, outcome, shifts, waste, hours))
    if needs[1:]:
        days = daily(timetable(needs, working_days or USUAL_WORKING_DAYS))
        fleet = peak(days)
    return Usage(
        Amounts(*map(sum, zip(*amounts, strict=True))),
        Counter(truck.payload_kg for truck in fleet.elements()),
        max(day.total() for day in days) if needs[1:] else fleet.total(),
        max(outcome.summary["households"] for outcome in outcomes),
        len({truck.depot for truck in fleet}),
        len(scenario.stations),
        needs,
    )


def _trucks(
    scenario: Scenario, stream: Stream, outcome: Outcome, hours: float, luck: float
) -> tuple[Counter[Truck], list[Counter[Truck]]]:
    """The fleet, and those at work on each day, if the work took so many times as long.

    A stream that shares the week takes more days or fewer before it changes its trucks.
    """
    settings = stream.settings
    body = settings.model_copy(update={"packed_density": scenario.settings.packed_density})
    kinds = [(body.payload_kg(kind), kind.name) for kind in settings.kinds]
    trucks = {truck: Truck(*kinds[kind], depot) for _, truck, kind, depot in outcome.shifts}
    days: dict[int, Counter[Truck]] = {}
    for day, truck, *_ in outcome.shifts:
        days.setdefault(day, Counter())[trucks[truck]] += 1
    used = shifts_needed(settings, outcome) / len(outcome.shifts)

    def grown(count: int, times: float, luck: float) -> int:
        need = math.ceil(min(count, max(count * used, count - 0.95)) * times - luck - 1e-9)
        if abs(times - 1) < 1e-9:
            return count
        return max(need, count) if times > 1 else max(1, min(need, count))

    def scaled(own: Counter[Truck], times: float) -> Counter[Truck]:
        return Counter({truck: grown(count, times, luck) for truck, count in own.items()})

    fleet, week, times = Counter(trucks.values()), list(days.values()), hours
    if stream.name and stream.room_days:
        taken = min(grown(len(week), hours, luck / len(trucks)), stream.room_days)
        times = (max if hours >= 1 else min)(1, hours * len(week) / taken)
        if (count := scaled(fleet, times).total()) > len(trucks):
            taken = min(taken, math.ceil((used * len(outcome.shifts) * hours - luck) / count))
        week = list(islice(cycle(week), max(1, taken)))
    return scaled(fleet, times), [scaled(own, times) for own in week]


def shifts_needed(settings: Settings, outcome: Outcome) -> float:
    return outcome.risk["heavy_day_hours"] / settings.shift / FULL


def fewest_days(settings: Settings, outcome: Outcome) -> int:
    """In which its trucks could do a collection."""
    trucks: int = outcome.summary["trucks"]
    return min(settings.days, math.ceil(shifts_needed(settings, outcome) / trucks))


def _amounts(
    scenario: Scenario,
    settings: Settings,
    outcome: Outcome,
    shifts: int,
    waste: float,
    hours: float,
) -> Amounts:
    summary, risk = outcome.summary, outcome.risk
    collect_km = summary["collect_m"] / 1000
    collect_l = collect_km * settings.diesel_collecting / 100
    diesel_l = collect_l + (summary["diesel_l"] - collect_l) * waste
    overflow_l = risk["expected_extra_km"] * settings.diesel_driving / 100
    overflow_l += risk["expected_extra_trips"] * settings.unloading / 60 * settings.diesel_idling
    loads = list(zip(scenario.stations, station_kg(scenario, settings, outcome), strict=True))
    at_one_collection = (
        shifts * settings.shift,
        risk["expected_overtime_hours"] * hours,
        collect_km + (summary["total_m"] / 1000 - collect_km) * waste,
        diesel_l,
        diesel_l * settings.co2_per_litre,
        risk["expected_extra_km"] * waste,
        overflow_l * waste,
        summary["demand_kg"] / 1000 * waste,
        sum(kg for _, kg in loads) / 1000 * waste,
        sum(kg / scenario.prices.trailer * one.round_trip_km for one, kg in loads) * waste,
    )
    return Amounts(*(one * settings.visits_per_week * WEEKS_A_YEAR for one in at_one_collection))


def station_kg(scenario: Scenario, settings: Settings, outcome: Outcome) -> list[float]:
    """At one collection of a stream. One with a tip of its own passes the stations by."""
    unloads_there = scenario.stations and settings.tip == scenario.settings.tip
    return outcome.tip_kg if unloads_there else [0.0] * len(scenario.stations)
