"""CSV files that spreadsheets open as they are meant."""

import csv
import io
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from geocarp.render.exports.features import street_rows
from geocarp.render.view import PlanView

UNMATCHED_HEADER = "\ufeffrow,demand_kg,reason\r\n".encode()


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """With a byte-order mark, by which Excel knows UTF-8, and no cell that could be a formula."""
    text = io.StringIO()
    csv.writer(text).writerows([header, *([_as_cell(value) for value in row] for row in rows)])
    return "\ufeff" + text.getvalue()


def _as_cell(value: object) -> object:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + value
    return "" if value is pd.NA else value


def streets_csv(view: PlanView) -> str:
    """The streets with waste. Each row's point and way lead `--demand-from` back to its street."""
    streets = view.record.streets
    # The middle of a street's longest step is well clear of the streets that it meets.
    step = np.lexsort((streets.step_m, streets.street_of_vertex))[streets.offsets[1:] - 1]
    step = np.minimum(step, streets.offsets[1:] - 2)
    lon, lat = np.round((streets.lonlat[step] + streets.lonlat[step + 1]) / 2, 8).T
    rows = street_rows(view).assign(osm_way_id=streets.way_ids[step], latitude=lat, longitude=lon)
    rows = rows[rows["demand_kg"] > 0].round({"length_m": 2})
    return csv_text(list(rows.columns), rows.itertuples(index=False))


def unmatched_csv(view: PlanView) -> str:
    rows = [(one.row, round(one.demand_kg, 3), one.reason) for one in view.record.unmatched]
    return csv_text(["row", "demand_kg", "reason"], rows)
