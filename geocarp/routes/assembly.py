"""From a solver's answer to trucks and the streets they drive."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geocarp.arrays import Ints
from geocarp.carp.solution import Shift, Solution
from geocarp.errors import InputError
from geocarp.routes.record import Legs, ShiftRecord, Stop, TripRecord
from geocarp.settings import Settings
from geocarp.streets.layout import Layout
from geocarp.streets.road_graph import NO_STREET
from geocarp.streets.routing_problem import RoutingProblem, as_payload
from geocarp.streets.table import StreetTable, Unmatched


def stop_at(streets: StreetTable, node: int) -> Stop:
    return Stop(node, *streets.lonlat[np.argmax(streets.node_ids == node)].tolist())


def drive(
    solution: Solution, routing: RoutingProblem, layout: Layout, settings: Settings
) -> tuple[ShiftRecord, ...]:
    """Fill in every empty drive, and number the trucks, largest first."""
    problem, shifts = routing.problem, solution.shifts
    starts, ends = problem.tasks.start.ravel(), problem.tasks.end.ravel()
    origins, destinations = [], []
    for shift in shifts:
        site = problem.depot
        for trip in shift.trips:
            origins += [site.leave, *ends[trip.services].tolist()]
            site = problem.tips[trip.tip]
            destinations += [*starts[trip.services].tolist(), site.arrive]
        origins.append(site.arrive if site == problem.depot else site.leave)
        destinations.append(problem.depot.arrive)
    hubs = np.array([site.arrive for site in (problem.depot, *problem.tips)])
    ways = iter(problem.network.ways(np.array(origins), np.array(destinations), hubs))

    def legs(services: Ints) -> Legs:
        arcs = [next(ways) for _ in range(len(services) + 1)]
        directed = layout.graph.street_of_arc[np.concatenate(arcs)]
        slots = np.cumsum([len(way) for way in arcs[:-1]], dtype=np.int64)
        collect = np.insert(np.zeros(len(directed), np.bool_), slots, True)
        served = 2 * routing.street_of_task[services >> 1] + (services & 1)
        directed = np.insert(directed, slots, served)
        directed, collect = directed[directed != NO_STREET], collect[directed != NO_STREET]
        return _collecting_early(Legs(directed >> 1, directed & 1 == 0, collect), layout)

    kg_of = {as_payload(kg): kg for kg in settings.payloads_kg}
    records = [
        ShiftRecord(
            day=shift.day + 1,
            truck=truck,
            capacity_kg=float(kg_of[shift.capacity]),
            trips=tuple(TripRecord(legs(trip.services), trip.tip) for trip in shift.trips),
            home=legs(np.empty(0, np.int64)),
        )
        for shift, truck in zip(shifts, _truck_numbers(shifts), strict=True)
    ]
    return tuple(sorted(records, key=lambda record: (record.day, record.truck)))


def _collecting_early(legs: Legs, layout: Layout) -> Legs:
    """Crews expect to collect the first time a trip passes a street. No total changes by it."""
    single = np.isin(legs.street, legs.street[legs.collect]) & ~layout.waste.both_sides[legs.street]
    first = np.zeros(len(single), np.bool_)
    first[np.unique(legs.street, return_index=True)[1]] = True
    return replace(legs, collect=np.where(single, first, legs.collect))


def _truck_numbers(shifts: Sequence[Shift]) -> list[int]:
    used: Counter[tuple[int, int]] = Counter()
    trucks = []
    for shift in shifts:
        used[shift.day, shift.capacity] += 1
        trucks.append((-shift.capacity, used[shift.day, shift.capacity]))
    numbers = {truck: number for number, truck in enumerate(sorted(set(trucks)), 1)}
    return [numbers[truck] for truck in trucks]


def total_length_m(shifts: Sequence[ShiftRecord], streets: StreetTable) -> float:
    driven = [legs.street for shift in shifts for legs in shift.all_legs]
    return float(streets.length_m[np.concatenate(driven)].sum())


def require_fleet(shifts: Sequence[ShiftRecord], layout: Layout, settings: Settings) -> None:
    """Refuse a plan that needs trucks which the fleet does not have, and say how many."""
    if not settings.fleet:
        return
    largest, owned = max(settings.fleet)
    per_pass = layout.waste.demand_kg / layout.waste.passes
    missing, left_kg = 0, 0.0
    for day in {shift.day for shift in shifts}:
        loads = sorted(
            sum(per_pass[legs.street[legs.collect]].sum() for legs in shift.all_legs)
            for shift in shifts
            if shift.day == day and shift.capacity_kg == largest
        )
        missing = max(missing, len(loads) - owned)
        left_kg += sum(loads[: max(0, len(loads) - owned)])
    if missing:
        raise InputError(
            f"The fleet falls short by {missing} truck{'s' * (missing > 1)} of "
            f"{largest:,g} kg: about "
            f"{left_kg:,.0f} kg would be left. Add trucks to --fleet, or raise --days or --shift."
        )


def uncollected_rows(layout: Layout, unserved: dict[int, str]) -> tuple[Unmatched, ...]:
    """The rows of the user's file that match no street, or lie on one that is not served."""
    if layout.placement is None:
        return ()
    demand, parent = layout.waste.demand_kg, layout.placed_on
    whole = np.bincount(parent, demand)
    lost: dict[int, dict[str, float]] = {}
    for street, reason in unserved.items():
        shares = lost.setdefault(int(parent[street]), {})
        shares[reason] = shares.get(reason, 0) + float(demand[street] / whole[parent[street]])
    rows: dict[tuple[str, str], float] = {}
    for label, street, kg, _ in layout.placement.shares:
        for reason, share in lost.get(street, {}).items() if kg else ():
            rows[label, reason] = rows.get((label, reason), 0) + kg * share
    stranded = [
        Unmatched(label, kg, f"its street is not served: {reason}", on_street=True)
        for (label, reason), kg in rows.items()
    ]
    return tuple(
        sorted(layout.placement.unmatched + stranded, key=lambda one: int(one.row.split()[-1]))
    )
