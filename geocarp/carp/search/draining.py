"""Emptying trucks that the work no longer needs.

Shorter routes leave time over, but spread so thinly that no move pays until a truck's last street
is gone. A toll on all the time of the lightest shifts makes every step of the way pay, and the
solution stays feasible throughout.
"""

import math
from collections.abc import Sequence

from geocarp.carp.rounds import Round, total_cost

FULLEST = 0.99
"""The share of their time to which many shifts can be filled."""
FIRST_TOLL, LAST_TOLL = 4.0, 12.0
"""In times the solution's own cost for a unit of time."""


def spare_trucks(rounds: Sequence[Round], shift: int) -> int:
    """How many trucks might go. A small fleet also tries for one that only nearly can."""
    full_shifts = sum(one.time for one in rounds) / shift
    needed = max(1, math.ceil(full_shifts / FULLEST - min(0.15, 0.04 * full_shifts)))
    return max(0, len(rounds) - needed)


def tolls(rounds: Sequence[Round], shift: int, done: float) -> dict[int, float]:
    """By round, rising as the stage goes on. The next lightest pay too, so that pairs can merge."""
    lightest = sorted(range(len(rounds)), key=lambda index: rounds[index].time)
    unit = total_cost(rounds) / max(1, sum(one.time for one in rounds))
    toll = unit * FIRST_TOLL * (LAST_TOLL / FIRST_TOLL) ** done
    spare = spare_trucks(rounds, shift)
    partners = lightest[spare : 2 * spare] if len(rounds) > 8 * spare else []
    return dict.fromkeys(partners, 0.9 * toll) | dict.fromkeys(lightest[:spare], toll)
