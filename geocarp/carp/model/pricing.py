"""Trips and shifts, each with its cost and time."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Ints
from geocarp.carp.model.problem import Problem
from geocarp.carp.model.sites import DEPOT
from geocarp.carp.paths.graph import TIME_BITS, TIME_MASK


class Trip(NamedTuple):
    """The services of one trip. Its cost and time leave out the drives to it and from it."""

    services: Ints
    """In order: `2 * task` for a task served forward, `2 * task + 1` backward."""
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


class Shift(NamedTuple):
    """One truck's day. Trip `h` runs from `sites[h]` to `sites[h + 1]`."""

    trips: tuple[Trip, ...]
    sites: tuple[int, ...]
    capacity: int
    cost: int
    time: int
    work: int
    """Its time less that spent unloading."""
    price: float = 0.0
    """What the search last charged for overtime."""

    @property
    def tips(self) -> tuple[int, ...]:
        """Where each trip unloads, as an index into the problem's tips."""
        return self.sites[1:]


def make_trip(problem: Problem, services: Ints, gaps: Ints, price: float = 0.0) -> Trip:
    tasks, served = problem.tasks, services >> 1
    return Trip(
        services,
        gaps,
        load=tasks.load(services),
        cost=int(tasks.cost[served].sum() + (gaps >> TIME_BITS).sum()) + problem.unload_cost,
        time=int(tasks.time[served].sum() + (gaps & TIME_MASK).sum()) + problem.unload_time,
        outward=problem.links.outward[:, tasks.start.flat[services[0]]].tolist(),
        inward=problem.links.inward[:, tasks.end.flat[services[-1]]].tolist(),
        price=price,
    )


def cut_trips(
    problem: Problem, services: Ints, gaps: Ints, offsets: Ints, prices: Sequence[float]
) -> list[Trip | None]:
    """As `make_trip` for each stretch between two offsets, all at once. An empty one gives None."""
    tasks, served, links = problem.tasks, services >> 1, problem.links
    begin, end = offsets[:-1], offsets[1:]
    inner = gaps.copy()
    inner[end - 1] = 0
    columns = [
        tasks.demand[served],
        tasks.safe_demand[served],
        tasks.cost[served] + (inner >> TIME_BITS),
        tasks.time[served] + (inner & TIME_MASK),
    ]
    running = np.zeros((4, len(services) + 1), np.int64)
    np.cumsum(columns, axis=1, out=running[:, 1:])
    demand, safe, cost, time = running[:, end] - running[:, begin]
    figures = zip(
        np.maximum(demand, safe).tolist(),
        (cost + problem.unload_cost).tolist(),
        (time + problem.unload_time).tolist(),
        links.outward[:, tasks.start.ravel()[services[begin % len(services)]]].T.tolist(),
        links.inward[:, tasks.end.ravel()[services[end - 1]]].T.tolist(),
        prices,
        strict=True,
    )
    return [
        Trip(services[first:past], gaps[first : past - 1], *own) if first < past else None
        for first, past, own in zip(begin.tolist(), end.tolist(), figures, strict=True)
    ]


def make_trips(problem: Problem, sequences: Sequence[Ints]) -> list[Trip]:
    """Trips from bare sequences of services."""
    ends = problem.tasks.end.ravel()[np.concatenate([one[:-1] for one in sequences])]
    starts = problem.tasks.start.ravel()[np.concatenate([one[1:] for one in sequences])]
    bounds = np.cumsum([len(one) - 1 for one in sequences])[:-1]
    gaps = np.split(problem.network.between(ends, starts), bounds)
    return [make_trip(problem, *pair) for pair in zip(sequences, gaps, strict=True)]


def make_shift(problem: Problem, trips: Sequence[Trip], capacity: int, price: float = 0.0) -> Shift:
    """The trips by way of the cheapest tips, or of the quickest if the shift is too short."""
    trips = tuple(trips)
    if problem.shift_limit is None:  # a trip on its own, from tip to tip
        (trip,) = trips
        drives = min(trip.outward[:DEPOT]), min(trip.inward[:DEPOT])
        sites = trip.outward.index(drives[0]), trip.inward.index(drives[1])
        return _priced(problem, trips, sites, sum(drives), capacity, price)
    cheapest = _by_way_of_tips(problem, trips, capacity, price, compared_bits=-1)
    if cheapest.time <= problem.shift_limit or len(problem.tips) == 1:
        return cheapest
    return _by_way_of_tips(problem, trips, capacity, price, compared_bits=TIME_MASK)


def _by_way_of_tips(
    problem: Problem, trips: tuple[Trip, ...], capacity: int, price: float, compared_bits: int
) -> Shift:
    sites, weight = [DEPOT], trips[0].outward[DEPOT]
    onwards = [trip.outward for trip in trips[1:]] + [problem.links.home.tolist()]
    for trip, onward in zip(trips, onwards, strict=True):
        options = [trip.inward[tip] + onward[tip] for tip in range(len(problem.tips))]
        chosen = min(options, key=compared_bits.__and__)
        sites.append(options.index(chosen))
        weight += chosen
    return _priced(problem, trips, tuple(sites), weight, capacity, price)


def _priced(
    problem: Problem,
    trips: tuple[Trip, ...],
    sites: tuple[int, ...],
    driven: int,
    capacity: int,
    price: float,
) -> Shift:
    cost = sum(trip.cost for trip in trips) + (driven >> TIME_BITS)
    time = sum(trip.time for trip in trips) + (driven & TIME_MASK)
    return Shift(trips, sites, capacity, cost, time, time - len(trips) * problem.unload_time, price)


def best_order(
    problem: Problem, orders: Iterable[Sequence[Trip]], capacity: int, by: Callable[[Shift], int]
) -> Shift | None:
    """Of these orders of the same trips, the least by a measure that fits the truck and its day."""
    shifts = (
        make_shift(problem, order, capacity)
        for order in orders
        if max(trip.load for trip in order) <= capacity
    )
    limit = problem.shift_limit
    return min((one for one in shifts if limit is None or one.time <= limit), key=by, default=None)


def trips_of(shifts: Sequence[Shift]) -> list[Trip]:
    return [trip for shift in shifts for trip in shift.trips]


def total_cost(shifts: Sequence[Shift]) -> int:
    return sum(shift.cost for shift in shifts)
