"""Planning one scenario, here or on another machine."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from geocarp.arrays import sums
from geocarp.errors import GeocarpError
from geocarp.feasibility.risk import replay
from geocarp.feasibility.store import Outcome, files_for_planning
from geocarp.inputs.parts import part_of, with_parts
from geocarp.osm.extract import Source
from geocarp.planning import plan_source
from geocarp.progress import Event, Reporter
from geocarp.render.output import plan_files
from geocarp.render.view import PlanView
from geocarp.routes.tables import PlanTables
from geocarp.settings import Settings

Attachments = dict[str, dict[str, bytes]]
"""For each of the user's files, the content of its parts by name."""


def attach_files(settings: Settings) -> Attachments:
    """A worker may not see the user's disk."""
    return {
        str(part_of(path).path): {
            part.name: part.read_bytes()
            for part in with_parts(part_of(path).path)
            if part.is_file()
        }
        for path in files_for_planning(settings)
        if with_parts(part_of(path).path)[0].is_file()
    }


def plan_scenario(
    source: Source,
    settings: Settings,
    warnings: list[str],
    attachments: Attachments,
    progress: Callable[[Event], None] | None,
    trial: bool,
) -> tuple[Outcome, dict[str, str]]:
    """The outcome and, unless it is a `trial`, the plan's files. A failure is an outcome too."""
    with tempfile.TemporaryDirectory() as scratch:
        copies = _unpacked(attachments, Path(scratch))
        try:
            tables = plan_source(
                source, _pointed_at(settings, copies), Reporter(progress, list(warnings))
            )
        except GeocarpError as error:
            reason = str(error)
            for original, copy in copies.items():
                reason = reason.replace(copy, original)
            return Outcome(reason), {}
    kept = settings.model_copy(
        update=tables.record.settings.model_dump(include={"driving_side", "day_variation", "days"})
    )
    record = replace(tables.record, settings=kept)
    risk, trips = replay(record, tables.legs)
    payloads = [settings.payload_kg(kind) for kind in settings.kinds]
    shifts = [
        [
            one.day,
            one.truck,
            payloads.index(one.capacity_kg) if one.kind is None else one.kind,
            one.depot,
        ]
        for one in record.shifts
    ]
    tips = np.array([trip.tip for shift in record.shifts for trip in shift.trips])
    tip_kg = sums(tips, np.array([trip["demand_kg"] for trip in trips]), len(record.tips)).tolist()
    outcome = Outcome(
        "", tables.summary, risk, trips, shifts, tip_kg, list(record.warnings), record.bound_note
    )
    files = {} if trial else plan_files(PlanView(PlanTables(record)))
    return outcome, {name: "".join(text) for name, text in files.items()}


def _unpacked(attachments: Attachments, scratch: Path) -> dict[str, str]:
    copies = {}
    for index, (original, parts) in enumerate(attachments.items()):
        folder = scratch / str(index)
        folder.mkdir()
        for name, content in parts.items():
            (folder / name).write_bytes(content)
        copies[original] = str(folder / next(iter(parts)))
    return copies


def _pointed_at(settings: Settings, copies: dict[str, str]) -> Settings:
    def moved(value: object) -> object:
        for original, copy in copies.items():
            if isinstance(value, str | Path) and f"{Path(value)}#".startswith(f"{original}#"):
                return type(value)(copy + str(Path(value)).removeprefix(original))
        return value

    lists = {
        key: tuple(map(moved, getattr(settings, key))) for key in ("allow", "avoid", "leave_out")
    }
    files = {
        key: moved(getattr(settings, key))
        for key in ("demand_from", "weighbridge", "boundary", "zones", "current", "assign")
    }
    return settings.model_copy(update=lists | files)
