"""The study's three files: the report, the workbook and the CSV."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from geocarp.feasibility.assumptions import PLACEHOLDER, Assumption, assumptions
from geocarp.feasibility.charts import charts
from geocarp.feasibility.findings import Finding, cheapest
from geocarp.feasibility.risk import DAYS
from geocarp.feasibility.scenarios import Scenario, StudyFile
from geocarp.feasibility.verdict import verdict
from geocarp.feasibility.workbook import Table, workbook
from geocarp.files import write_beside_edits
from geocarp.render.exports.spreadsheets import csv_text
from geocarp.render.templating import fill_template

FILES = ("index.html", "scenarios.csv")
MOST_TRIPS_SHOWN = 40


def save_study(study: StudyFile, findings: list[Finding], folder: Path) -> Path:
    """Returns the workbook's path. It gets a number if the user has worked in the last one."""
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
    scenarios = _table([one.row() | _varied_numbers(one.scenario) for one in findings])
    trips = _table(
        [
            {"scenario": one.scenario.number, **trip}
            for one in findings
            for trip in one.outcome.trips
        ]
    )
    sheets = {"Scenarios": scenarios, "Trips": trips, "Assumptions": (Assumption._fields, listed)}
    others = dict(zip(FILES, (page, csv_text(*scenarios)), strict=True))
    return write_beside_edits(folder, "study.xlsx", workbook(sheets), along=others)


def _varied_numbers(scenario: Scenario) -> dict[str, float]:
    """A varied number is held as text for the report, but a spreadsheet wants it as a number."""
    values = dict(scenario.settings) | dict(scenario.prices)
    return {
        key: int(value) if value == int(value) else value
        for key in scenario.varied
        if type(value := values[key]) in (int, float)
    }


def _table(rows: Sequence[Mapping[str, Any]]) -> Table:
    header = list(dict.fromkeys(key for row in rows for key in row))
    return header, [[row.get(key, "") for key in header] for row in rows]
