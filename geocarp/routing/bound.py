"""A distance and a number of trucks that no plan of these streets can beat."""

import math
from typing import NamedTuple

import numpy as np

from geocarp.carp.bounds.proof import least_empty_driving
from geocarp.carp.bounds.relaxation import Relaxation, whole_loads
from geocarp.routing.formulation import RoutingProblem
from geocarp.routing.preparing import Prepared
from geocarp.settings import Settings


class Bound(NamedTuple):
    distance_m: float
    trucks: int
    note: str


def prove_bound(prepared: Prepared, routing: RoutingProblem, options: Settings) -> Bound:
    streets, roads = prepared.streets, prepared.streets.is_open
    passes = np.bincount(routing.street_of_task, minlength=len(streets))
    demand_kg = prepared.waste.demand_kg * (passes > 0)
    loads = demand_kg / max(options.payloads_kg)
    nodes = streets.end_nodes.ravel()
    depots, tips = (
        np.unique([streets.junctions.flat[np.argmax(nodes == node)] for node in own])
        for own in (prepared.depot_nodes, prepared.tip_nodes or prepared.depot_nodes)
    )
    columns = streets.junctions[roads], streets.length_m[roads], passes[roads], loads[roads]
    empty_m = least_empty_driving(Relaxation(*columns, depots, tips))
    collect_m = float((passes * streets.length_m).sum())
    hours = (
        collect_m / 1000 / options.collect_speed
        + empty_m / 1000 / streets.speed_kmh[roads].max()
        + demand_kg.sum() * options.loading / 3600
        + max(1, int(whole_loads(loads.sum()))) * options.unloading / 60
    )
    trucks = max(1, math.ceil(hours / (options.work_hours * options.days) - 1e-9))
    trucks = 1 if options.keeps_rounds else trucks  # overtime is allowed
    return Bound(math.floor(collect_m + empty_m), trucks, _relaxed(prepared, options))


def _relaxed(prepared: Prepared, options: Settings) -> str:
    ignored = {
        "shift limits": True,
        "one-way streets and turn bans": prepared.roads[0].graph.has_turns,
        "the direction of each pass": prepared.waste.both_sides.any(),
        "the smaller trucks": len(set(options.payloads_kg)) > 1,
        "the roads that only some trucks may drive": len(prepared.roads) > 1,
        "which depot a truck returns to": len(prepared.depot_nodes) > 1,
        "roads for access only": prepared.roads[0].graph.restricted.any(),
        "day zones": options.days > 1,
        "zones": options.zones,
        "today's rounds": options.current,
        "balance": options.balance is not None,
        "territories": options.compact,
        "headroom": options.reliability,
    }
    listed = "; ".join(name for name, applies in ignored.items() if applies)
    return f"The bound leaves out: {listed}. The true best may be above it, never below."
