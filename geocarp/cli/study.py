"""`geocarp study`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from geocarp.cli.console import open_in_browser, progress_display, say, show_table
from geocarp.cli.options import Open, given, with_flags
from geocarp.errors import InputError
from geocarp.files import check_writable, folder_name
from geocarp.progress import Reporter
from geocarp.settings import Settings


@with_flags(Settings)
def study(
    file: Annotated[
        Path, typer.Argument(metavar="FILE.toml", help="Options, and the values to vary.")
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write. Else maps/FILE.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    open_report: Open = False,
    **options: Any,
) -> None:
    """Compare scenarios in a feasibility report. Flags override the file."""
    from geocarp.feasibility.scenarios import read_study

    study_file = read_study(file, given(options))
    out = out or study_file.out or Path("maps") / folder_name(file.stem)
    with progress_display() as display:
        report = Reporter(display)
        report.stage("Starting")
        from geocarp.feasibility.findings import cheapest, make_findings, plans_needed
        from geocarp.feasibility.report import FILES, save_study
        from geocarp.feasibility.running import run_scenarios
        from geocarp.feasibility.verdict import verdict
        from geocarp.render.output import check_replaceable

        check_writable(out)
        if (out / "plan.json").exists():
            raise InputError(f"{out} holds a plan, whose map would be lost. Choose another --out.")
        check_replaceable(out, FILES)
        findings = make_findings(
            study_file, run_scenarios(plans_needed(study_file), out, scheduler, report)
        )
        report.stage("Writing the report")
        book = save_study(study_file, findings, out)
    rows = [
        (f"{one.scenario.number}. {one.label}", one.reason or _line(one.figures))
        for one in findings
    ]
    show_table(study_file.title, rows)
    for best in cheapest(findings):
        say(verdict(best, study_file.today)[0])
    say(f"Report: {out / 'index.html'}")
    say(f"Workbook: {book}")
    if open_report:
        open_in_browser(out / "index.html")


def _line(figures: dict[str, Any]) -> str:
    return (
        f"{figures['trucks']:>4} trucks {figures['total_m'] / 1000:>9,.1f} km  "
        f"{figures['currency']} {figures['yearly_cost']:,.0f} a year"
    )
