"""Putting together the record of a plan."""

from collections.abc import Sequence
from dataclasses import replace

from geocarp.osm.extract import Source
from geocarp.progress import Reporter
from geocarp.routes.record import Current, PlanRecord, Shift, Zone
from geocarp.routes.summary import main_figures
from geocarp.routes.tables import PlanTables
from geocarp.routing.cautions import question_coverage, question_shifts
from geocarp.routing.formulation import RoutingProblem
from geocarp.routing.parts.arranging import Arrangement
from geocarp.routing.parts.fleet import HIRED, Duty, require_fleet
from geocarp.routing.parts.numbering import number_trucks
from geocarp.routing.parts.tracing import driven_m, trace
from geocarp.routing.preparing import Prepared
from geocarp.routing.turn_graph import dead_ends
from geocarp.settings import Settings
from geocarp.streets.u_turns import u_turns_on
from geocarp.waste.amounts import uncollected_rows


def record_plan(
    source: Source,
    prepared: Prepared,
    routing: RoutingProblem,
    found: Arrangement,
    zones: Sequence[Zone],
    settings: Settings,
    report: Reporter,
) -> PlanRecord:
    """It takes all the settings, since a record stores them."""
    streets, roads, today = prepared.streets, prepared.roads, found.today
    require_fleet(found.draft.duties, routing.squads, settings)

    def shifts_of(duties: list[Duty], *, kept: bool) -> tuple[Shift, ...]:
        shifts = []
        labels = number_trucks(duties, routing.squads, today, kept=kept)
        for duty, route, truck, name in zip(
            duties, trace(duties, routing, prepared.waste), *labels, strict=True
        ):
            squad = routing.squads[duty.squad]
            kind = next(iter(squad.trucks)) if duty.kind == HIRED else duty.kind
            payload = settings.payload_kg(settings.kinds[kind])
            shifts.append(
                Shift(
                    duty.day,
                    truck,
                    payload,
                    *route,
                    squad.depot,
                    kind if settings.truck else None,
                    name,
                )
            )
        return tuple(sorted(shifts, key=lambda one: (one.day, one.truck)))

    shifts = shifts_of(found.draft.duties, kept=settings.keeps_rounds)
    unmatched = uncollected_rows(prepared.pieces.placement, routing.unserved)
    question_coverage(prepared.waste.demand_kg, routing.unserved, unmatched, report)
    driven = [legs.directed for shift in shifts for legs in shift.all_legs]
    saved = today.saved if today and settings.keep == "routes" else None
    turning = (dead_ends(one.streets, one.rules.barriers).tolist() for one in roads)
    record = PlanRecord(
        name=source.name,
        settings=settings.model_copy(update={"days": found.days[-1]}),
        **prepared.record_fields(),
        shifts=shifts,
        unserved=routing.unserved,
        nphdc_total_m=saved.nphdc_total_m if saved else sum(driven_m(found.draft.nphdc, routing)),
        area=source.area,
        u_turns=tuple(sorted(set().union(*(u_turns_on(streets, one) for one in driven)))),
        turning_nodes=tuple(sorted(set().union(*turning))),
        unmatched=unmatched,
        interrupted=found.interrupted,
        street_data_date=source.date,
        scenery=source.scenery,
        day_names=today.day_names if today else {},
        zones=tuple(zones),
    )
    if today:
        figures = {}
        if found.baseline:
            own = (
                shifts
                if found.baseline is found.draft
                else shifts_of(found.baseline.duties, kept=True)
            )
            figures = main_figures(replace(record, shifts=own))
        record = replace(record, current=Current(tuple(today.rounds), today.round_of_kerb, figures))
    if settings.keeps_rounds or settings.balance is not None:
        question_shifts(PlanTables(record).shifts, settings, report)
    return replace(record, warnings=tuple(report.warnings))
