"""Dealing one trip of every shift out afresh, so that the right trips start at the depot.

Where the tip is far from the depot, it matters which trip opens a shift. Full shifts leave room for
few swaps of two trips, but an assignment finds the long chains of them as well.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from geocarp.arrays import Floats, Ints, assignment
from geocarp.carp.model.pricing import Shift, Trip, make_shift
from geocarp.carp.model.problem import Problem
from geocarp.carp.model.sites import DEPOT
from geocarp.carp.paths.graph import TIME_BITS, TIME_MASK
from geocarp.carp.shifts.windows import Window

MOST_COMPARED = 700
"""Shifts in one assignment."""


def deal_again(
    problem: Problem,
    shifts: list[Shift],
    window: Window,
    tolls: Mapping[int, float],
    random: np.random.Generator,
) -> list[Shift]:
    """No shift leaves the window, and no total gets worse."""
    shifts = list(shifts)
    order = random.permutation(len(shifts))
    for block in np.array_split(order, -(-len(shifts) // MOST_COMPARED)):
        old = [shifts[index] for index in block]
        rates = np.array([tolls.get(index, 0.0) for index in block.tolist()])
        for index, new in zip(block, _dealt(problem, old, window, rates, random), strict=True):
            shifts[index] = new
    return shifts


def _dealt(
    problem: Problem,
    shifts: list[Shift],
    window: Window,
    tolls: Floats,
    random: np.random.Generator,
) -> list[Shift]:
    pick = (min, max)[random.integers(2)]
    loose = [pick(one.trips, key=lambda trip: trip.time) for one in shifts]
    rests = [
        [trip for trip in one.trips if trip is not taken]
        for one, taken in zip(shifts, loose, strict=True)
    ]
    weights = np.array(_weights(problem, rests, loose))
    time = weights & TIME_MASK
    unloading = np.array([len(one.trips) for one in shifts])[:, None] * problem.unload_time
    fits = (time <= window.most_time) & (time >= window.least_time)
    fits &= time - unloading >= window.least_work
    fits &= np.array([one.capacity for one in shifts])[:, None] >= [trip.load for trip in loose]
    prices = np.where(fits, (weights >> TIME_BITS) + tolls[:, None] * time, np.inf)
    price, goes_last = prices.min(axis=0), prices.argmin(axis=0)
    as_it_is = np.array([one.cost for one in shifts]) + tolls * [one.time for one in shifts] - 0.5
    stays = as_it_is < price.diagonal()
    np.fill_diagonal(price, np.minimum(as_it_is, price.diagonal()))
    return [
        shifts[row]
        if row == column and stays[row]
        else make_shift(
            problem,
            [*rests[row], loose[column]]
            if goes_last[row, column]
            else [loose[column], *rests[row]],
            shifts[row].capacity,
            shifts[row].price,
        )
        for row, column in zip(*assignment(price), strict=True)
    ]


def _weights(
    problem: Problem, rests: Sequence[list[Trip]], loose: Sequence[Trip]
) -> tuple[Ints, Ints]:
    """Of the shift that each rest (row) makes with each loose trip put first, and put last."""
    home = problem.links.home

    def own(trip: Trip) -> int:
        return (trip.cost << TIME_BITS) + trip.time

    def by_a_tip(inward: Ints, outward: Ints) -> Ints:
        """From each of the first to each of the second."""
        best = inward[:, :1] + outward[:, 0]
        for tip in range(1, len(home)):
            np.minimum(best, inward[:, tip, None] + outward[:, tip], out=best)
        return np.asarray(best)

    def within(rest: list[Trip]) -> int:
        links = (
            min(map(int.__add__, one.inward[:DEPOT], other.outward))
            for one, other in pairwise(rest)
        )
        return sum(map(own, rest)) + sum(links)

    outward, inward = np.array([(trip.outward, trip.inward) for trip in loose]).transpose(1, 0, 2)
    rest_out = np.array([(rest or loose)[0].outward for rest in rests])
    rest_in = np.array([(rest or loose)[-1].inward for rest in rests])
    both = np.array([within(rest) for rest in rests])[:, None] + [own(trip) for trip in loose]
    loose_home, rest_home = ((ends[:, :DEPOT] + home).min(axis=1) for ends in (inward, rest_in))
    first = both + outward[:, DEPOT] + by_a_tip(inward, rest_out).T + rest_home[:, None]
    last = both + rest_out[:, DEPOT, None] + by_a_tip(rest_in, outward) + loose_home
    empty = [not rest for rest in rests]
    first[empty] = last[empty] = (both + outward[:, DEPOT] + loose_home)[empty]
    return first, last
