"""From prepared streets to the problem that the solvers take."""

from dataclasses import dataclass, replace

import numpy as np

from geocarp.arrays import Floats, Ints
from geocarp.carp.model.problem import FORBIDDEN, Problem, Tasks, TruckType
from geocarp.carp.model.reach import screen, stranded_tips
from geocarp.errors import InputError
from geocarp.geometry import Plane
from geocarp.routing.preparing import Prepared, Roads, kinds_by_depot
from geocarp.routing.road_graph import (
    COST_PER_METRE,
    TIME_PER_SECOND,
    USUAL_KMH,
    Measure,
    RoadGraph,
    as_cost,
    as_time,
    driving,
)
from geocarp.routing.squads import Squad, station
from geocarp.routing.unserved import nothing_served, unserved_streets
from geocarp.settings import FleetOptions, Settings
from geocarp.waste.headroom import Headroom, headroom

GRAMS_PER_KG = 1000


@dataclass(frozen=True)
class RoutingProblem:
    squads: list[Squad]
    kerb_of_task: Ints
    """The directed street at whose kerb its waste is; forward where one pass takes both kerbs."""
    unserved: dict[int, str]
    minimise: Measure

    @property
    def street_of_task(self) -> Ints:
        return self.kerb_of_task >> 1

    @property
    def positions(self) -> Floats:
        """Of the tasks, in metres."""
        return self.squads[0].problem.tasks.position

    def describe(self, cost: int) -> str:
        km = cost / COST_PER_METRE / 1000
        text = (
            f"{km:,.1f} km"
            if self.minimise == "distance"
            else f"{km / USUAL_KMH:,.1f} h to drive and tip"
        )
        return text + " with turns" * self.squads[0].roads.graph.has_turns


def as_payload(kg: float) -> int:
    return int(kg * GRAMS_PER_KG + 1e-6)


def _as_load(kg: Floats) -> Ints:
    return np.ceil(kg * GRAMS_PER_KG - 1e-6).astype(np.int64)


def routing_problem(prepared: Prepared, settings: Settings) -> RoutingProblem:
    """Every street with waste becomes tasks, or is listed as unserved with the reason."""
    streets, waste = prepared.streets, prepared.waste
    barred = (waste.demand_kg > 0) & (prepared.pieces.left_out | ~streets.is_open)
    kerb = np.flatnonzero(waste.has_pass & np.repeat((waste.demand_kg > 0) & ~barred, 2))
    room = headroom(waste, streets.length_m, settings) if settings.reliability else None
    found = []
    for roads in prepared.roads:
        tasks = _tasks(prepared, roads.graph, kerb, room, settings)
        for depot, kinds in kinds_by_depot(roads.kinds, settings).items():
            found.append(_squad(prepared, roads, depot, kinds, tasks, room, settings))
    squads = station(_working([one for one in found if one], settings))
    unserved = unserved_streets(prepared, barred, squads, kerb >> 1, settings)
    served = ~np.isin(kerb >> 1, list(unserved))
    return RoutingProblem(
        [one.with_only(served) for one in squads], kerb[served], unserved, settings.minimise
    )


def _squad(
    prepared: Prepared,
    roads: Roads,
    depot: int,
    kinds: list[int],
    tasks: Tasks,
    room: Headroom | None,
    options: FleetOptions,
) -> Squad | None:
    """None if it reaches no tip."""
    graph, own = roads.graph, options.kinds
    trucks = {
        kind: TruckType(as_payload(options.payload_kg(own[kind])), own[kind].count)
        for kind in kinds
    }
    trucks = dict(sorted(trucks.items(), key=lambda pair: -pair[1].capacity))
    nodes = prepared.tip_nodes or prepared.depot_nodes
    tips = list(range(len(nodes))) if prepared.tip_nodes else [depot]
    unloading_m = (options.minimise == "time") * options.unloading / 60 * USUAL_KMH * 1000
    problem = Problem(
        graph.network,
        tasks,
        depot=graph.sites[prepared.depot_nodes[depot]],
        tips=tuple(graph.sites[nodes[tip]] for tip in tips),
        fleet=tuple(trucks.values()),
        shift_limit=int(
            (options.work_hours * 3600 - (room.reserve_s if room else 0)) * TIME_PER_SECOND
        ),
        unload_cost=int(as_cost(1 + unloading_m)),  # of equal plans, that with fewer trips wins
        unload_time=int(as_time(options.unloading * 60)),
        fair=True,
        spread=None if options.balance is None else int(options.balance * 3600 * TIME_PER_SECOND),
        territories=True,
        compact=options.compact,
        mirrored=not graph.has_turns,
    )
    if stranded := stranded_tips(problem):
        if not (tips := [tip for at, tip in enumerate(tips) if at not in stranded]):
            return None
        problem = replace(problem, tips=tuple(graph.sites[nodes[tip]] for tip in tips))
    return Squad(
        roads, depot, prepared.site_at(prepared.depot_nodes[depot]), tips, trucks, *screen(problem)
    )


def _working(squads: list[Squad], settings: Settings) -> list[Squad]:
    """Refuses a depot whose trucks could do nothing."""
    for depot, site in enumerate(settings.depots or [None]):
        place = site if isinstance(site, str | None) else f"{site[0]},{site[1]}"
        label = f"the depot at {place}" if place else "the depot"
        housed = any(kind.count != 0 and kind.depot in (None, site) for kind in settings.kinds)
        own = [one.obstacles for one in squads if one.depot == depot]
        if housed and not own:
            raise InputError(f"No tip can be driven to from {label} and back. Move one of them.")
        if housed and np.all(own):
            raise nothing_served(np.array(own), label, settings)
    return [one for one in squads if one.able.any()]


def _tasks(
    prepared: Prepared, graph: RoadGraph, kerb: Ints, room: Headroom | None, options: FleetOptions
) -> Tasks:
    streets, waste = prepared.streets, prepared.waste
    street = kerb >> 1
    start, end = (places.reshape(-1, 2)[street] for places in (graph.start, graph.end))
    # A kerb is served from its own side, unless its street can only be driven one way.
    sided = np.flatnonzero(waste.both_sides[street] & (start != FORBIDDEN).all(axis=1))
    start[sided, ~kerb[sided] & 1] = end[sided, ~kerb[sided] & 1] = FORBIDDEN
    safe_kg = loaded_kg = kg = waste.kerb_kg[kerb]
    if room:
        safe_kg, loaded_kg = room.load_kg[kerb], np.maximum(kg, room.loading_kg[kerb])
    time = as_time(
        3.6 * streets.length_m[street] / options.collect_speed + loaded_kg * options.loading
    )
    junctions = streets.junctions[street]
    middle = streets.points(street, streets.length_m[street] / 2)
    return Tasks(
        start,
        end,
        junctions,
        driving(streets, street, options.minimise)[0],
        time,
        _as_load(kg),
        _as_load(safe_kg),
        middle * Plane(float(streets.lonlat[0, 1])).scale,
    )
