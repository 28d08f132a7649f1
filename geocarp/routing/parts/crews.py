"""Which of the fleet's trucks drives each of today's rounds."""

from collections import Counter, defaultdict

import numpy as np

from geocarp.arrays import Ints, grouped
from geocarp.errors import InputError
from geocarp.geometry import distance_m
from geocarp.routes.record import NEW_WORK
from geocarp.routing.parts.today import Today
from geocarp.routing.parts.work import work_at
from geocarp.routing.squads import Squad
from geocarp.settings import Settings

SAME_DEPOT_M = 200


def choose_crews(
    today: Today, round_of_task: Ints, day_of_round: Ints, squads: list[Squad], settings: Settings
) -> dict[int, tuple[int, int]]:
    """A squad and a kind for each round.

    First what reaches most of its streets, then what it has today, then what is quickest. Trucks
    with fewest such choices pick first, and of those the busiest.
    """
    members = {index: rows for index, rows in grouped(round_of_task).items() if index != NEW_WORK}
    options = [(index, kind) for index, one in enumerate(squads) for kind in one.trucks]
    work = [work_at(squads[at].problem, squads[at].trucks[kind].capacity) for at, kind in options]
    able = [one.able for one in squads]
    trucks: dict[int, list[int]] = defaultdict(list)
    for index in members:
        trucks[today.rounds[index].truck or -1 - index].append(index)
    ranked = {}
    for truck, rounds in trucks.items():
        tasks = np.concatenate([members[index] for index in rounds])
        ranked[truck] = sorted(
            (
                int((~able[at][tasks]).sum()),
                *_unlike(today, rounds[0], squads[at], kind, settings),
                own[tasks].sum(),
                at,
                kind,
            )
            for (at, kind), own in zip(options, work, strict=True)
        )

    def urgency(truck: int) -> tuple[float, ...]:
        best = ranked[truck][0]
        return sum(one[0] == best[0] for one in ranked[truck]), sum(best[1:3]), -best[3]

    crews: dict[int, tuple[int, int]] = {}
    used = Counter[tuple[int, int, int]]()
    for truck in sorted(trucks, key=urgency):
        day = 0 if truck > 0 else int(day_of_round[trucks[truck][0]])  # a numbered one is its own
        free = [
            (at, kind)
            for *_, at, kind in ranked[truck]
            if used[at, kind, day] != squads[at].trucks[kind].available
        ]
        if not free and settings.keeps_rounds:
            needed = max(
                Counter(
                    0 if one > 0 else day_of_round[own[0]] for one, own in trucks.items()
                ).values()
            )
            raise InputError(
                f"Today's rounds take {needed:,} trucks, and the fleet has "
                f"{sum(one.count for one in squads):,.0f}. Add trucks, or use --keep days."
            )
        crew = free[0] if free else ranked[truck][0][-2:]
        used[*crew, day] += 1
        crews |= dict.fromkeys(trucks[truck], crew)
    return crews


def _unlike(
    today: Today, index: int, squad: Squad, kind: int, settings: Settings
) -> tuple[bool, bool]:
    """Whether it is another kind than the round has today, and at another depot."""
    entry, own = today.service.entries[today.entries[index]], settings.kinds[kind]
    named = bool(own.name) and own.name.casefold() in (entry.kind.casefold(), entry.name.casefold())
    same = named or (not (entry.kind and own.name) and settings.payload_kg(own) == entry.payload_kg)
    if entry.depot is None:
        return not same, False
    apart = distance_m(np.array(entry.depot[1:]), np.array(squad.site[1:]))
    return not same, bool(apart > SAME_DEPOT_M)
