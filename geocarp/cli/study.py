"""`geocarp study`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from geocarp.cli.console import open_in_browser, progress_display, say, show_table
from geocarp.cli.options import Open, given, with_flags
from geocarp.files import folder_name
from geocarp.progress import Reporter
from geocarp.settings import Settings


@with_flags(Settings)
def study(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE.toml]", help="Options, and the values to vary.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write. Else a folder in maps/.")
    ] = None,
    working_days: Annotated[
        str | None,
        typer.Option(metavar="N", help="Days a week to spread the work over. With no file, 6."),
    ] = None,
    on_time: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE", help="Of days, on which shifts must end in time. Default: 0.9."
        ),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    open_report: Open = False,
    **options: Any,
) -> None:
    """Which trucks, at what cost, and how sure: a feasibility report. Needs only --place."""
    with progress_display() as display:
        report = Reporter(display)
        report.stage("Starting")
        from geocarp.feasibility.inquiry import carry_out
        from geocarp.feasibility.report.saving import check_study_folder
        from geocarp.feasibility.report.verdict import verdict
        from geocarp.studying import question_of, write_study

        question = question_of(
            file, given(options | {"working_days": working_days, "on_time": on_time})
        )
        out = out or question.study.out or Path("maps") / folder_name(question.name)
        check_study_folder(out)
        results = carry_out(question.study, out, scheduler, report)
        report.stage("Writing the report")
        written = write_study(question, results, out)
    rows = [
        (f"{one.scenario.number}. {one.scenario.label}", one.reason or _line(one.figures))
        for one in results.findings
    ]
    show_table(question.study.title, rows)
    if not results.answers:
        say("No scenario is workable. Each one's reason is above.")
    for answer in results.answers:
        own = verdict(answer)
        for sentence in (
            f"{own.headline}. " * answer.keeps_today + own.choice,
            *own.answers,
            *own.doubts,
        ):
            say(sentence)
    for label, path in zip(
        ("Report", "Workbook", "Edit and run again"), [out / "index.html", *written], strict=False
    ):
        say(f"{label}: {path}")
    if open_report:
        open_in_browser(out / "index.html")


def _line(figures: dict[str, Any]) -> str:
    trucks, in_time = figures["trucks"], int(100 * (1 - figures["overtime_chance_max"]) + 1e-6)
    return (
        f"{trucks:>4} truck{' ' if trucks == 1 else 's'} {figures['total_m'] / 1000:>9,.1f} km  "
        f"{figures['currency']} {figures['yearly_cost']:,.0f} a year, "
        f"in time on {in_time}% of days"
    )
