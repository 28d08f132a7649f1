"""From a solver's answer to trucks and the streets they drive."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from geocarp.arrays import Ints, grouped
from geocarp.routes.record import Legs, Trip
from geocarp.routing.formulation import RoutingProblem
from geocarp.routing.parts.drafting import served_by
from geocarp.routing.parts.fleet import Duty
from geocarp.routing.road_graph import NO_STREET, RoadGraph
from geocarp.waste.amounts import Waste


def trace(
    duties: Sequence[Duty], routing: RoutingProblem, waste: Waste
) -> list[tuple[tuple[Trip, ...], Legs]]:
    """Each duty's trips and its drive home, with every empty drive filled in."""
    traced, drives = [], iter(_drives([one for one in duties if not one.route], routing))
    for duty in duties:
        if duty.route:
            traced.append(duty.route)
            continue
        squad, shift = routing.squads[duty.squad], duty.shift
        ways, graph = iter(next(drives)), squad.roads.graph
        trips = tuple(
            Trip(_legs(one.services, ways, routing, graph, waste), squad.tips[tip])
            for one, tip in zip(shift.trips, shift.tips, strict=True)
        )
        traced.append((trips, _legs(np.empty(0, np.int64), ways, routing, graph, waste)))
    return traced


def driven_m(duties: Sequence[Duty], routing: RoutingProblem) -> list[float]:
    """Each duty's distance."""
    length_m, found = np.append(routing.squads[0].roads.streets.length_m, 0), []
    for duty, drives in zip(duties, _drives(duties, routing), strict=True):
        driven = routing.squads[duty.squad].roads.graph.street_of_arc[np.concatenate(drives)] >> 1
        found.append(
            float(length_m[driven].sum() + length_m[routing.street_of_task[served_by(duty)]].sum())
        )
    return found


def _drives(duties: Sequence[Duty], routing: RoutingProblem) -> list[list[Ints]]:
    """For each duty, the arcs of each empty drive."""
    drives: list[list[Ints]] = [[] for _ in duties]
    for squad, rows in grouped(np.array([one.squad for one in duties], np.int64)).items():
        problem = routing.squads[squad].problem
        starts, ends = problem.tasks.start.ravel(), problem.tasks.end.ravel()
        origins, destinations, bounds = [], [], [0]
        for shift in (duties[row].shift for row in rows):
            site = problem.depot
            for trip, tip in zip(shift.trips, shift.tips, strict=True):
                origins += [site.leave, *ends[trip.services].tolist()]
                site = problem.tips[tip]
                destinations += [*starts[trip.services].tolist(), site.arrive]
            origins.append(site.arrive if site == problem.depot else site.leave)
            destinations.append(problem.depot.arrive)
            bounds.append(len(origins))
        hubs = np.array([site.arrive for site in (problem.depot, *problem.tips)])
        ways = problem.network.ways(np.array(origins), np.array(destinations), hubs)
        for row, (begin, end) in zip(rows, pairwise(bounds), strict=True):
            drives[row] = ways[begin:end]
    return drives


def _legs(
    services: Ints, ways: Iterator[Ints], routing: RoutingProblem, graph: RoadGraph, waste: Waste
) -> Legs:
    arcs = [next(ways) for _ in range(len(services) + 1)]
    directed = graph.street_of_arc[np.concatenate(arcs)]
    slots = np.cumsum([len(way) for way in arcs[:-1]], dtype=np.int64)
    kerb = routing.kerb_of_task[services >> 1]
    served = kerb & ~1 | services & 1
    marks = np.column_stack(
        [np.ones(len(kerb), np.bool_), (served != kerb) & waste.both_sides[kerb >> 1]]
    )
    flags = np.insert(np.zeros((len(directed), 2), np.bool_), slots, marks, axis=0)
    directed = np.insert(directed, slots, served)
    directed, (collect, offside) = directed[directed != NO_STREET], flags[directed != NO_STREET].T
    return _collecting_early(Legs(directed >> 1, directed & 1 == 0, collect, offside), graph, waste)


def _collecting_early(legs: Legs, graph: RoadGraph, waste: Waste) -> Legs:
    """Crews expect to collect the first time a trip passes a street. No total changes by it.

    Not on or behind a restricted road, where a later visit could be left with no purpose.
    """
    single = np.isin(legs.street, legs.street[legs.collect]) & ~waste.both_sides[legs.street]
    single &= ~graph.confined[legs.street]
    first = np.zeros(len(single), np.bool_)
    first[np.unique(legs.street, return_index=True)[1]] = True
    return replace(legs, collect=np.where(single, first, legs.collect))
