"""Merging two light shifts into one, by swapping their trips for ever shorter ones.

Each swap uses up a few spare minutes of another truck, anywhere in the city, and changes no trip.
"""

import numpy as np

from geocarp.carp.problem import Problem
from geocarp.carp.roster import added_time
from geocarp.carp.rounds import Haul, Round, make_round
from geocarp.carp.search.draining import spare_trucks

SWAPS_TRIED = 200


def merge_light_shifts(problem: Problem, rounds: list[Round]) -> list[Round]:
    """As many merges as succeed. With `compact`, trips stay with their neighbours instead."""
    while problem.shift and not problem.compact and spare_trucks(rounds, problem.shift):
        merged = _merge_lightest(problem, problem.shift, rounds)
        if merged is None:
            break
        rounds = merged
    return rounds


def _fitted(problem: Problem, hauls: list[Haul], like: Round) -> Round | None:
    if max(haul.load for haul in hauls) > like.capacity:
        return None
    options = (make_round(problem, order, like.capacity) for order in (hauls, hauls[::-1]))
    fitting = [one for one in options if problem.shift and one.time <= problem.shift]
    return min(fitting, key=lambda one: one.cost, default=None)


def _merge_lightest(problem: Problem, shift: int, rounds: list[Round]) -> list[Round] | None:
    first, second, *others = sorted(rounds, key=lambda one: one.time)
    loose, truck = [*first.hauls, *second.hauls], max(first, second, key=lambda one: one.capacity)
    owner = np.repeat(np.arange(len(others)), [len(one.hauls) for one in others])
    offsets = np.searchsorted(owner, np.arange(len(others) + 1))
    times = np.array([added_time(haul) for one in others for haul in one.hauls], np.int64)
    slack = np.array([shift - one.time for one in others], np.int64)
    while (merged := _fitted(problem, loose, truck)) is None:
        gains = np.array([added_time(haul) for haul in loose])[:, None] - times
        gains[gains > slack[owner]] = 0
        for choice in np.argsort(-gains, axis=None, kind="stable")[:SWAPS_TRIED].tolist():
            ours, theirs = divmod(choice, len(times))
            index = owner[theirs]
            hauls, position = list(others[index].hauls), theirs - offsets[index]
            shorter, hauls[position] = hauls[position], loose[ours]
            if gains[ours, theirs] > 0 and (swapped := _fitted(problem, hauls, others[index])):
                others[index], loose[ours], slack[index] = swapped, shorter, shift - swapped.time
                times[offsets[index] : offsets[index + 1]] = [added_time(h) for h in swapped.hauls]
                break
        else:
            return None
    return [merged, *others]
