"""Giving the streets that the user lists to another day or truck than today's."""

from dataclasses import replace

from geocarp.arrays import Ints, grouped
from geocarp.current.days import NEVER, Day
from geocarp.current.service import Entry, Service
from geocarp.errors import InputError
from geocarp.routes.record import NEW_WORK, Round
from geocarp.routing.parts.today import Today


def reassigned(today: Today, assigned: Service, row_of_task: Ints) -> Today:
    """A row with no day leaves each street its own; one with no truck leaves that to be found."""
    rounds, entries, own, row = (
        list(today.rounds),
        list(today.entries),
        today.round.copy(),
        today.row.copy(),
    )
    listed = {
        index: tasks
        for index, tasks in grouped(assigned.entries_at(row_of_task)).items()
        if index != NEW_WORK
    }
    if not listed:
        raise InputError(f"{assigned.source} matches no street that is served. Check its rows.")
    for index, tasks in listed.items():
        if (entry := assigned.entries[index]).day == NEVER:
            continue
        day = (
            today.day[tasks] if entry.day is None else 0 * tasks + _day(entry.day, today, assigned)
        )
        for number, some in grouped(day).items():
            target = _round(entry, number, rounds)
            if target not in rounds:
                alike = (
                    at
                    for at, one in enumerate(rounds)
                    if target.truck and one.truck == target.truck
                )
                entries.append(entries[next(alike, 0)])
                rounds.append(target)
            stays = (
                today.day[tasks[some]] == number
                if not entry.name
                else own[tasks[some]] == rounds.index(target)
            )
            own[tasks[some][~stays]], row[tasks[some][~stays]] = rounds.index(target), -1
    return replace(today, rounds=rounds, entries=entries, round=own, row=row)


def _day(day: Day, today: Today, assigned: Service) -> int:
    for known, entry in zip(today.rounds, today.entries, strict=True):
        own, name = today.service.entries[entry].day, today.day_names.get(known.day, "")
        if (own and own.key == day.key) or (day.name and day.name.casefold() == name.casefold()):
            return known.day
    if not day.number:
        days = ", ".join(today.day_names.get(one, str(one)) for one in today.days)
        raise InputError(f"{assigned.source}: there is no day {day.name!r}. Today's are {days}.")
    return day.number


def _round(entry: Entry, day: int, rounds: list[Round]) -> Round:
    """One of today's by its name or its truck's number, or else a new one."""
    if not entry.name:
        return Round(day, 0, "")
    named = [one for one in rounds if one.name.casefold() == entry.name.casefold()]
    number = int(entry.name) if entry.name.isdecimal() and len(entry.name) < 7 else 0
    alike = named or [one for one in rounds if number and one.truck == number]
    if on_its_day := [one for one in alike if one.day == day or not day]:
        return on_its_day[0]
    if alike:
        return Round(day, alike[0].truck, alike[0].name * (len({one.name for one in alike}) == 1))
    if number:
        return Round(day, number, "")
    highest = max(one.truck for one in rounds)
    return Round(day, highest + bool(highest), entry.name)
