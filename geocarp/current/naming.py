"""Numbering today's days and trucks, so that the user's own numbers and names stay."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import combinations

from geocarp.current.days import Day, natural_order
from geocarp.current.service import Entry
from geocarp.progress import Reporter
from geocarp.routes.record import Round


def number_rounds(entries: Sequence[Entry], days_wanted: int) -> tuple[list[Round], dict[int, str]]:
    """A round for each entry, and the names of the days.

    A name that is found on several days is a truck's. Otherwise names are those of rounds, and one
    truck may drive another of them each day.
    """
    days = sorted({entry.day for entry in entries if entry.day}, key=lambda day: day.key)
    own = all(day.number for day in days)
    number = {day: day.number if own else index for index, day in enumerate(days, 1)}
    day_names = {
        number[day]: day.name or f"Day {day.number}" for day in days if day.name or not own
    }
    uses = Counter(name for _, name in {(entry.day, entry.name) for entry in entries} if name)
    names = sorted(uses, key=natural_order)
    are_trucks = max(uses.values(), default=0) > 1 or max(len(days), days_wanted) == 1
    trucks = {name: index * are_trucks for index, name in enumerate(names, 1)}
    plain = are_trucks and all(re.fullmatch(r"[1-9]\d{0,5}", name) for name in names)
    return [
        Round(
            number[entry.day] if entry.day else 0,
            entry.truck or (int(entry.name or 0) if plain else trucks.get(entry.name, 0)),
            entry.name * (bool(entry.truck) or not plain),
        )
        for entry in entries
    ], day_names


def question_days(days: set[Day], collections_per_week: float | None, report: Reporter) -> None:
    """`collections_per_week` is None if the user gave it."""
    ordered = sorted(days, key=lambda day: day.key)
    for one, other in combinations(ordered, 2):
        if one.weekdays & other.weekdays and one.week == other.week:
            report.warn(
                f"{one.name!r} and {other.name!r} share a weekday, but are planned as separate "
                "days. On that weekday, the trucks of both are needed."
            )
            break
    counts = {len(day.weekdays) for day in days}
    if (
        collections_per_week
        and len(counts) == 1
        and (count := counts.pop()) not in (0, collections_per_week)
    ):
        report.note(
            f"Today's days mean {count} collection{'s' * (count > 1)} a week, but yearly figures "
            f"take {collections_per_week:g}. To change that, give --collections-per-week {count}."
        )
