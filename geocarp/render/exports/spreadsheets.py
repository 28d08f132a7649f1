"""CSV files that spreadsheets open as they are meant."""

import csv
import io
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from geocarp.render.exports.features import street_rows
from geocarp.render.view import PlanView

UNMATCHED_HEADER = "\ufeffrow,demand_kg,reason\r\n".encode()
CHANGES_HEADER = "\ufeffname,change,day_before,day_after,".encode()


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
    """The streets with waste. A row's middle, way and length lead `--demand-from` back to it."""
    streets = view.record.streets
    every, middle = np.arange(len(streets)), streets.length_m / 2
    step, (lon, lat) = streets.locate(every, middle)[0], streets.points(every, middle).round(8).T
    rows = street_rows(view).assign(osm_way_id=streets.way_ids[step], latitude=lat, longitude=lon)
    rows = rows[rows["demand_kg"] > 0].round({"length_m": 2})
    return csv_text(list(rows.columns), rows.itertuples(index=False))


def unmatched_csv(view: PlanView) -> str:
    rows = [(one.row, round(one.demand_kg, 3), one.reason) for one in view.record.unmatched]
    return csv_text(["row", "demand_kg", "reason"], rows)


def changes_csv(table: pd.DataFrame) -> str:
    return csv_text(list(table.columns), table.itertuples(index=False))
