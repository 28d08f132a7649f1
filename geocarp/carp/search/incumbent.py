"""The best feasible solution so far, and what 'best' means."""

from collections.abc import Sequence

import numpy as np

from geocarp.carp.problem import Problem
from geocarp.carp.rounds import Round, total_cost

TOKEN_DAY = 0.7
"""A shift with less than this share of the mean work is a token day."""


def is_feasible(problem: Problem, rounds: Sequence[Round]) -> bool:
    return all(
        (problem.shift is None or round_.time <= problem.shift)
        and all(haul.load <= round_.capacity for haul in round_.hauls)
        for round_ in rounds
    )


def least_fair_work(problem: Problem, rounds: Sequence[Round]) -> int:
    return int(TOKEN_DAY * sum(round_.work for round_ in rounds) / len(rounds)) * problem.balance


def extra_visits(problem: Problem, rounds: Sequence[Round]) -> int:
    """Over all junctions, the trucks that collect there beyond the first."""
    visited = [
        np.unique(problem.tasks.junctions[np.concatenate([h.services for h in one.hauls]) >> 1])
        for one in rounds
    ]
    return sum(map(len, visited)) - len(np.unique(np.concatenate(visited)))


class Incumbent:
    """Fewest trucks; then no dearer than the start; then no token day; then least cost."""

    def __init__(self, problem: Problem, rounds: list[Round], sharing_cost: int = 0) -> None:
        self._problem, self._sharing_cost = problem, sharing_cost
        self._ceiling = self.cost = total_cost(rounds)
        self.rounds = rounds
        self._rank = self._rank_of(rounds)

    def offer(self, rounds: list[Round]) -> None:
        if is_feasible(self._problem, rounds) and (rank := self._rank_of(rounds)) < self._rank:
            self.rounds, self.cost, self._rank = rounds, total_cost(rounds), rank

    def _rank_of(self, rounds: list[Round]) -> tuple[int, ...]:
        problem, cost = self._problem, total_cost(rounds)
        if problem.shift is None:
            return (cost,)
        token = min(one.work for one in rounds) < 0.95 * least_fair_work(problem, rounds)
        sharing = self._sharing_cost and self._sharing_cost * extra_visits(problem, rounds)
        return len(rounds), cost > self._ceiling, token, cost + sharing
