"""The shifts of a plan before they are traced, and which kind of truck drives each."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from geocarp.carp.model.pricing import Shift
from geocarp.carp.model.problem import TruckType
from geocarp.errors import InputError
from geocarp.routes.record import NEW_WORK, Legs, Trip
from geocarp.routing.formulation import GRAMS_PER_KG
from geocarp.routing.squads import Squad
from geocarp.settings import FleetOptions

TRUCK_WORTH_M = 150_000
"""The driving, over all the days, that it is worth to own one truck less."""
HIRED = -1
"""The kind of a truck that the fleet does not have."""


class Duty(NamedTuple):
    """A shift whose services count the tasks of the whole plan."""

    squad: int
    day: int
    shift: Shift
    kind: int = HIRED
    round: int = NEW_WORK
    """Which of today's it is, if it is kept."""
    route: tuple[tuple[Trip, ...], Legs] | None = None
    """Its trips and its drive home, if they are held as they are."""

    @property
    def load(self) -> int:
        return sum(trip.load for trip in self.shift.trips)


def fleet_slices(
    fleet: tuple[TruckType, ...], work: Sequence[float]
) -> list[tuple[TruckType, ...]]:
    """A squad's trucks for each of its parts of one day. The smallest kind is not shared out."""
    if len(work) == 1 or fleet[0].available is None:
        return [fleet] * len(work)
    slices = [Counter[int]() for _ in work]
    left = [(-own, index) for index, own in enumerate(work)]
    heapq.heapify(left)
    for payload, count in fleet[:-1]:
        if count is None:
            break
        for _ in range(min(count, math.ceil(sum(work)) + len(work))):
            owed, index = heapq.heappop(left)
            slices[index][payload] += 1
            heapq.heappush(left, (owed + 1, index))
    rest = next((one for one in fleet if one.available is None), fleet[-1])
    return [(*map(TruckType._make, own.items()), TruckType(rest.capacity)) for own in slices]


def with_kinds(duties: Sequence[Duty], squads: Sequence[Squad]) -> list[Duty]:
    """Each day uses the largest trucks first, so that all days share one fleet."""
    duties, used = list(duties), Counter[tuple[int, int, int]]()
    for index in sorted(
        range(len(duties)),
        key=lambda at: (duties[at].round == NEW_WORK, -duties[at].shift.capacity, -duties[at].load),
    ):
        duty = duties[index]
        heaviest = max(trip.load for trip in duty.shift.trips)
        if duty.round == NEW_WORK:
            fitting = (
                kind
                for kind, (payload, count) in squads[duty.squad].trucks.items()
                if payload >= heaviest and used[duty.squad, duty.day, kind] != count
            )
            duties[index] = duty = duty._replace(kind=next(fitting, HIRED))
        used[duty.squad, duty.day, duty.kind] += 1
    return duties


def trucks_needed(duties: Sequence[Duty]) -> Counter[tuple[int, int]]:
    """By squad and kind."""
    needed = Counter[tuple[int, int]]()
    for (squad, kind, _), count in Counter(
        (one.squad, one.kind, one.day) for one in duties
    ).items():
        needed[squad, kind] = max(needed[squad, kind], count)
    return needed


def trucks_hired(duties: Sequence[Duty]) -> int:
    return sum(count for (_, kind), count in trucks_needed(duties).items() if kind == HIRED)


def require_fleet(duties: Sequence[Duty], squads: Sequence[Squad], options: FleetOptions) -> None:
    """Refuse a plan that needs trucks which the fleet does not have, and say how many."""
    hired: dict[int, list[Duty]] = defaultdict(list)
    for duty in duties:
        if duty.kind == HIRED:
            hired[duty.squad].append(duty)
    wants = []
    for squad, own in hired.items():
        kind, missing = options.kinds[next(iter(squads[squad].trucks))], trucks_hired(own)
        wants.append(
            f"{missing} truck{'s' * (missing > 1)} of {options.payload_kg(kind):,g} kg"
            + f" ({kind.name!r})" * bool(kind.name)
            + f" at depot {squads[squad].depot + 1}" * any(one.depot for one in squads)
        )
    if hired:
        left = sum(
            squads[duty.squad].problem.tasks.demand[trip.services >> 1].sum()
            for own in hired.values()
            for duty in own
            for trip in duty.shift.trips
        )
        more = "Raise a truck's count" if options.truck else "Add trucks to --fleet"
        raise InputError(
            f"The fleet falls short by {' and '.join(wants)}: about {left / GRAMS_PER_KG:,.0f} kg "
            f"would be left. {more}, or raise --days or --shift."
        )
