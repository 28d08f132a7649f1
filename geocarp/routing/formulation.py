"""From prepared streets to the problem that the solvers take."""

from dataclasses import dataclass

import numpy as np

from geocarp.arrays import Flags, Floats, Ints
from geocarp.carp.model.problem import FORBIDDEN, Problem, Tasks, TruckType
from geocarp.carp.model.reach import Obstacle, screen
from geocarp.errors import InputError
from geocarp.geometry import Plane
from geocarp.routing.blame import Blame, Blockage, blockage_of, remedy
from geocarp.routing.preparing import Prepared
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
from geocarp.settings import FleetOptions
from geocarp.streets.table import StreetTable
from geocarp.waste.headroom import Headroom, headroom

GRAMS_PER_KG = 1000


@dataclass(frozen=True)
class RoutingProblem:
    problem: Problem
    kerb_of_task: Ints
    """The directed street at whose kerb its waste is; forward where one pass takes both kerbs."""
    unserved: dict[int, str]
    minimise: Measure
    has_turns: bool

    @property
    def street_of_task(self) -> Ints:
        return self.kerb_of_task >> 1

    def describe(self, cost: int) -> str:
        km = cost / COST_PER_METRE / 1000
        text = (
            f"{km:,.1f} km"
            if self.minimise == "distance"
            else f"{km / USUAL_KMH:,.1f} h to drive and tip"
        )
        return text + " with turns" * self.has_turns


def as_payload(kg: float) -> int:
    return int(kg * GRAMS_PER_KG + 1e-6)


def _as_load(kg: Floats) -> Ints:
    return np.ceil(kg * GRAMS_PER_KG - 1e-6).astype(np.int64)


def routing_problem(prepared: Prepared, options: FleetOptions) -> RoutingProblem:
    """Every street with waste becomes tasks, or is listed as unserved with the reason."""
    streets, wanted = prepared.streets, prepared.waste.demand_kg > 0
    blame = Blame(streets, prepared.rules, prepared.depot_node)
    unserved = {
        street: "left out on request"
        if prepared.left_out[street]
        else _closed(streets, street, blame)
        for street in np.flatnonzero(wanted & (prepared.left_out | ~streets.is_open)).tolist()
    }
    wanted[list(unserved)] = False
    room = headroom(prepared.waste, streets.length_m, options) if options.reliability else None
    kerb_of_task, tasks = _tasks(prepared, wanted, room, options)
    street_of_task = kerb_of_task >> 1
    owned = [TruckType(as_payload(kg), count) for kg, count in options.fleet]
    unloading_m = (options.minimise == "time") * options.unloading / 60 * USUAL_KMH * 1000
    problem = Problem(
        prepared.graph.network,
        tasks,
        depot=prepared.graph.sites[prepared.depot_node],
        tips=tuple(prepared.graph.sites[node] for node in prepared.tip_nodes),
        fleet=tuple(owned or [TruckType(as_payload(options.capacity))]),
        shift_limit=int((options.shift * 3600 - (room.reserve_s if room else 0)) * TIME_PER_SECOND),
        unload_cost=int(as_cost(1 + unloading_m)),  # of equal plans, that with fewer trips wins
        unload_time=int(as_time(options.unloading * 60)),
        days=options.days,
        balance=True,
        territories=True,
        compact=options.compact,
        mirrored=not prepared.graph.has_turns,
    )
    worst = np.zeros(len(streets), np.int64)
    screened, obstacles = screen(problem)
    np.maximum.at(worst, street_of_task, obstacles)
    for street in np.flatnonzero(worst).tolist():
        obstacle = Obstacle(worst[street])
        unserved[street] = _reason(obstacle, prepared.graph, options)
        if blame.is_cut_off(street):
            unserved[street] += ": no road in the data joins it to the rest"
        elif obstacle != Obstacle.TOO_FAR:
            unserved[street] += _behind(
                blame.blockages(street, leaving=obstacle == Obstacle.NO_WAY_OUT)
            )
    served = worst[street_of_task] == Obstacle.NONE
    if not served.any():
        raise InputError(_nothing_served(worst, options))
    problem = screened.with_tasks(screened.tasks.take(served[obstacles == Obstacle.NONE]))
    if options.days > len(problem.tasks):
        raise InputError(
            f"There are fewer streets to serve than {options.days} days. Lower --days."
        )
    return RoutingProblem(
        problem,
        kerb_of_task[served],
        dict(sorted(unserved.items())),
        options.minimise,
        prepared.graph.has_turns,
    )


def _tasks(
    prepared: Prepared, wanted: Flags, room: Headroom | None, options: FleetOptions
) -> tuple[Ints, Tasks]:
    streets, waste = prepared.streets, prepared.waste
    has_pass = np.column_stack([wanted, wanted & waste.both_sides]).ravel() & (waste.kerb_share > 0)
    kerb = np.flatnonzero(has_pass)
    street = kerb >> 1
    start, end = (
        places.reshape(-1, 2)[street] for places in (prepared.graph.start, prepared.graph.end)
    )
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
    step, fraction = streets.locate(street, streets.length_m[street] / 2)
    middle = streets.lonlat[step] + fraction[:, None] * (
        streets.lonlat[step + 1] - streets.lonlat[step]
    )
    return kerb, Tasks(
        start,
        end,
        junctions,
        driving(streets, street, options.minimise)[0],
        time,
        _as_load(kg),
        _as_load(safe_kg),
        middle * Plane(float(streets.lonlat[0, 1])).scale,
    )


def _closed(streets: StreetTable, street: int, blame: Blame) -> str:
    if streets.closed[street].endswith("on request"):
        return streets.closed[street]
    own = blockage_of(streets, street)
    opening = "" if blame.is_cut_off(street) else remedy([*blame.blockages(street), own])
    return f"{own.why}: {own.what}{opening}"


def _behind(blockages: list[Blockage]) -> str:
    if not blockages:
        return ""
    more = f" and {len(blockages) - 1} more" * (len(blockages) > 1)
    return f": behind {blockages[0].what}, {blockages[0].why}{more}{remedy(blockages)}"


def _reason(obstacle: Obstacle, graph: RoadGraph, options: FleetOptions) -> str:
    if obstacle == Obstacle.TOO_FAR:
        return f"too far to reach and serve within a shift of {options.shift:g} h"
    if obstacle == Obstacle.NO_WAY_OUT:
        return "a truck could enter but not leave"
    if graph.has_turns:
        return "cannot be reached from the depot by any legal way"
    return "not connected to the depot by roads open to trucks"


def _nothing_served(obstacles: Ints, options: FleetOptions) -> str:
    if (obstacles == Obstacle.TOO_FAR).any():
        return (
            f"A shift of {options.shift:g} h is too short to serve any street, unload and return. "
            "Raise --shift, or move the depot or tip."
        )
    return (
        "No street with waste can be reached from the depot. Move the depot to "
        "a road that joins them."
    )
