"""From a solver's answer to trucks and the streets they drive."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geocarp.arrays import Ints
from geocarp.carp.model.solution import Solution
from geocarp.errors import InputError
from geocarp.routes.record import Legs, Shift, Site, Trip
from geocarp.routing.formulation import RoutingProblem, as_payload
from geocarp.routing.preparing import Prepared
from geocarp.routing.road_graph import NO_STREET
from geocarp.settings import FleetOptions
from geocarp.streets.table import StreetTable


def site_at(streets: StreetTable, node: int) -> Site:
    return Site(node, *streets.lonlat[np.argmax(streets.node_ids == node)].tolist())


def trace(
    solution: Solution, routing: RoutingProblem, prepared: Prepared, options: FleetOptions
) -> tuple[Shift, ...]:
    """Fill in every empty drive, and number the trucks, largest first."""
    problem, shifts = routing.problem, solution.shifts
    starts, ends = problem.tasks.start.ravel(), problem.tasks.end.ravel()
    origins, destinations = [], []
    for shift in shifts:
        site = problem.depot
        for trip, tip in zip(shift.trips, shift.tips, strict=True):
            origins += [site.leave, *ends[trip.services].tolist()]
            site = problem.tips[tip]
            destinations += [*starts[trip.services].tolist(), site.arrive]
        origins.append(site.arrive if site == problem.depot else site.leave)
        destinations.append(problem.depot.arrive)
    hubs = np.array([site.arrive for site in (problem.depot, *problem.tips)])
    ways = iter(problem.network.ways(np.array(origins), np.array(destinations), hubs))

    def legs(services: Ints) -> Legs:
        arcs = [next(ways) for _ in range(len(services) + 1)]
        directed = prepared.graph.street_of_arc[np.concatenate(arcs)]
        slots = np.cumsum([len(way) for way in arcs[:-1]], dtype=np.int64)
        kerb = routing.kerb_of_task[services >> 1]
        served = kerb & ~1 | services & 1
        marks = np.column_stack(
            [np.ones(len(kerb), np.bool_), (served != kerb) & prepared.waste.both_sides[kerb >> 1]]
        )
        flags = np.insert(np.zeros((len(directed), 2), np.bool_), slots, marks, axis=0)
        directed = np.insert(directed, slots, served)
        directed, (collect, offside) = (
            directed[directed != NO_STREET],
            flags[directed != NO_STREET].T,
        )
        return _collecting_early(Legs(directed >> 1, directed & 1 == 0, collect, offside), prepared)

    kg_of = {as_payload(kg): kg for kg in options.payloads_kg}
    days = [day for day, own in enumerate(solution.days, 1) for _ in own]
    trucks = _truck_numbers(days, [shift.capacity for shift in shifts])
    records = [
        Shift(
            day=day,
            truck=truck,
            capacity_kg=float(kg_of[shift.capacity]),
            trips=tuple(
                Trip(legs(one.services), tip)
                for one, tip in zip(shift.trips, shift.tips, strict=True)
            ),
            home=legs(np.empty(0, np.int64)),
        )
        for shift, day, truck in zip(shifts, days, trucks, strict=True)
    ]
    return tuple(sorted(records, key=lambda record: (record.day, record.truck)))


def _collecting_early(legs: Legs, prepared: Prepared) -> Legs:
    """Crews expect to collect the first time a trip passes a street. No total changes by it.

    Not on or behind a restricted road, where a later visit could be left with no purpose.
    """
    single = (
        np.isin(legs.street, legs.street[legs.collect]) & ~prepared.waste.both_sides[legs.street]
    )
    single &= ~prepared.graph.confined[legs.street]
    first = np.zeros(len(single), np.bool_)
    first[np.unique(legs.street, return_index=True)[1]] = True
    return replace(legs, collect=np.where(single, first, legs.collect))


def _truck_numbers(days: Sequence[int], capacities: Sequence[int]) -> list[int]:
    used: Counter[tuple[int, int]] = Counter()
    trucks = []
    for day, capacity in zip(days, capacities, strict=True):
        used[day, capacity] += 1
        trucks.append((-capacity, used[day, capacity]))
    numbers = {truck: number for number, truck in enumerate(sorted(set(trucks)), 1)}
    return [numbers[truck] for truck in trucks]


def total_length_m(shifts: Sequence[Shift], streets: StreetTable) -> float:
    driven = [legs.street for shift in shifts for legs in shift.all_legs]
    return float(streets.length_m[np.concatenate(driven)].sum())


def require_fleet(shifts: Sequence[Shift], prepared: Prepared, options: FleetOptions) -> None:
    """Refuse a plan that needs trucks which the fleet does not have, and say how many."""
    if not options.fleet:
        return
    largest, owned = max(options.fleet)
    per_pass = prepared.waste.kerb_kg
    missing, left_kg = 0, 0.0
    for day in {shift.day for shift in shifts}:
        loads = sorted(
            sum(per_pass[legs.kerbs[legs.collect]].sum() for legs in shift.all_legs)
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
