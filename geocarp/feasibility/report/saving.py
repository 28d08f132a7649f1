"""The study's files: the report, the workbook and the CSV."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from geocarp.errors import InputError
from geocarp.feasibility.inquiry import Results
from geocarp.feasibility.report.assumptions import Assumption, assumptions
from geocarp.feasibility.report.cost_sheet import cost_sheets
from geocarp.feasibility.report.page import report_page
from geocarp.feasibility.report.workbook import Table, as_cells, workbook
from geocarp.feasibility.scenarios import Scenario
from geocarp.files import check_writable, write_beside_edits
from geocarp.render.exports.spreadsheets import csv_text
from geocarp.render.output import check_replaceable

FILES = ("index.html", "scenarios.csv")


def check_study_folder(folder: Path) -> None:
    check_writable(folder)
    if (folder / "plan.json").exists():
        raise InputError(f"{folder} holds a plan, whose map would be lost. Choose another --out.")
    check_replaceable(folder, FILES)


def save_study(results: Results, folder: Path) -> Path:
    """Returns the workbook's path. It gets a number if the user has worked in the last one."""
    findings, scenarios = results.findings, scenario_table(results)
    trips = [
        {
            "scenario": one.scenario.number,
            **({"stream": stream.name} if stream.name else {}),
            **trip,
        }
        for one in findings
        for stream, outcome in zip(one.scenario.streams, one.outcomes, strict=True)
        for trip in outcome.trips
    ]
    sheets = {
        "Scenarios": as_cells(scenarios),
        **cost_sheets(findings, results.answers[0].best if results.answers else None),
        "Trips": as_cells(_table(trips)),
        "Assumptions": as_cells((Assumption._fields, assumptions(results.study))),
    }
    others = dict(zip(FILES, (report_page(results), csv_text(*scenarios)), strict=True))
    return write_beside_edits(folder, "study.xlsx", workbook(sheets), along=others)


def scenario_table(results: Results) -> Table:
    """The varied options come first, whichever scenario has them."""
    best = {answer.best.scenario.number for answer in results.answers}
    rows = [
        one.row(recommended=one.scenario.number in best) | _varied_numbers(one.scenario)
        for one in results.findings
    ]
    return _table(
        rows, ["scenario", *(key for one in results.findings for key in one.scenario.varied)]
    )


def _varied_numbers(scenario: Scenario) -> dict[str, float]:
    """A varied number is held as text for the report, but a spreadsheet wants it as a number."""
    values = dict(scenario.settings) | dict(scenario.prices)
    return {
        key: int(value) if value == int(value) else value
        for key in scenario.varied
        if type(value := values.get(key, "")) in (int, float)
    }


def _table(rows: Sequence[Mapping[str, Any]], first: Sequence[str] = ()) -> Table:
    header = list(dict.fromkeys([*first, *(key for row in rows for key in row)]))
    return header, [[row.get(key, "") for key in header] for row in rows]
