"""Cutting a long sequence of services into trips that fill the time a truck has left."""

from collections.abc import Sequence

import numpy as np

from geocarp.carp.paths.graph import TIME_MASK
from geocarp.carp.problem import Problem
from geocarp.carp.rounds import Haul, Round, make_haul, make_round
from geocarp.carp.sites import DEPOT


class Tour:
    """A long haul, from whose front trips are taken."""

    def __init__(self, problem: Problem, haul: Haul) -> None:
        tasks, links = problem.tasks, problem.links
        self._problem = problem
        self._services, self._gaps = haul.services, np.append(haul.gaps, 0)
        ends = tasks.end.ravel()[self._services]
        self._loads = tasks.running_loads(self._services)
        times = np.cumsum(tasks.time[self._services >> 1] + (self._gaps & TIME_MASK))
        homeward = (links.inward[:DEPOT, ends] & TIME_MASK) + (links.home[:, None] & TIME_MASK)
        self._finish = times - (self._gaps & TIME_MASK) + homeward.min(axis=0)
        self._remoteness = problem.remoteness[self._services >> 1]
        self.position = 0

    @property
    def finished(self) -> bool:
        return self.position == len(self._services)

    def share_farther(self) -> float:
        """How much of what is left lies farther from the tips than what comes next."""
        left = self._remoteness[self.position :]
        return (
            float((left[:: 1 + len(left) // 500] > left[:40].mean()).mean()) if len(left) else 0.0
        )

    def top_up(self, hauls: Sequence[Haul], capacity: int, level: int) -> Round | None:
        """A round of these hauls and as much more as fits within `level` of time."""
        round_ = make_round(self._problem, hauls, capacity) if hauls else None
        while not self.finished:
            longer = self._extend(round_.hauls if round_ else (), capacity, level)
            if longer is None:
                break
            round_ = longer
        return round_

    def _extend(self, hauls: tuple[Haul, ...], capacity: int, level: int) -> Round | None:
        """A round of these hauls and one more, as long as fits, or None if none does."""
        begin = self.position
        fitting = (
            min(int(np.searchsorted(row, row[begin] + capacity, "right")) for row in self._loads)
            - 1
        )
        if fitting == begin:
            return None
        shortest = self._with(hauls, begin + 1, capacity)
        times = shortest.time + self._finish[begin:fitting] - self._finish[begin]
        for extra in np.flatnonzero(times <= level)[::-1]:
            round_ = self._with(hauls, begin + 1 + int(extra), capacity)
            if round_.time <= level:
                self.position += 1 + int(extra)
                return round_
        return None

    def _with(self, hauls: tuple[Haul, ...], end: int, capacity: int) -> Round:
        services, gaps = self._services[self.position : end], self._gaps[self.position : end - 1]
        return make_round(
            self._problem, (*hauls, make_haul(self._problem, services, gaps)), capacity
        )

    def take_one(self, capacity: int) -> Round:
        """The next task in a round of its own, in its quicker direction."""
        service, problem = int(self._services[self.position]), self._problem
        self.position += 1
        return min(
            (
                make_round(problem, [make_haul(problem, np.array([way]), self._gaps[:0])], capacity)
                for way in (service, service ^ 1)
                if problem.tasks.start.flat[way] >= 0
            ),
            key=lambda round_: round_.time,
        )
