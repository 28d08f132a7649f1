"""Numbering the trucks: the largest first, or so that most homes keep today's truck."""

import itertools
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from geocarp.arrays import Floats, assignment, sums
from geocarp.routes.record import NEW_WORK
from geocarp.routing.parts.drafting import served_by
from geocarp.routing.parts.fleet import Duty, trucks_needed
from geocarp.routing.parts.today import Today
from geocarp.routing.squads import Squad

Class = tuple[int, int]
"""A squad and a kind."""


def number_trucks(
    duties: Sequence[Duty], squads: Sequence[Squad], today: Today | None, *, kept: bool
) -> tuple[list[int], list[str]]:
    """Each duty's truck and name. With `kept`, a round's truck is today's whatever that costs."""
    rounds = today.rounds if today else []
    trucks = [rounds[one.round].truck if kept and one.round != NEW_WORK else 0 for one in duties]
    known = sorted({one.truck for one in rounds} - {0})
    shared = _shared(duties, today)
    by_truck = np.zeros((len(duties), len(known) + 1))
    column = [known.index(one.truck) if one.truck else -1 for one in rounds]
    np.add.at(by_truck.T, np.array(column, np.int64), shared.T)
    members: dict[Class, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index, duty in enumerate(duties):
        members[duty.squad, duty.kind][duty.day].append(index)
    numbers = _numbers(duties, squads, trucks, known, by_truck, members)
    for own, days in members.items():
        for rows in days.values():
            free = [one for one in numbers[own] if one not in {trucks[row] for row in rows}]
            rows = [row for row in rows if not trucks[row]]
            merit = by_truck[rows][:, [known.index(one) if one in known else -1 for one in free]]
            merit *= np.isin(free, known)
            picked = assignment(merit, maximize=True)[1] if merit.any() else range(len(rows))
            for row, at in zip(rows, picked, strict=True):
                trucks[row] = free[at]
    return trucks, _names(duties, trucks, today, shared) if today else [""] * len(duties)


def _shared(duties: Sequence[Duty], today: Today | None) -> Floats:
    """The households that each duty has of each of today's rounds."""
    if today is None:
        return np.zeros((len(duties), 0))
    size, weight = len(today.rounds) + 1, today.households + 1e-6
    return np.array(
        [sums(today.round[own] + 1, weight[own], size)[1:] for own in map(served_by, duties)]
    )


def _numbers(
    duties: Sequence[Duty],
    squads: Sequence[Squad],
    fixed: list[int],
    known: list[int],
    by_truck: Floats,
    members: dict[Class, dict[int, list[int]]],
) -> dict[Class, list[int]]:
    """The trucks of each class: those that are fixed, then today's that suit it, then new ones."""
    needed = trucks_needed(duties)

    def largest_first(own: Class) -> tuple[int, ...]:
        trucks = squads[own[0]].trucks
        return -trucks.get(own[1], next(iter(trucks.values()))).capacity, own[1], own[0]

    numbers = {
        own: sorted({fixed[row] for rows in members[own].values() for row in rows} - {0})
        for own in sorted(needed, key=largest_first)
    }
    places = [own for own in numbers for _ in range(needed[own] - len(numbers[own]))]
    spare = [at for at, truck in enumerate(known) if truck not in fixed]
    if places and spare:
        suits = {
            own: sum(by_truck[rows].max(axis=0) for rows in members[own].values())
            for own in numbers
        }
        merit = np.array([suits[own] for own in places])[:, spare]
        for place, at in zip(*assignment(merit, maximize=True), strict=True):
            numbers[places[place]].append(known[spare[at]])
    new = itertools.count(max(known, default=0) + 1)
    for own, trucks in numbers.items():
        trucks += itertools.islice(new, max(0, needed[own] - len(trucks)))
    return numbers


def _names(duties: Sequence[Duty], trucks: list[int], today: Today, shared: Floats) -> list[str]:
    """A truck's name goes with its number, and a round's to the shift that has most of it."""
    of_shift = {(one.day, one.truck): one.name for one in today.rounds}
    of_truck: dict[int, set[str]] = defaultdict(set)
    for one in today.rounds:
        of_truck[one.truck].add(one.name)
    names = [
        of_shift.get((duty.day, truck), "".join(of_truck[truck]) * (len(of_truck[truck]) == 1))
        for duty, truck in zip(duties, trucks, strict=True)
    ]
    merit = shared * [bool(one.name and not one.truck) for one in today.rounds]
    for row, index in zip(*assignment(merit, maximize=True), strict=True):
        if merit[row, index]:
            names[row] = today.rounds[index].name
    return names
