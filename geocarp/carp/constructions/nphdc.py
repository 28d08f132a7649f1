"""NPHDC, the nearest procedure of highest demand/cost (Fadzli, Najwa and Masran, 2015).

docs/methods.md gives the rules, and our reading where the paper is silent.
"""

import numpy as np

from geocarp.arrays import Ints
from geocarp.carp.constructions.greedy import Rule, build_trips, demand_per_cost, ranks
from geocarp.carp.model.problem import FORBIDDEN, Problem
from geocarp.carp.model.sites import DEPOT


def nphdc(problem: Problem, band: tuple[float, float] = (0.7, 0.8)) -> list[Ints]:
    """The services of each trip. While the load is within `band` of capacity, demand rules."""
    ratio = demand_per_cost(problem)
    low, high = (round(share * problem.capacity, 6) for share in band)
    by_demand = ranks(-np.repeat(problem.tasks.demand, 2), -ratio)
    rule = Rule(ranks(-ratio), by_demand, low, high, stay_above=high, capacity=problem.capacity)
    return build_trips(problem, rule, _corner_start(problem, rule.rank))


def _corner_start(problem: Problem, rank: Ints) -> Ints:
    """The service of highest demand/cost that leaves a corner, if there is a corner."""
    tasks = problem.tasks
    start, junctions = tasks.start.ravel(), tasks.junctions.ravel()
    degree = np.bincount(junctions, weights=np.repeat(tasks.demand > 0, 2))
    at_corner = np.flatnonzero((degree[junctions] == 2) & (start != FORBIDDEN))
    from_depot = problem.links.outward[DEPOT, start[at_corner]]
    return at_corner[np.lexsort((from_depot, rank[at_corner & ~1]))[:1]]
