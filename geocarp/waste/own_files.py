"""Reading the user's files of waste, before any long work."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from geocarp.osm.extract import Source
from geocarp.progress import Reporter
from geocarp.settings import WasteOptions

if TYPE_CHECKING:
    from geocarp.waste.rows import WasteRows

NEAR_DEGREES = 0.01


class OwnFiles(NamedTuple):
    rows: "WasteRows | None" = None
    tonnes_per_year: float | None = None
    day_variation: float | None = None
    """Both from the weighbridge."""


def read_own_files(
    options: WasteOptions,
    boundary: Path | None,
    source: Source,
    report: Reporter,
    elsewhere: Collection[str] = (),
) -> OwnFiles:
    """`elsewhere` has the roles of `--column` that may be meant for other files than these."""
    if not (isinstance(options.demand_from, Path) or options.weighbridge or options.column):
        return OwnFiles()
    from geocarp.inputs.tables.columns import require_stated_columns
    from geocarp.waste.rows import open_waste_table, read_rows
    from geocarp.waste.tickets import open_weighbridge
    from geocarp.waste.weighbridge import read_weighbridge

    report.stage("Reading your files")
    bins = (
        open_waste_table(options.demand_from, options)
        if isinstance(options.demand_from, Path)
        else None
    )
    tickets = open_weighbridge(options.weighbridge, options) if options.weighbridge else None
    tables = [table for table in (bins, tickets) if table is not None]
    require_stated_columns(
        options.hints,
        tables,
        [*elsewhere, *["coordinates"] * (bins is None or boundary is not None)],
    )
    rows = None if bins is None else read_rows(bins, options, boundary, near_box(source), report)
    return OwnFiles(rows, *(() if tickets is None else read_weighbridge(tickets, options, report)))


def near_box(source: Source) -> tuple[float, float, float, float]:
    """Where the user's positions are expected."""
    west, south = (np.min(source.extract.lonlat, axis=0) - NEAR_DEGREES).tolist()
    east, north = (np.max(source.extract.lonlat, axis=0) + NEAR_DEGREES).tolist()
    return west, south, east, north
