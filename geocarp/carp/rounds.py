"""Priced trips and shifts: the working form of a solution, outside the kernels."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Ints
from geocarp.carp.paths.graph import TIME_BITS, TIME_MASK
from geocarp.carp.problem import Problem
from geocarp.carp.sites import DEPOT
from geocarp.carp.solution import Shift, Solution, Trip


class Haul(NamedTuple):
    """The services of one trip. Its cost and time leave out the drives to it and from it."""

    services: Ints
    gaps: Ints
    """The weight of the empty drive after each service but the last."""
    load: int
    cost: int
    time: int
    outward: list[int]
    """The weight from each site to its start."""
    inward: list[int]
    """The weight from its end to each site."""
    price: float = 0.0
    """What the search last charged for overloading it."""

    @property
    def tipping(self) -> int:
        """The weight of the drives from the nearest tip and back to one."""
        return min(self.outward[:DEPOT]) + min(self.inward[:DEPOT])


class Round(NamedTuple):
    """One truck's day. Haul `h` runs from `sites[h]` to `sites[h + 1]`."""

    hauls: tuple[Haul, ...]
    sites: tuple[int, ...]
    capacity: int
    cost: int
    time: int
    work: int
    """Its time less that spent unloading."""
    price: float = 0.0
    """What the search last charged for overtime."""


def make_haul(problem: Problem, services: Ints, gaps: Ints, price: float = 0.0) -> Haul:
    tasks, served = problem.tasks, services >> 1
    return Haul(
        services,
        gaps,
        load=tasks.load(services),
        cost=int(tasks.cost[served].sum() + (gaps >> TIME_BITS).sum()) + problem.unload_cost,
        time=int(tasks.time[served].sum() + (gaps & TIME_MASK).sum()) + problem.unload_time,
        outward=problem.links.outward[:, tasks.start.flat[services[0]]].tolist(),
        inward=problem.links.inward[:, tasks.end.flat[services[-1]]].tolist(),
        price=price,
    )


def make_hauls(problem: Problem, trips: Sequence[Ints]) -> list[Haul]:
    """Hauls from bare sequences of services."""
    ends = problem.tasks.end.ravel()[np.concatenate([trip[:-1] for trip in trips])]
    starts = problem.tasks.start.ravel()[np.concatenate([trip[1:] for trip in trips])]
    bounds = np.cumsum([len(trip) - 1 for trip in trips])[:-1]
    gaps = np.split(problem.network.between(ends, starts), bounds)
    return [make_haul(problem, *pair) for pair in zip(trips, gaps, strict=True)]


def make_round(problem: Problem, hauls: Sequence[Haul], capacity: int, price: float = 0.0) -> Round:
    """The hauls by way of the cheapest tips, or of the quickest if the shift is too short."""
    hauls = tuple(hauls)
    if problem.shift is None:  # a trip on its own, from tip to tip
        (haul,) = hauls
        drives = min(haul.outward[:DEPOT]), min(haul.inward[:DEPOT])
        sites = haul.outward.index(drives[0]), haul.inward.index(drives[1])
        return _priced(problem, hauls, sites, sum(drives), capacity, price)
    cheapest = _by_way_of_tips(problem, hauls, capacity, price, compared_bits=-1)
    if cheapest.time <= problem.shift or len(problem.tips) == 1:
        return cheapest
    return _by_way_of_tips(problem, hauls, capacity, price, compared_bits=TIME_MASK)


def _by_way_of_tips(
    problem: Problem, hauls: tuple[Haul, ...], capacity: int, price: float, compared_bits: int
) -> Round:
    sites, weight = [DEPOT], hauls[0].outward[DEPOT]
    onwards = [haul.outward for haul in hauls[1:]] + [problem.links.home.tolist()]
    for haul, onward in zip(hauls, onwards, strict=True):
        options = [haul.inward[tip] + onward[tip] for tip in range(len(problem.tips))]
        chosen = min(options, key=compared_bits.__and__)
        sites.append(options.index(chosen))
        weight += chosen
    return _priced(problem, hauls, tuple(sites), weight, capacity, price)


def _priced(
    problem: Problem,
    hauls: tuple[Haul, ...],
    sites: tuple[int, ...],
    driven: int,
    capacity: int,
    price: float,
) -> Round:
    cost = sum(haul.cost for haul in hauls) + (driven >> TIME_BITS)
    time = sum(haul.time for haul in hauls) + (driven & TIME_MASK)
    return Round(hauls, sites, capacity, cost, time, time - len(hauls) * problem.unload_time, price)


def hauls_of(rounds: Sequence[Round]) -> list[Haul]:
    return [haul for round_ in rounds for haul in round_.hauls]


def total_cost(rounds: Sequence[Round]) -> int:
    return sum(round_.cost for round_ in rounds)


def to_solution(days: Sequence[tuple[Ints, Sequence[Round]]]) -> Solution:
    """Join days, each given as the numbers of its tasks in the whole problem, and its rounds."""
    shifts = []
    for day, (task_numbers, rounds) in enumerate(days):
        for round_ in rounds:
            trips = tuple(
                Trip(2 * task_numbers[haul.services >> 1] + (haul.services & 1), tip)
                for haul, tip in zip(round_.hauls, round_.sites[1:], strict=True)
            )
            shifts.append(Shift(trips, round_.capacity, day))
    return Solution(tuple(shifts), sum(total_cost(rounds) for _, rounds in days))
