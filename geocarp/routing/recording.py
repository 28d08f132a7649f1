"""Putting together the record of a plan."""

from geocarp.carp.model.solution import Outcome
from geocarp.osm.extract import Source
from geocarp.progress import Reporter
from geocarp.routes.record import PlanRecord
from geocarp.routing.cautions import question_coverage
from geocarp.routing.formulation import RoutingProblem
from geocarp.routing.preparing import Prepared
from geocarp.routing.tracing import require_fleet, site_at, total_length_m, trace
from geocarp.settings import Settings
from geocarp.streets.u_turns import u_turns_on
from geocarp.waste.amounts import uncollected_rows


def record_plan(
    source: Source,
    prepared: Prepared,
    routing: RoutingProblem,
    outcome: Outcome,
    settings: Settings,
    report: Reporter,
) -> PlanRecord:
    """It takes all the settings, since a record stores them."""
    streets, waste = prepared.streets, prepared.waste
    nphdc = shifts = trace(outcome.solution, routing, prepared, settings)
    require_fleet(shifts, prepared, settings)
    if settings.solver != "nphdc":
        nphdc = trace(outcome.nphdc, routing, prepared, settings)
    unmatched = uncollected_rows(prepared.placement, routing.unserved)
    question_coverage(waste.demand_kg, routing.unserved, unmatched, report)
    driven = [legs.directed for shift in shifts for legs in shift.all_legs]
    return PlanRecord(
        name=source.name,
        settings=settings,
        streets=streets,
        waste=waste,
        depot=site_at(streets, prepared.depot_node),
        tips=tuple(site_at(streets, node) for node in prepared.tip_nodes),
        shifts=shifts,
        unserved=routing.unserved,
        nphdc_total_m=total_length_m(nphdc, streets),
        area=source.area,
        banned_turns=tuple(prepared.graph.bans),
        restricted_turns=tuple(prepared.graph.restricted_turns),
        u_turns=tuple(sorted(set().union(*(u_turns_on(streets, one) for one in driven)))),
        turning_nodes=tuple(prepared.turning_nodes.tolist()),
        unmatched=unmatched,
        interrupted=outcome.interrupted,
        warnings=tuple(report.warnings),
        street_data_date=source.date,
        scenery=source.scenery,
    )
