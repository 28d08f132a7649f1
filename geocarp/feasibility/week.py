"""Putting the streams' days on the days of the week, so that they share the fewest trucks."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

MOST_WEEKS = 4
"""In a cycle."""


class Truck(NamedTuple):
    """Streams can share trucks that agree in all of this."""

    payload_kg: float
    name: str
    depot: int


class Need(NamedTuple):
    """Of one stream."""

    visits_per_week: float
    days: list[Counter[Truck]]


def timetable(needs: Sequence[Need], working_days: int) -> list[list[Counter[Truck]]]:
    """Each stream's trucks on each working day of a cycle. A home's visits are evenly spaced."""
    rates = [
        max(Fraction(one.visits_per_week).limit_denominator(MOST_WEEKS), Fraction(1, MOST_WEEKS))
        for one in needs
    ]
    weeks = math.lcm(*(rate.denominator for rate in rates))
    span = weeks * working_days
    table = [[Counter[Truck]() for _ in range(span)] for _ in needs]
    busy = [Counter[Truck]() for _ in range(span)]
    parts = [(stream, trucks) for stream, need in enumerate(needs) for trucks in need.days]
    for stream, trucks in sorted(parts, key=lambda part: (-rates[part[0]], -part[1].total())):
        visits, fleet = int(rates[stream] * weeks), peak(busy)
        patterns = [
            [(first + visit * span // visits) % span for visit in range(visits)]
            for first in range(math.ceil(span / visits))
        ]
        ranks = [
            (
                (fleet | peak([busy[day] + trucks for day in own])).total(),
                sum(busy[day].total() for day in own),
            )
            for own in patterns
        ]
        for day in patterns[ranks.index(min(ranks))]:
            table[stream][day] += trucks
            busy[day] += trucks
    return table


def daily(table: list[list[Counter[Truck]]]) -> list[Counter[Truck]]:
    return [sum(day, Counter[Truck]()) for day in zip(*table, strict=True)]


def peak(days: Sequence[Counter[Truck]]) -> Counter[Truck]:
    most = Counter[Truck]()
    for day in days:
        most |= day
    return most
