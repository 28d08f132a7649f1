"""Augment-merge (Golden and Wong, 1981): a trip for each task, absorbed and joined by savings."""

from typing import NamedTuple

import numpy as np

from geocarp.arrays import Ints
from geocarp.carp.model.problem import FORBIDDEN, Problem
from geocarp.carp.model.sites import DEPOT
from geocarp.carp.paths.graph import FAR, TIME_BITS
from geocarp.errors import InputError

MOST_TASKS = 2_000
"""It compares every pair of tasks."""


class _Ways(NamedTuple):
    """Costs by service."""

    between: Ints
    out: Ints
    back: Ints
    along: Ints
    """Of driving from its start to its end."""


def augment_merge(problem: Problem) -> list[Ints]:
    if len(problem.tasks) > MOST_TASKS:
        raise InputError(
            f"augment-merge takes at most {MOST_TASKS:,} streets and this has "
            f"{len(problem.tasks):,}. Choose another solver or a smaller area."
        )
    ways = _ways(problem)
    return [np.array(trip) for trip in _merge(problem, ways, _augment(problem, ways))]


def _ways(problem: Problem) -> _Ways:
    start, end = problem.tasks.start.ravel(), problem.tasks.end.ravel()
    allowed = start != FORBIDDEN
    between = np.full((len(start),) * 2, FAR)
    table = problem.network.table(end[allowed], start[allowed])
    between[np.ix_(allowed, allowed)] = table >> TIME_BITS
    along = np.zeros(len(start), np.int64)
    along[allowed] = problem.network.between(start[allowed], end[allowed]) >> TIME_BITS
    out = problem.links.outward[:DEPOT, start].min(axis=0) >> TIME_BITS
    return _Ways(between, out, problem.links.inward[:DEPOT, end].min(axis=0) >> TIME_BITS, along)


def _augment(problem: Problem, ways: _Ways) -> list[list[int]]:
    """From the longest trip down, each also serves the tasks that it drives along anyway."""
    tasks = problem.tasks
    demand, cost = (
        np.repeat(np.maximum(tasks.demand, tasks.safe_demand), 2),
        np.repeat(tasks.cost, 2),
    )
    alone = (ways.out + cost + ways.back).reshape(-1, 2)
    free = np.ones(len(demand), np.bool_)
    trips = []
    for task in np.argsort(-alone.min(axis=1), kind="stable").tolist():
        if not free[2 * task]:
            continue
        trip, room = [2 * task + int(alone[task].argmin())], problem.capacity - demand[2 * task]
        free[2 * task : 2 * task + 2] = False
        for outbound in (True, False):
            while True:
                step = ways.between[:, trip[0]] if outbound else ways.between[trip[-1]]
                rest, direct = (ways.out, trip[0]) if outbound else (ways.back, trip[-1])
                on_the_way = free & (demand <= room) & (step + ways.along + rest == rest[direct])
                if not on_the_way.any():
                    break
                service = int(np.where(on_the_way, step, FAR).argmin())
                trip.insert(0 if outbound else len(trip), service)
                room -= demand[service]
                free[[service, service ^ 1]] = False
        trips.append(trip)
    return trips


def _merge(problem: Problem, ways: _Ways, trips: list[list[int]]) -> list[list[int]]:
    """Join trips end to start, the greatest saving first, turning a trip round where it is free."""
    flip = np.arange(len(ways.out)) ^ 1
    reversible = np.array_equal(ways.between, ways.between[np.ix_(flip, flip)].T)
    # Each trip, both ways round where allowed, under its first service and under its last.
    versions = trips + [[service ^ 1 for service in trip[::-1]] for trip in trips] * reversible
    by_first, by_last = ({trip[side]: trip for trip in versions} for side in (0, -1))
    lasts, firsts = np.array(list(by_last)), np.array(list(by_first))
    savings = ways.back[lasts, None] + ways.out[firsts] - ways.between[np.ix_(lasts, firsts)]
    order = np.argsort(-savings, axis=None, kind="stable")
    order = order[savings.ravel()[order] + problem.unload_cost >= 0]
    load = {trip[0]: problem.tasks.load(np.array(trip)) for trip in versions}
    rows, columns = np.divmod(order, len(firsts))
    for last, first in zip(lasts[rows].tolist(), firsts[columns].tolist(), strict=True):
        head, tail = by_last.get(last), by_first.get(first)
        if head is None or tail is None or head is tail or last == first ^ 1:
            continue
        total = load[head[0]] + load[first]
        if total > problem.capacity:
            continue
        joined = head + tail
        for trip in (joined, [service ^ 1 for service in joined[::-1]])[: 1 + reversible]:
            by_first[trip[0]] = by_last[trip[-1]] = trip
            load[trip[0]] = total
        del by_last[last], by_first[first]
        if reversible:
            del by_last[first ^ 1], by_first[last ^ 1]
    return [trip for trip in by_first.values() if not reversible or trip[0] < trip[-1] ^ 1]
