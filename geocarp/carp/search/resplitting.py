"""Cutting all trips afresh, which can save a trip where small moves never would.

Far from the tip a trip is worth many streets, but the room to absorb it is spread over dozens of
others, and no step towards emptying it pays until the last.
"""

from geocarp.carp.chaining import chain
from geocarp.carp.constructions.ulusoy import split
from geocarp.carp.problem import Problem
from geocarp.carp.roster import pack
from geocarp.carp.rounds import Round, hauls_of, make_hauls, total_cost


def resplit(problem: Problem, rounds: list[Round]) -> list[Round]:
    """For trips that are not yet in shifts. Returns them as they were unless it saves one."""
    tour = chain(problem, hauls_of(rounds)).services
    fresh = pack(problem, make_hauls(problem, split(problem, tour)))
    return fresh if len(fresh) < len(rounds) and total_cost(fresh) < total_cost(rounds) else rounds
