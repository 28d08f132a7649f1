"""The whole way from a place or a file to an audited plan."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from geocarp.carp.solving import solve_problem
from geocarp.cautions import question_coverage, question_settings
from geocarp.errors import GeocarpError
from geocarp.jit import watch_compilation
from geocarp.osm.extract import Source
from geocarp.osm.source import load_source
from geocarp.progress import Event, Reporter
from geocarp.render.view import PlanView
from geocarp.result import Plan
from geocarp.routes.assembly import drive, require_fleet, stop_at, total_length_m, uncollected_rows
from geocarp.routes.audit import audit
from geocarp.routes.record import PlanRecord
from geocarp.settings import Settings, validated
from geocarp.streets.driving_side import driving_side
from geocarp.streets.layout import lay_out
from geocarp.streets.road_graph import COST_PER_METRE
from geocarp.streets.routing_problem import routing_problem


def plan(
    *, graph: Any = None, progress: Callable[[Event], None] | None = None, **options: object
) -> Plan:
    """Plan waste collection for `place="..."`, `osm=path`, `graph=an_osmnx_graph` or `sample=True`.

    The options are those of `geocarp plan`, with underscores for dashes. `progress` is called with
    each Event. Raises InputError for bad input and ServiceError if a download fails.
    """
    settings, report = validated(Settings, options), Reporter(progress)
    return Plan(plan_source(load_source(settings, report, graph), settings, report))


def plan_source(source: Source, settings: Settings, report: Reporter) -> PlanView:
    with watch_compilation(report):
        view = PlanView(_route(source, settings, report))
    report.stage("Checking the plan")
    if violations := audit(view.record, view.summary):
        raise GeocarpError(
            f"The plan failed its own audit, which is a bug in geocarp. {violations[0]}"
        )
    return view


def _route(source: Source, settings: Settings, report: Reporter) -> PlanRecord:
    question_settings(settings, report)
    if settings.traffic_rules and settings.driving_side is None:
        settings = settings.model_copy(update={"driving_side": driving_side(source, report)})
    layout = lay_out(source, settings, report)
    routing = routing_problem(layout, settings)
    outcome = solve_problem(
        routing.problem,
        **settings.model_dump(include={"solver", "seed", "effort", "time_limit", "threads"}),
        report=report,
        describe=lambda cost: (
            f"{cost / COST_PER_METRE / 1000:,.1f} km" + " with turns" * settings.traffic_rules
        ),
    )
    report.stage("Tracing the routes")
    shifts = drive(outcome.solution, routing, layout, settings)
    require_fleet(shifts, layout, settings)
    nphdc = (
        shifts if settings.solver == "nphdc" else drive(outcome.nphdc, routing, layout, settings)
    )
    unmatched = uncollected_rows(layout, routing.unserved)
    question_coverage(layout.waste.demand_kg, routing.unserved, unmatched, report)
    if settings.bound and outcome.interrupted:
        report.warn("The bound was not proved, because of the interruption.")
    record = PlanRecord(
        name=source.name,
        settings=settings,
        streets=layout.streets,
        waste=layout.waste,
        depot=stop_at(layout.streets, layout.depot_node),
        tips=tuple(stop_at(layout.streets, node) for node in layout.tip_nodes),
        shifts=shifts,
        unserved=routing.unserved,
        nphdc_total_m=total_length_m(nphdc, layout.streets),
        area=source.area,
        banned_turns=tuple(layout.graph.bans),
        turning_nodes=tuple(layout.turning_nodes.tolist()),
        unmatched=unmatched,
        interrupted=outcome.interrupted,
        warnings=tuple(report.warnings),
        street_data_date=source.date,
    )
    if not settings.bound or outcome.interrupted:
        return record
    from geocarp.streets.bound import prove_bound

    report.stage("Proving a lower bound")
    distance_m, trucks, note = prove_bound(layout, routing, settings)
    return replace(record, lower_bound_m=float(distance_m), least_trucks=trucks, bound_note=note)
