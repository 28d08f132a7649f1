"""Dividing tasks between days afresh: compact areas, so that every day needs as many trucks."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from geocarp.arrays import Flags, Floats, Ints, grouped
from geocarp.carp.model.nearness import divide, task_points
from geocarp.routing.parts.drafting import NO_DAY, QUICK, QUICK_EXCESS, Draft, Drafter, served_by
from geocarp.routing.parts.fleet import trucks_hired, trucks_needed, with_kinds
from geocarp.routing.parts.work import whole_shifts


def fresh_draft(drafter: Drafter, days: Sequence[int]) -> Draft:
    """Where zones or a small fleet leave no room to round up, days may be made of whole shifts."""
    zoned = bool(np.ptp(drafter.zone)) and len(days) > 1
    quick = survey(drafter, days)
    draft = drafter.draft(fresh_days(drafter, days), share=0.7 if zoned else 1)
    wasteful = (
        zoned
        and quick is not None
        and _dealt(quick, days, drafter).score_m < draft.score_m * QUICK_EXCESS
    )
    if days[1:] and (wasteful or trucks_hired(draft.duties)) and not drafter.solver.interrupts:
        whole = _dealt(
            drafter.on_one_day(len(days), "Trying days of whole shifts", 1, 1), days, drafter
        )
        trucks = [
            (trucks_hired(one.duties), trucks_needed(one.duties).total()) for one in (whole, draft)
        ]
        return whole if trucks[0] < trucks[1] else draft
    return draft


def survey(drafter: Drafter, days: Sequence[int]) -> Draft | None:
    """A quick draft to learn from, where estimates alone would divide the work badly."""
    if drafter.routing.squads[1:] or (np.ptp(drafter.zone) and days[1:]):
        return drafter.on_one_day(len(days), "Sizing up the work", QUICK, QUICK)
    return None


def _dealt(draft: Draft, days: Sequence[int], drafter: Drafter) -> Draft:
    """One day's shifts over all the days: each squad's evenly, and neighbours together."""
    duties = list(draft.duties)
    for rows in grouped(np.array([one.squad for one in duties])).values():
        centres = np.array(
            [drafter.routing.positions[served_by(duties[row])].mean(axis=0) for row in rows]
        )
        shares = [len(one) for one in np.array_split(rows, len(days)) if len(one)]
        for day, area in zip(days, divide(centres, np.ones(len(rows)), shares), strict=False):
            for row in rows[area]:
                duties[row] = duties[row]._replace(day=day)
    return Draft(with_kinds(duties, drafter.routing.squads), draft.nphdc)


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
