"""Building trips by always taking the best of the nearest tasks that fit. No matrix is needed."""

from typing import NamedTuple

import numpy as np

from geocarp.arrays import Ints
from geocarp.carp.model.problem import FORBIDDEN, Problem
from geocarp.carp.model.sites import DEPOT
from geocarp.carp.paths.frontier import NONE, Frontier, new_frontier, restart, settle
from geocarp.carp.paths.graph import FAR, TIME_BITS, Graph, build_graph
from geocarp.jit import kernel, subkernel


class Rule(NamedTuple):
    """How to choose among services that are equally near. The lowest rank wins."""

    rank: Ints
    band_rank: Ints
    """Takes over while the load is from `band_low` to `band_high`."""
    band_low: float
    band_high: float
    stay_above: float
    """Above this load a truck takes only what is at hand, and else goes to unload."""
    capacity: int


class _Work(NamedTuple):
    starting: Graph
    """For each place, the services that start there, in `head`."""
    end: Ints
    demand: Ints
    safe_demand: Ints
    served: Ints


def ranks(*keys: np.ndarray) -> Ints:
    """Each item's place when sorted by the keys, the first key deciding first, then by index."""
    return np.argsort(np.lexsort(keys[::-1]))


def demand_per_cost(problem: Problem) -> np.ndarray:
    """For each service. A free edge with demand beats all others."""
    tasks = problem.tasks
    ratio = np.where(tasks.demand > 0, np.inf, 0.0)
    np.divide(tasks.demand, tasks.cost, out=ratio, where=tasks.cost > 0)
    return np.repeat(ratio, 2)


def build_trips(problem: Problem, rule: Rule, first: Ints | None = None) -> list[Ints]:
    """The services of each trip. `first` holds the service to begin with, if there is one."""
    tasks, places = problem.tasks, problem.network.places
    start = tasks.start.ravel()
    services = np.flatnonzero(start != FORBIDDEN)
    # Everything fits an empty truck, so the order in which trips open is known beforehand.
    from_tip = problem.links.outward[:DEPOT, start[services]].min(axis=0) >> TIME_BITS
    openers = services[np.lexsort((rule.rank[services], from_tip))]
    if first is not None:
        openers = np.concatenate([first, openers])
    order, opens_trip, served = np.zeros((3, len(tasks)), np.int64)
    starting = build_graph(places, start[services], services, services)
    work = _Work(starting, tasks.end.ravel(), tasks.demand, tasks.safe_demand, served)
    _build(problem.network.forward, new_frontier(places), work, rule, openers, order, opens_trip)
    return np.split(order, np.flatnonzero(opens_trip))[1:]


@subkernel
def _choose(
    roads: Graph, frontier: Frontier, work: _Work, rule: Rule, place: int, load: int, safe_load: int
) -> int:
    """The best of the nearest services that fit, or NONE if the truck should go and unload."""
    rank = rule.band_rank if rule.band_low <= load <= rule.band_high else rule.rank
    reach = 0 if load > rule.stay_above else FAR
    best = NONE
    restart(frontier, place)
    while True:
        place = settle(roads, frontier)
        if place == NONE or frontier.weight[place] >> TIME_BITS > reach:
            return best
        for index in range(work.starting.first[place], work.starting.first[place + 1]):
            service = work.starting.head[index]
            task = service >> 1
            heavier = max(load + work.demand[task], safe_load + work.safe_demand[task])
            if work.served[task] or heavier > rule.capacity:
                continue
            if best == NONE or rank[service] < rank[best]:
                best, reach = service, frontier.weight[place] >> TIME_BITS


@kernel
def _build(
    roads: Graph,
    frontier: Frontier,
    work: _Work,
    rule: Rule,
    openers: Ints,
    order: Ints,
    opens_trip: Ints,
) -> None:
    done = 0
    for opener in openers:
        if work.served[opener >> 1]:
            continue
        service, load, safe_load = opener, 0, 0
        opens_trip[done] = 1
        while service != NONE:
            order[done], work.served[service >> 1] = service, 1
            done, load = done + 1, load + work.demand[service >> 1]
            safe_load += work.safe_demand[service >> 1]
            service = _choose(roads, frontier, work, rule, work.end[service], load, safe_load)
