"""What a solver returns."""

from dataclasses import dataclass

from geocarp.carp.model.pricing import Shift, Trip, total_cost, trips_of


@dataclass(frozen=True)
class Solution:
    shifts: list[Shift]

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
