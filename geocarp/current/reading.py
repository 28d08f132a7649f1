"""Opening `--current`, whichever kind of file it is."""

from pathlib import Path

import numpy as np

from geocarp.current.days import numbered_day
from geocarp.current.service import Entry, Service
from geocarp.current.tables import read_listing
from geocarp.errors import InputError
from geocarp.inputs.tables.systems import Box
from geocarp.inputs.text import read_bytes
from geocarp.progress import Reporter
from geocarp.routes.overlay import collected_legs
from geocarp.routes.plan_file import FORMAT, read_plan
from geocarp.routes.record import PlanRecord
from geocarp.settings import Settings

_SHAPING = (
    *("depot", "tip", "capacity", "fleet", "truck", "volume", "shift", "break_minutes", "seed"),
    *("traffic_rules", "both_sides", "serve", "demand", "demand_from", "minimise", "zones"),
    *("population", "tonnes_per_year", "weighbridge", "reliability", "allow", "avoid", "leave_out"),
)
"""Options without which a saved plan's rounds are costed on other facts."""


def is_saved_plan(source: Path) -> bool:
    return source.is_dir() or (source.is_file() and FORMAT.encode() in read_bytes(source, 200))


def read_current(source: Path, settings: Settings, near: Box | None, report: Reporter) -> Service:
    """It takes all the settings, to hold them against those of a saved plan."""
    if is_saved_plan(source):
        record = read_plan(source)[0]
        _question_settings(record.settings, settings, report)
        service = _saved(record, source)
    else:
        service = read_listing(source, settings.hints, near, report)
        if settings.keep == "routes":
            raise InputError(
                f"--keep routes needs a saved plan, and {service.source} is none. Use "
                "--keep trucks."
            )
    if settings.keeps_rounds and not service.has_rounds:
        raise InputError(
            f"--keep trucks needs each street's round, and {service.source} gives only days. "
            "Add --column truck=HEADER, or use --keep days."
        )
    if settings.keep == "days" and not service.has_days:
        raise InputError(
            f"--keep days needs each street's day, and {service.source} gives only rounds. "
            "Add --column day=HEADER, or use --keep trucks."
        )
    return service


def _saved(record: PlanRecord, source: Path) -> Service:
    kinds, name = (
        record.settings.kinds,
        (source.parent if source.name == "plan.json" else source).absolute().name,
    )
    entries = [
        Entry(
            numbered_day(shift.day, record.day_names.get(shift.day, "")),
            shift.name,
            shift.truck,
            shift.capacity_kg,
            "" if shift.kind is None else kinds[shift.kind].name,
            record.depots[shift.depot],
        )
        for shift in record.shifts
    ]
    return Service(name, entries, np.repeat(collected_legs(record).shift, 2), record)


def _question_settings(saved: Settings, settings: Settings, report: Reporter) -> None:
    given = settings.model_fields_set | (
        {"capacity", "fleet", "truck"}
        if settings.model_fields_set & {"capacity", "fleet", "truck"}
        else set()
    )
    left_out = [
        f"--{name.replace('_', '-')}"
        for name in _SHAPING
        if name not in given and getattr(saved, name) != getattr(settings, name)
    ]
    if left_out:
        report.warn(
            f"Today's plan was made with {', '.join(left_out)}, and this one is not. "
            "--current takes only its days and rounds: give those options again if they still hold."
        )
