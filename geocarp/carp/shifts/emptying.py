"""Emptying trucks that the work no longer needs.

Shorter routes leave time over, but spread so thinly that no move pays until a truck's last street
is gone. A toll on all the time of the lightest shifts makes every step of the way pay, and the
solution stays feasible throughout.
"""

import math
from collections.abc import Sequence

from geocarp.carp.model.pricing import Shift, total_cost

FULLEST = 0.99
"""The share of their time to which many shifts can be filled."""
FIRST_TOLL, LAST_TOLL = 4.0, 12.0
"""In times the solution's own cost for a unit of time."""


def spare_trucks(shifts: Sequence[Shift], limit: int) -> int:
    """How many trucks might go. A small fleet also tries for one that only nearly can."""
    full_shifts = sum(one.time for one in shifts) / limit
    needed = max(1, math.ceil(full_shifts / FULLEST - min(0.15, 0.04 * full_shifts)))
    return max(0, len(shifts) - needed)


def tolls(shifts: Sequence[Shift], limit: int, done: float) -> dict[int, float]:
    """By shift, rising as the stage goes on. The next lightest pay too, so that pairs can merge."""
    lightest = sorted(range(len(shifts)), key=lambda index: shifts[index].time)
    unit = total_cost(shifts) / max(1, sum(one.time for one in shifts))
    toll = unit * FIRST_TOLL * (LAST_TOLL / FIRST_TOLL) ** done
    spare = spare_trucks(shifts, limit)
    partners = lightest[spare : 2 * spare] if len(shifts) > 8 * spare else []
    return dict.fromkeys(partners, 0.9 * toll) | dict.fromkeys(lightest[:spare], toll)
