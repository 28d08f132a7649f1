"""Cutting a long sequence of services into trips that fill the time a truck has left."""

from collections.abc import Sequence

import numpy as np

from geocarp.carp.model.pricing import Shift, Trip, make_shift, make_trip
from geocarp.carp.model.problem import Problem
from geocarp.carp.model.sites import DEPOT
from geocarp.carp.paths.graph import TIME_MASK


class Tour:
    """A long trip, from whose front trips are taken."""

    def __init__(self, problem: Problem, trip: Trip) -> None:
        tasks, links = problem.tasks, problem.links
        self._problem = problem
        self._services, self._gaps = trip.services, np.append(trip.gaps, 0)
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

    def top_up(self, trips: Sequence[Trip], capacity: int, level: int) -> Shift | None:
        """A shift of these trips and as much more as fits within `level` of time."""
        shift = make_shift(self._problem, trips, capacity) if trips else None
        while not self.finished:
            longer = self._extend(shift.trips if shift else (), capacity, level)
            if longer is None:
                break
            shift = longer
        return shift

    def _extend(self, trips: tuple[Trip, ...], capacity: int, level: int) -> Shift | None:
        """A shift of these trips and one more, as long as fits, or None if none does."""
        begin = self.position
        fitting = (
            min(int(np.searchsorted(row, row[begin] + capacity, "right")) for row in self._loads)
            - 1
        )
        if fitting == begin:
            return None
        shortest = self._with(trips, begin + 1, capacity)
        times = shortest.time + self._finish[begin:fitting] - self._finish[begin]
        for extra in np.flatnonzero(times <= level)[::-1]:
            shift = self._with(trips, begin + 1 + int(extra), capacity)
            if shift.time <= level:
                self.position += 1 + int(extra)
                return shift
        return None

    def _with(self, trips: tuple[Trip, ...], end: int, capacity: int) -> Shift:
        """The new trip last or, where that is quicker from the depot, first."""
        problem, begin = self._problem, self.position
        trip = make_trip(problem, self._services[begin:end], self._gaps[begin : end - 1])
        orders = [(*trips, trip), (trip, *trips)][: 1 + (problem.tips != (problem.depot,))]
        shifts = (make_shift(problem, order, capacity) for order in orders)
        return min(shifts, key=lambda shift: shift.time)

    def take_one(self, capacity: int) -> Shift:
        """The next task in a shift of its own, in its quicker direction."""
        service, problem = int(self._services[self.position]), self._problem
        self.position += 1
        return min(
            (
                make_shift(problem, [make_trip(problem, np.array([way]), self._gaps[:0])], capacity)
                for way in (service, service ^ 1)
                if problem.tasks.start.flat[way] >= 0
            ),
            key=lambda shift: shift.time,
        )
