"""From an instance to the whole-number problem that the solvers take."""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from geocarp.arrays import Floats, Ints
from geocarp.carp.instances.instance import Instance
from geocarp.carp.instances.turns import turn_arcs
from geocarp.carp.model.problem import FORBIDDEN, Problem, Tasks, TruckType
from geocarp.carp.model.reach import Obstacle, screen
from geocarp.carp.model.sites import Site
from geocarp.carp.paths.graph import FAR
from geocarp.carp.paths.network import Network
from geocarp.errors import InputError


def cost_scale(instance: Instance) -> float:
    """What costs are multiplied by: 1 for whole numbers of ordinary size, else a power of ten."""
    costs = [instance.unload_cost, *(max(edge[2:4]) for edge in instance.edges)]
    every = [instance.unload_cost, *(value for edge in instance.edges for value in edge[2:4])]
    turns = [*(instance.turn_costs or ()), *instance.tip_extras]
    return _scale(every + turns, sum(costs) + max(turns, default=0) * len(costs), FAR // 4)


def _scale(values: Sequence[float], total: float, room: int) -> float:
    if total < room and all(value == int(value) for value in values):
        return 1
    return float(10.0 ** min(200, math.floor(math.log10(room) - math.log10(total))))


def _rounded_up(values: Floats | float) -> Ints:
    """So that what fits in whole numbers fits in the owner's numbers too."""
    return np.ceil(np.multiply(values, 1 - 1e-13)).astype(np.int64)


def _rounded_down(value: float) -> int:
    return math.floor(min(value * (1 + 1e-13), 2.0**52))


def number_nodes(instance: Instance) -> tuple[dict[Hashable, int], Ints]:
    """A number from 0 for each node, and each edge's ends by those numbers."""
    places = {node: None for edge in instance.edges for node in edge[:2]}
    number = {node: index for index, node in enumerate(places)}
    ends = np.array([(number[edge.tail], number[edge.head]) for edge in instance.edges], np.int64)
    return number, ends


def encode(instance: Instance) -> Problem:
    """Task `t` is the instance's required edge `t`. With a shift limit, cost is also time."""
    number, ends = number_nodes(instance)
    cost, service_cost, demand, required, directed = np.array([e[2:7] for e in instance.edges]).T
    required, directed = required > 0, directed > 0
    scale, timed = cost_scale(instance), instance.shift_limit is not None
    load_scale = _scale(
        [instance.capacity, *demand, 0.5 * bool(instance.volume)], instance.capacity, 2**40
    )

    depot, *tips = (Site(number[node], number[node]) for node in (instance.depot, *instance.tips))
    places, arcs, arc_cost = (
        len(number),
        np.concatenate([ends, ends[~directed, ::-1]]),
        np.concatenate([cost, cost[~directed]]),
    )
    start, end = ends.copy(), ends[:, ::-1].copy()
    if instance.turn_costs:
        places, arcs, arc_cost, (depot, *tips) = turn_arcs(instance)
        start = 2 * np.arange(ends.size).reshape(-1, 2)
        end = start + 1
    tail, head = arcs.T.copy()
    network = Network(
        places, tail, head, _nearest(arc_cost * scale), timed * _rounded_up(arc_cost * scale)
    )
    start[directed, 1] = end[directed, 1] = FORBIDDEN
    service_cost = service_cost * scale
    time, load = timed * _rounded_up(service_cost), _rounded_up(demand * load_scale)
    capacity = _rounded_down(
        instance.capacity * load_scale * (1 + 5e-10 * (load_scale != 1))
    )  # so that thirds fit
    load = np.minimum(load, capacity)
    other_load = load
    if instance.volume:  # as a share of the same capacity; the tighter measure goes first
        bulk = (
            np.array([edge.volume for edge in instance.edges]) * instance.capacity / instance.volume
        )
        load, other_load = sorted(
            [load, _rounded_up(bulk * load_scale).clip(max=capacity)], key=lambda one: -one.sum()
        )
    tasks = Tasks(
        start, end, ends, _nearest(service_cost), time, load, other_load, np.zeros(ends.shape)
    )
    if not timed and set(tips) - {depot}:
        raise InputError(f"{instance.name} has dumping sites but no MAX_TRIP. Add that line.")
    problem, obstacles = screen(
        Problem(
            network,
            tasks.take(required),
            depot,
            tuple(tips or [depot]),
            (TruckType(capacity),),
            shift_limit=_rounded_down(instance.shift_limit * scale)
            if instance.shift_limit
            else None,
            unload_cost=round(instance.unload_cost * scale),
            unload_time=timed * int(_rounded_up(instance.unload_cost * scale)),
            mirrored=not (directed.any() or instance.turn_costs),
        )
    )
    if obstacles.any():
        raise _refusal(instance, obstacles)
    return problem


def _nearest(values: Floats) -> Ints:
    return np.rint(values).astype(np.int64)


def _refusal(instance: Instance, obstacles: Ints) -> InputError:
    task = int(np.flatnonzero(obstacles)[0])
    edge = instance.required[task]
    cause = (
        "cannot be served within MAX_TRIP. Raise that limit"
        if obstacles[task] == Obstacle.TOO_FAR
        else "cannot be driven to from the depot and back. Add the missing edges"
    )
    return InputError(f"{instance.name}: edge ({edge.tail}, {edge.head}) {cause}.")
