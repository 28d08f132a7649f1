"""How short and how long a shift may be: no token day, no overtime, and no wide spread."""

from collections.abc import Sequence
from typing import NamedTuple

from geocarp.carp.model.pricing import Shift, total_cost
from geocarp.carp.model.problem import Problem
from geocarp.carp.paths.graph import TIME_MASK

TOLL = 2.0
"""On the time of a shift that is too long, in times the solution's own cost for a unit of time."""
AIM = 0.97
"""The share of the allowed spread that is used, since the mean moves as the routes get shorter."""
NARROWEST = 150
"""A window under this part of a shift leaves the search no room to move."""


class Window(NamedTuple):
    least_work: int
    least_time: int
    most_time: int

    def outside(self, shift: Shift) -> int:
        return max(0, shift.time - self.most_time, -self.room_below(shift))

    def room_below(self, shift: Shift) -> int:
        """By how much a shift may be shortened; negative if it is too short."""
        rooms = (shift.work, self.least_work), (shift.time, self.least_time)
        return min((own - least for own, least in rooms if least), default=TIME_MASK)

    def narrowed(self, shifts: Sequence[Shift], spread: int) -> "Window":
        """To this spread, with the mean well inside it and as little else outside as can be."""
        times, width = (
            [one.time for one in shifts],
            max(int(AIM * spread), self.most_time // NARROWEST),
        )
        mean = sum(times) // len(times)
        middle = (min(times) + max(times)) // 2
        most = min(max(middle + width // 2, mean + width // 4), mean + 3 * width // 4)
        most = min(most, self.most_time)
        return Window(self.least_work, max(1, most - width), most)

    def tolls(self, shifts: Sequence[Shift]) -> dict[int, float]:
        """By shift. They bring the long ones down with no moment at which the plan is unsound."""
        toll = TOLL * total_cost(shifts) / max(1, sum(one.time for one in shifts))
        return {index: toll for index, one in enumerate(shifts) if one.time > self.most_time}


def excess_spread(problem: Problem, shifts: Sequence[Shift]) -> int:
    if problem.spread is None:
        return 0
    times = [one.time for one in shifts]
    return max(0, max(times) - min(times) - problem.spread)
