"""What a solver returns."""

from dataclasses import dataclass
from typing import NamedTuple

from geocarp.arrays import Ints


class Trip(NamedTuple):
    services: Ints
    """In order: `2 * task` for a task served forward, `2 * task + 1` backward."""
    tip: int
    """Index into the problem's tips of where the trip unloads."""


class Shift(NamedTuple):
    """One truck's work on one day."""

    trips: tuple[Trip, ...]
    capacity: int
    day: int = 0


@dataclass(frozen=True)
class Solution:
    shifts: tuple[Shift, ...]
    cost: int

    @property
    def trips(self) -> list[Trip]:
        return [trip for shift in self.shifts for trip in shift.trips]


@dataclass(frozen=True)
class Outcome:
    solution: Solution
    nphdc: Solution
    """The published heuristic's answer, against which the saving is measured."""
    interrupted: bool = False
    """Whether Ctrl-C ended the search early."""
