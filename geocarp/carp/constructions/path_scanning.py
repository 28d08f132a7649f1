"""Path-scanning (Golden, DeArmon and Baker, 1983): the best of five greedy rules."""

from collections.abc import Iterable, Iterator

from geocarp.arrays import Ints
from geocarp.carp.constructions.greedy import Rule, build_trips, demand_per_cost, ranks
from geocarp.carp.model.pricing import make_trips
from geocarp.carp.model.problem import Problem
from geocarp.carp.model.sites import DEPOT
from geocarp.carp.paths.graph import TIME_BITS


def path_scanning(problem: Problem) -> list[Ints]:
    return cheapest(problem, scans(problem, problem.capacity))


def scans(problem: Problem, capacity: int) -> Iterator[list[Ints]]:
    """Most and least demand/cost; towards and away from the tip; away until half full."""
    ratio = demand_per_cost(problem)
    to_tip = problem.links.inward[:DEPOT, problem.tasks.end.ravel()].min(axis=0)
    rich, poor, towards, away = ranks(-ratio), ranks(ratio), ranks(to_tip), ranks(-to_tip)
    full = float(capacity)
    for early, late in ((rich,) * 2, (poor,) * 2, (towards,) * 2, (away,) * 2, (away, towards)):
        yield build_trips(problem, Rule(early, late, full / 2, full, full, capacity))


def cheapest(problem: Problem, candidates: Iterable[list[Ints]]) -> list[Ints]:
    def cost(trips: list[Ints]) -> int:
        return sum(trip.cost + (trip.tipping >> TIME_BITS) for trip in make_trips(problem, trips))

    return min(candidates, key=cost)
