"""The study's three files: the report, the workbook and the CSV."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from geocarp.render.pages import fill_template
from geocarp.render.spreadsheets import csv_text
from geocarp.study.assumptions import PLACEHOLDER, Assumption, assumptions
from geocarp.study.charts import charts
from geocarp.study.findings import Finding, cheapest
from geocarp.study.grid import Study
from geocarp.study.risk import DAYS
from geocarp.study.verdict import verdict
from geocarp.study.workbook import Table, workbook

FILES = ("index.html", "study.xlsx", "scenarios.csv")
MOST_TRIPS_SHOWN = 40


def study_files(study: Study, findings: list[Finding]) -> dict[str, str | bytes]:
    best, listed = cheapest(findings), assumptions(study)
    page = fill_template(
        "report.html",
        Path(__file__).with_name("templates"),
        title=study.title,
        verdicts=[verdict(one, study.today) for one in best],
        findings=findings,
        planned=[one for one in findings if one.figures],
        best=best,
        best_numbers={one.scenario.number for one in best},
        charts=charts(findings),
        assumptions=listed,
        placeholders=[one.name for one in listed if one.source == PLACEHOLDER],
        warnings=list(dict.fromkeys(text for one in findings for text in one.outcome.warnings)),
        bound_notes=sorted({one.outcome.bound_note for one in findings} - {""}),
        days=DAYS,
        most_trips=MOST_TRIPS_SHOWN,
    )
    scenarios = _table(
        [{key: _cell(value) for key, value in one.row().items()} for one in findings]
    )
    trips = _table(
        [
            {"scenario": one.scenario.number, **trip}
            for one in findings
            for trip in one.outcome.trips
        ]
    )
    sheets = {"Scenarios": scenarios, "Trips": trips, "Assumptions": (Assumption._fields, listed)}
    return dict(zip(FILES, (page, workbook(sheets), csv_text(*scenarios)), strict=True))


def _cell(value: object) -> object:
    """A varied number is held as text for the report, but a spreadsheet wants it as a number."""
    if isinstance(value, str) and value.replace(".", "", 1).isdecimal():
        with suppress(ValueError):
            return float(value) if "." in value else int(value)
    return value


def _table(rows: Sequence[Mapping[str, Any]]) -> Table:
    header = list(dict.fromkeys(key for row in rows for key in row))
    return header, [[row.get(key, "") for key in header] for row in rows]
