"""The way to a plan's shifts: afresh, as today's rounds, or from today's days with few changes."""

from typing import NamedTuple

from geocarp.carp.solvers import open_solver
from geocarp.progress import Reporter
from geocarp.routing.formulation import RoutingProblem
from geocarp.routing.labels import Brief
from geocarp.routing.parts.assigning import reassigned
from geocarp.routing.parts.days import fresh_draft, survey
from geocarp.routing.parts.drafting import Draft, Drafter
from geocarp.routing.parts.held import held_routes
from geocarp.routing.parts.nearest import Nearest
from geocarp.routing.parts.today import (
    Today,
    lay_out,
    require_whole_rounds,
    task_zones,
    working_days,
)
from geocarp.routing.preparing import Prepared
from geocarp.settings import Settings


class Arrangement(NamedTuple):
    draft: Draft
    days: list[int]
    interrupted: bool
    today: Today | None
    baseline: Draft | None
    """Today's rounds, where they are known."""


def arrange(
    prepared: Prepared, routing: RoutingProblem, brief: Brief, settings: Settings, report: Reporter
) -> Arrangement:
    nearest = Nearest(prepared.streets, routing.street_of_task, routing.positions)
    zone = task_zones(prepared, routing, brief.zones, nearest, report)
    today = lay_out(brief.service, prepared, routing, settings, report) if brief.service else None
    if today and brief.assigned:
        today = reassigned(
            today, brief.assigned, prepared.pieces.rows[1].ravel()[routing.kerb_of_task]
        )
    days, kept = working_days(today, len(zone), settings), settings.keeps_rounds
    if today and kept and brief.zones:
        require_whole_rounds(today, prepared.pieces.zone[routing.street_of_task], brief.zones)
    solving = settings.model_dump(include={"solver", "seed", "effort", "time_limit", "threads"})
    with open_solver(len(zone), **solving, report=report, describe=routing.describe) as solver:
        drafter, baseline = Drafter(routing, zone, solver), None
        if today is None:
            draft = fresh_draft(drafter, days)
        else:
            from geocarp.routing.parts.improving import Improver
            from geocarp.routing.parts.rounds import todays_rounds

            if not kept:
                survey(drafter, days)
            if today.has_rounds:
                held = (
                    held_routes(today.saved, prepared, settings)
                    if today.saved and settings.keep == "routes"
                    else {}
                )
                baseline = todays_rounds(
                    today, today.days or days, drafter, nearest, held, settings, report
                )
            improver = Improver(today, days, baseline, drafter, nearest, settings)
            draft = baseline if baseline and kept else improver.best()
    return Arrangement(draft, days, bool(solver.interrupts), today, baseline)
