"""The whole way from a place or a file to an audited plan."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from geocarp.carp.model.solution import Outcome
from geocarp.carp.solvers import solve_problem
from geocarp.errors import GeocarpError
from geocarp.jit import watch_compilation
from geocarp.osm.extract import Source
from geocarp.osm.source import load_source
from geocarp.progress import Event, Reporter
from geocarp.result import Plan
from geocarp.routes.audit import audit
from geocarp.routes.record import PlanRecord
from geocarp.routes.tables import PlanTables
from geocarp.routing.cautions import question_settings
from geocarp.routing.formulation import RoutingProblem, routing_problem
from geocarp.routing.preparing import prepare
from geocarp.routing.recording import record_plan
from geocarp.settings import Settings, SolverOptions, validated
from geocarp.streets.choices import way_permits
from geocarp.streets.rules.driving_side import driving_side
from geocarp.streets.rules.reading import read_rules
from geocarp.streets.selection import select
from geocarp.streets.simplify import simplify
from geocarp.waste.demand import street_waste
from geocarp.waste.own_files import OwnFiles, read_own_files


def plan(
    *, graph: Any = None, progress: Callable[[Event], None] | None = None, **options: object
) -> Plan:
    """Plan waste collection for `place="..."`, `osm=path`, `graph=an_osmnx_graph` or `sample=True`.

    The options are those of `geocarp plan`, with underscores for dashes. `progress` is called with
    each Event. Raises InputError for bad input and ServiceError if a download fails.
    """
    settings, report = validated(Settings, options), Reporter(progress)
    source = load_source(
        settings,
        report,
        buildings=settings.needs_buildings,
        population=settings.population == "osm",
        graph=graph,
    )
    return Plan(plan_source(source, settings, report))


def plan_source(source: Source, settings: Settings, report: Reporter) -> PlanTables:
    question_settings(settings, source.extract, report)
    files = read_own_files(settings, settings.boundary, source, report)
    settings = _settled(settings, source, files, report)
    with watch_compilation(report):
        tables = PlanTables(_route(source, files, settings, report))
    report.stage("Checking the plan")
    if violations := audit(tables.record, tables.summary):
        raise GeocarpError(
            f"The plan failed its own audit, which is a bug in geocarp. {violations[0]}"
        )
    return tables


def _settled(settings: Settings, source: Source, files: OwnFiles, report: Reporter) -> Settings:
    """With what the user has left for the data to say."""
    found: dict[str, object] = {}
    if settings.driving_side is None and (
        settings.traffic_rules or (settings.both_sides and settings.demand_from)
    ):
        found["driving_side"] = driving_side(source, report)
    if files.day_variation is not None and "day_variation" not in settings.model_fields_set:
        found["day_variation"] = files.day_variation
    return settings.model_copy(update=found)


def _route(source: Source, files: OwnFiles, settings: Settings, report: Reporter) -> PlanRecord:
    report.stage("Simplifying streets")
    permits = way_permits(source.extract, settings)
    rules = read_rules(source, permits, traffic=settings, fleet=settings, report=report)
    whole = simplify(source.extract, rules.ways)
    selection = select(whole, source.area, settings, report)
    report.stage("Working out the waste")
    waste, placement = street_waste(
        whole,
        selection,
        source,
        files,
        settings,
        report,
        seed=settings.seed,
        keeps_left=settings.driving_side == "left",
    )
    prepared = prepare(source, selection, waste, placement, rules, settings, report)
    routing = routing_problem(prepared, settings)
    outcome = _solve(routing, settings, report)
    report.stage("Tracing the routes")
    record = record_plan(source, prepared, routing, outcome, settings, report)
    if not settings.bound or outcome.interrupted:
        return record
    from geocarp.routing.bound import prove_bound

    report.stage("Proving a lower bound")
    distance_m, trucks, note = prove_bound(prepared, routing, settings)
    return replace(record, lower_bound_m=float(distance_m), least_trucks=trucks, bound_note=note)


def _solve(routing: RoutingProblem, options: SolverOptions, report: Reporter) -> Outcome:
    outcome = solve_problem(
        routing.problem,
        **options.model_dump(include={"solver", "seed", "effort", "time_limit", "threads"}),
        report=report,
        describe=routing.describe,
    )
    if options.bound and outcome.interrupted:
        report.warn("The bound was not proved, because of the interruption.")
    return outcome
