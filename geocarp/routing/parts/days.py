"""Dividing tasks between days afresh: compact areas, so that every day needs as many trucks."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from geocarp.arrays import Flags, Floats, Ints, grouped
from geocarp.carp.model.nearness import divide, task_points
from geocarp.routing.parts.drafting import NO_DAY, Drafter
from geocarp.routing.parts.work import whole_shifts


def fresh_days(
    drafter: Drafter, days: Sequence[int], wanted: Flags | None = None, busy: Sequence[int] = ()
) -> Ints:
    """Each depot's work is divided on its own, and each zone's in whole shifts.

    With `wanted`, only those tasks get a day, beside shifts that are already `busy` on these days.
    """
    tasks = np.arange(len(drafter.zone)) if wanted is None else np.flatnonzero(wanted)
    day = np.full(len(drafter.zone), NO_DAY)
    day[tasks] = days[0]
    if len(days) == 1:
        return day
    squad = drafter.over_days(len(days))
    work = drafter.work[squad, np.arange(len(squad))]
    depot = np.array([one.depot for one in drafter.routing.squads])[squad]
    shifts = np.array([Counter(busy)[one] for one in days])
    for rows in grouped(depot[tasks]).values():
        zones = [tasks[rows[own]] for own in grouped(drafter.zone[tasks[rows]]).values()]
        loads = np.array([work[own].sum() for own in zones])
        needs = whole_shifts(loads).astype(np.int64).clip(1)
        while wanted is None and needs.sum() % len(days):  # the trucks are there on all days
            needs[(loads / needs).argmax()] += 1
        for index in np.argsort(-needs, kind="stable").tolist():
            shares = np.full(len(days), needs[index] // len(days))
            shares[np.argsort(shifts, kind="stable")[: needs[index] % len(days)]] += 1
            shifts += shares
            own, used = zones[index], np.flatnonzero(shares)
            areas = divide(_picture(drafter, own), work[own], shares[used].tolist())
            for at, area in zip(used.tolist(), areas, strict=False):
                day[own[area]] = days[at]
    return day


def _picture(drafter: Drafter, tasks: Ints) -> Floats:
    """By road, if one squad reaches them all."""
    for index, squad in enumerate(drafter.routing.squads):
        if squad.able[tasks].all():
            return task_points(drafter.problem_of(index, tasks, squad.problem.fleet))
    return drafter.routing.positions[tasks]
