"""What a solver returns."""

from collections.abc import Sequence
from dataclasses import dataclass

from geocarp.arrays import Ints
from geocarp.carp.model.pricing import Shift, Trip, total_cost, trips_of


@dataclass(frozen=True)
class Solution:
    days: tuple[tuple[Shift, ...], ...]

    @property
    def shifts(self) -> list[Shift]:
        return [shift for day in self.days for shift in day]

    @property
    def trips(self) -> list[Trip]:
        return trips_of(self.shifts)

    @property
    def cost(self) -> int:
        return total_cost(self.shifts)


@dataclass(frozen=True)
class Outcome:
    solution: Solution
    nphdc: Solution
    """The published heuristic's answer, against which the saving is measured."""
    interrupted: bool = False
    """Whether Ctrl-C ended the search early."""


def join_days(zones: Sequence[Ints], days: Sequence[Sequence[Shift]]) -> Solution:
    """Each day is solved alone; its zone holds the numbers of its tasks in the whole problem."""

    def renumbered(shift: Shift, zone: Ints) -> Shift:
        trips = (
            trip._replace(services=2 * zone[trip.services >> 1] + (trip.services & 1))
            for trip in shift.trips
        )
        return shift._replace(trips=tuple(trips))

    pairs = zip(zones, days, strict=True)
    return Solution(tuple(tuple(renumbered(one, zone) for one in day) for zone, day in pairs))
