"""The whole way from a place or a file to an audited plan."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

from geocarp.errors import GeocarpError
from geocarp.jit import watch_compilation
from geocarp.memory import recalled_with_warnings
from geocarp.osm.extract import Extract, Source
from geocarp.osm.source import load_source
from geocarp.progress import Event, Reporter
from geocarp.result import Plan
from geocarp.routes.audit import audit
from geocarp.routes.record import PlanRecord
from geocarp.routes.tables import PlanTables
from geocarp.routing.cautions import question_settings
from geocarp.routing.formulation import routing_problem
from geocarp.routing.labels import Brief, read_brief, roles_read
from geocarp.routing.parts.arranging import arrange
from geocarp.routing.pieces import Pieces
from geocarp.routing.preparing import prepare
from geocarp.routing.recording import record_plan
from geocarp.settings import FleetOptions, Settings, TrafficOptions, validated
from geocarp.streets.choices import way_permits
from geocarp.streets.rules.driving_side import driving_side
from geocarp.streets.selection import Selection, select
from geocarp.streets.simplify import simplify
from geocarp.streets.sizes import SizeRules, rules_by_size
from geocarp.streets.table import StreetTable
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
    files = read_own_files(settings, settings.boundary, source, report, roles_read(settings))
    brief = read_brief(settings, source, report)
    settings = _settled(settings, source, files, report)
    with watch_compilation(report):
        tables = PlanTables(_route(source, files, brief, settings, report))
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
        settings.traffic_rules
        or (settings.both_sides and (settings.demand_from or settings.current))
    ):
        found["driving_side"] = driving_side(source, report)
    if files.day_variation is not None and "day_variation" not in settings.model_fields_set:
        found["day_variation"] = files.day_variation
    return settings.model_copy(update=found)


def chosen_streets(
    source: Source, settings: Settings, report: Reporter
) -> tuple[list[SizeRules], StreetTable, Selection]:
    """The rules, the streets before any cut, and those in and out of the area."""
    report.stage("Simplifying streets")
    permits = way_permits(source.extract, settings)

    def key() -> Hashable:
        own = settings.model_dump_json(
            include={*TrafficOptions.model_fields, *FleetOptions.model_fields}
        )
        return id(source.extract), source.country, permits.tobytes(), own

    def read() -> tuple[Extract, list[SizeRules], StreetTable]:
        """With the extract, whose id stays its own as long as it is held."""
        sizes = rules_by_size(source, permits, traffic=settings, fleet=settings, report=report)
        return source.extract, sizes, simplify(source.extract, *(one.rules.ways for one in sizes))

    _, sizes, whole = recalled_with_warnings("simplified", key, read, report)
    return sizes, whole, select(whole, source.area, settings, report)


def _route(
    source: Source, files: OwnFiles, brief: Brief, settings: Settings, report: Reporter
) -> PlanRecord:
    sizes, whole, selection = chosen_streets(source, settings, report)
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
    prepared = prepare(
        source, Pieces.whole(selection, waste, placement), sizes, brief, settings, report
    )
    routing = routing_problem(prepared, settings)
    found = arrange(prepared, routing, brief, settings, report)
    if settings.bound and found.interrupted:
        report.warn("The bound was not proved, because of the interruption.")
    report.stage("Tracing the routes")
    record = record_plan(source, prepared, routing, found, brief.zones, settings, report)
    if not settings.bound or found.interrupted:
        return record
    from geocarp.routing.bound import prove_bound

    report.stage("Proving a lower bound")
    distance_m, trucks, note = prove_bound(prepared, routing, record.settings)
    return replace(record, lower_bound_m=float(distance_m), least_trucks=trucks, bound_note=note)
