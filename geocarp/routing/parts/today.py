"""What the user's files mean for each task: its zone, and its day and round today."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geocarp.arrays import Floats, Ints, grouped
from geocarp.current.days import NEVER
from geocarp.current.naming import number_rounds, question_days
from geocarp.current.service import Service
from geocarp.errors import InputError
from geocarp.progress import Reporter
from geocarp.routes.record import NEW_WORK, PlanRecord, Round, Zone
from geocarp.routing.formulation import RoutingProblem
from geocarp.routing.parts.nearest import Nearest
from geocarp.routing.preparing import Prepared
from geocarp.settings import Settings
from geocarp.streets.zones import OUTSIDE

STRAY_SHARE = 0.05
"""Of the waste. Less than this outside all zones joins the nearest; more is a zone of its own."""


def task_zones(
    prepared: Prepared,
    routing: RoutingProblem,
    zones: Sequence[Zone],
    nearest: Nearest,
    report: Reporter,
) -> Ints:
    zone = prepared.pieces.zone[routing.street_of_task]
    if not zones or not (outside := zone == OUTSIDE).any():
        return zone
    if outside.all():
        raise InputError(
            "No street with waste lies in any of the --zones. Check that the file is of this area."
        )
    kg = prepared.waste.kerb_kg[routing.kerb_of_task]
    few = kg[outside].sum() < STRAY_SHARE * kg.sum()
    report.warn(
        f"Streets with waste that lie in no zone: {len(set(routing.street_of_task[outside])):,}, "
        f"with {kg[outside].sum():,.0f} kg. "
        + ("Each goes with the nearest zone." if few else "They are planned as one more zone.")
    )
    return zone[nearest.among(~outside)] if few else zone


@dataclass(frozen=True)
class Today:
    service: Service
    rounds: list[Round]
    """Those that have waste here."""
    entries: list[int]
    """For each round, its entry in the service."""
    day_names: dict[int, str]
    round_of_kerb: Ints
    round: Ints
    """For each task, as are the next."""
    row: Ints
    households: Floats

    @cached_property
    def day(self) -> Ints:
        """0 where it is not known."""
        return np.array([*(one.day for one in self.rounds), 0])[self.round]

    @cached_property
    def days(self) -> list[int]:
        return sorted(set(self.day.tolist()) - {0})

    @property
    def saved(self) -> PlanRecord | None:
        return self.service.rows if isinstance(self.service.rows, PlanRecord) else None

    @property
    def has_rounds(self) -> bool:
        return any(one.truck or one.name for one in self.rounds)


def lay_out(
    service: Service,
    prepared: Prepared,
    routing: RoutingProblem,
    settings: Settings,
    report: Reporter,
) -> Today:
    waste, kerb, rows = prepared.waste, routing.kerb_of_task, prepared.pieces.rows[0].ravel()
    entry_of_kerb = np.where(waste.kerb_kg * waste.has_pass > 0, service.entries_at(rows), NEW_WORK)
    present = [
        index
        for index in np.unique(entry_of_kerb).tolist()
        if index != NEW_WORK and service.entries[index].day != NEVER
    ]
    if not np.isin(entry_of_kerb[kerb], present).any():
        raise InputError(
            f"{service.source} matches no street that is to be served. Check that it is of this "
            "area."
        )
    entries = [service.entries[index] for index in present]
    rounds, day_names = number_rounds(entries, settings.days)
    stated = "collections_per_week" in settings.model_fields_set
    question_days(
        {one.day for one in entries if one.day},
        None if stated else settings.collections_per_week,
        report,
    )
    renumbered = np.full(len(service.entries) + 1, NEW_WORK)
    renumbered[present] = np.arange(len(present))
    round_of_kerb = renumbered[entry_of_kerb]
    households = waste.households[kerb >> 1] * waste.kerb_share[kerb]
    if (new := round_of_kerb[kerb] == NEW_WORK).any():
        streets = np.unique(kerb[new] >> 1)
        (report.note if settings.keep == "routes" else report.warn)(
            f"Streets that {service.source} does not mention are new work: {len(streets):,}, with "
            f"{waste.kerb_kg[kerb[new]].sum():,.0f} kg. changes.csv lists them."
        )
    return Today(
        service,
        rounds,
        present,
        day_names,
        round_of_kerb,
        round_of_kerb[kerb],
        rows[kerb],
        households,
    )


def working_days(today: Today | None, tasks: int, settings: Settings) -> list[int]:
    """Today's own, unless --days asks for another number: then the busiest stay, or more come."""
    own = today.days if today else []
    if (
        today
        and own
        and ("days" not in settings.model_fields_set or settings.days in (len(own), own[-1]))
    ):
        return own
    if today and own and settings.keep:
        raise InputError(
            f"--keep {settings.keep} holds today's {len(own)} day{'s' * (len(own) > 1)}, and "
            f"--days asks for {settings.days}. Leave out one of the two."
        )
    if settings.days > tasks:
        raise InputError(
            f"There are fewer streets to serve than {settings.days} days. Lower --days."
        )
    busiest = (
        sorted(own, key=lambda day: -today.households[today.day == day].sum()) if today else []
    )
    return sorted([*busiest, *(day for day in range(1, 32) if day not in own)][: settings.days])


def require_whole_rounds(today: Today, zone: Ints, zones: Sequence[Zone]) -> None:
    for index, tasks in grouped(today.round).items():
        own, found = today.rounds[index], sorted(set(zone[tasks].tolist()) - {OUTSIDE})
        if index != NEW_WORK and (own.truck or own.name) and found[1:]:
            day = f" on {today.day_names.get(own.day, f'day {own.day}')}" * bool(own.day)
            raise InputError(
                f"Round {own.name or own.truck} collects in two zones{day or ' today'}, "
                f"{zones[found[0]].name!r} and "
                f"{zones[found[1]].name!r}. Leave out --zones, or use --keep days."
            )
