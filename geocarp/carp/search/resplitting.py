"""Cutting all trips afresh, which can save a trip where small moves never would.

Far from the tip a trip is worth many streets, but the room to absorb it is spread over dozens of
others, and no step towards emptying it pays until the last.
"""

from geocarp.carp.constructions.ulusoy import split
from geocarp.carp.model.pricing import Shift, make_trips, total_cost, trips_of
from geocarp.carp.model.problem import Problem
from geocarp.carp.shifts.joining import join_trips
from geocarp.carp.shifts.packing import pack


def resplit(problem: Problem, shifts: list[Shift]) -> list[Shift]:
    """For trips that are not yet in shifts. Returns them as they were unless it saves one."""
    tour = join_trips(problem, trips_of(shifts)).services
    fresh = pack(problem, make_trips(problem, split(problem, tour)))
    return fresh if len(fresh) < len(shifts) and total_cost(fresh) < total_cost(shifts) else shifts
