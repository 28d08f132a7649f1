"""Today's rounds as they are, each in its best order however long that takes."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.spatial import KDTree

from geocarp.arrays import Flags, Floats, Ints, grouped, heaviest, sums
from geocarp.carp.model.nearness import divide
from geocarp.progress import Reporter
from geocarp.routes.record import NEW_WORK, Shift
from geocarp.routing.parts.crews import choose_crews
from geocarp.routing.parts.days import fresh_days
from geocarp.routing.parts.drafting import NO_DAY, Draft, Drafter
from geocarp.routing.parts.fleet import with_kinds
from geocarp.routing.parts.nearest import NONE, Nearest
from geocarp.routing.parts.ordering import Kept, in_best_order
from geocarp.routing.parts.today import Today
from geocarp.settings import Settings

MOST_ADDED = 0.25
"""Of a shift. A larger estate, for which the nearest round has no time, gets trucks of its own."""
AMONG_M = 300


def todays_rounds(
    today: Today,
    days: Sequence[int],
    drafter: Drafter,
    nearest: Nearest,
    held: Mapping[int, Shift],
    settings: Settings,
    report: Reporter,
) -> Draft:
    """New work joins the nearest round. Unless the trucks are kept, the fleet is no limit."""
    kept, squads = settings.keeps_rounds, drafter.routing.squads
    own, day_of_round = _rounds(today, days, drafter, nearest)
    crews = choose_crews(today, own, day_of_round, squads, settings)
    squad_of_round = np.zeros(len(today.rounds) + 1, np.int64)
    squad_of_round[list(crews)] = [squad for squad, _ in crews.values()]
    work, tasks = drafter.work, np.arange(len(own))
    if (beyond := (own != NEW_WORK) & np.isinf(work[squad_of_round[own], tasks])).any() and kept:
        report.warn(
            "Streets that their round's truck cannot reach, and that go to another: "
            f"{beyond.sum():,}. changes.csv lists them."
        )
    own[beyond] = NEW_WORK
    joined = _with_new_work(
        own, today.day, day_of_round, work, squad_of_round, drafter.zone * kept, nearest
    )
    pool = joined == NEW_WORK
    share = (1 if kept else 0.3) * (1 - pool.mean())
    rows = np.where(own == joined, today.row, NONE)
    members = {index: tasks for index, tasks in grouped(joined).items() if index != NEW_WORK}
    rounds = [
        Kept(index, int(day_of_round[index]), *crews[index], tasks, rows[tasks])
        for index, tasks in members.items()
    ]
    draft = in_best_order(rounds, today, held, drafter, settings, share)
    if pool.any():
        busy = [one.day for one in draft.duties]
        day = (
            fresh_days(drafter, days, pool & (today.day == NO_DAY), busy)
            if (today.day[pool] == NO_DAY).any()
            else 0 * own
        )
        draft = draft.joined(
            drafter.draft(
                np.where(pool, np.maximum(day, today.day), NO_DAY),
                share=1 if kept else 0.3 * pool.mean(),
            )
        )
    return draft._replace(duties=with_kinds(draft.duties, squads))


def _rounds(
    today: Today, days: Sequence[int], drafter: Drafter, nearest: Nearest
) -> tuple[Ints, Ints]:
    """Each task's round, and each round's day. Rounds that then agree in all are one."""
    named = np.array([*(bool(one.truck or one.name) for one in today.rounds), False])
    own = np.where(named[today.round], today.round, NEW_WORK)
    day, tasks = np.array([one.day for one in today.rounds]), np.flatnonzero(own != NEW_WORK)
    if today.days:
        beside = today.day[nearest.among(today.day != NO_DAY)][tasks]
        day = np.where(day, day, heaviest(own[tasks], beside, np.ones(len(tasks)), len(day)))
    else:
        members = grouped(own[tasks])
        centres = np.array(
            [nearest.positions[tasks[rows]].mean(axis=0) for rows in members.values()]
        )
        for one, area in zip(
            days, divide(centres, np.ones(len(centres)), [1] * len(days)), strict=False
        ):
            day[np.array(list(members))[area]] = one
    first: dict[tuple[int, int, str], int] = {}
    same = [
        first.setdefault((own_day, one.truck, one.name), index)
        for index, (own_day, one) in enumerate(zip(day.tolist(), today.rounds, strict=True))
    ]
    return np.array([*same, NEW_WORK])[own], day


def _with_new_work(
    own: Ints,
    day: Ints,
    day_of_round: Ints,
    work: Floats,
    squad_of_round: Ints,
    zone: Ints,
    nearest: Nearest,
) -> Ints:
    """The nearest round in its zone whose truck gets there, and on its day if it has one."""
    joined, tasks = own.copy(), np.arange(len(own))
    its_day = np.where(own == NEW_WORK, day, day_of_round[own])
    for squad in [None, *range(len(work))][: 1 + len(work) * (len(work) > 1)]:
        known = (own != NEW_WORK) & (squad is None or squad_of_round[own] == squad)
        for group, wanted in ((zone, its_day == NO_DAY), (zone * 100 + its_day, its_day != NO_DAY)):
            if (wanted := wanted & (joined == NEW_WORK)).any():
                beside = nearest.among(known, group)
                wanted &= (beside != NONE) & np.isfinite(work[squad_of_round[own[beside]], tasks])
                joined[wanted] = own[beside[wanted]]
    work = np.where(joined == NEW_WORK, 0, work[squad_of_round[joined], tasks])
    apart = _estates(own != NEW_WORK, nearest.positions)
    old, new = (sums(joined + 1, work * rows)[joined + 1] for rows in (~apart, apart))
    return np.where(apart & (new > np.maximum(MOST_ADDED, 1 - old)), NEW_WORK, joined)


def _estates(known: Flags, positions: Floats) -> Flags:
    """New work that does not lie among today's streets."""
    if known.all() or not known.any():
        return ~known
    metres = KDTree(positions[known]).query(positions)[0]
    far = metres > AMONG_M
    return np.asarray(KDTree(positions[far]).query(positions)[0] < metres) if far.any() else far
