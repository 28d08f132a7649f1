"""A distance and a number of trucks that no plan of these streets can beat."""

import math
from typing import NamedTuple

import numpy as np

from geocarp.carp.bounds.proof import least_empty_driving
from geocarp.carp.bounds.relaxation import Relaxation, whole_loads
from geocarp.settings import Settings
from geocarp.streets.layout import Layout
from geocarp.streets.routing_problem import RoutingProblem


class Bound(NamedTuple):
    distance_m: float
    trucks: int
    note: str


def prove_bound(layout: Layout, routing: RoutingProblem, settings: Settings) -> Bound:
    streets, roads = layout.streets, layout.streets.is_open
    passes = np.bincount(routing.street_of_task, minlength=len(streets))
    demand_kg = layout.waste.demand_kg * (passes > 0)
    loads = demand_kg / max(settings.payloads_kg)
    nodes = streets.end_nodes.ravel()
    depot, *tips = (
        int(streets.junctions.flat[np.argmax(nodes == node)])
        for node in (layout.depot_node, *layout.tip_nodes)
    )
    columns = streets.junctions[roads], streets.length_m[roads], passes[roads], loads[roads]
    empty_m = least_empty_driving(Relaxation(*columns, depot, np.unique(tips)))
    collect_m = float((passes * streets.length_m).sum())
    hours = (
        collect_m / 1000 / settings.collect_speed
        + empty_m / 1000 / streets.speed_kmh[roads].max()
        + demand_kg.sum() * settings.loading / 3600
        + max(1, int(whole_loads(loads.sum()))) * settings.unloading / 60
    )
    trucks = max(1, math.ceil(hours / (settings.shift * settings.days) - 1e-9))
    return Bound(math.floor(collect_m + empty_m), trucks, _relaxed(settings))


def _relaxed(settings: Settings) -> str:
    ignored = {
        "shift limits": True,
        "one-way streets and turn bans": settings.traffic_rules,
        "the direction of each pass": settings.both_sides,
        "the smaller trucks": len(settings.fleet) > 1,
        "day zones": settings.days > 1,
        "territories": settings.compact,
        "headroom": settings.reliability,
    }
    listed = "; ".join(name for name, applies in ignored.items() if applies)
    return f"The bound leaves out: {listed}. The true best may be above it, never below."
