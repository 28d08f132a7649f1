"""`geocarp export`."""

from pathlib import Path
from typing import Annotated

import typer

from geocarp.cli.check import PlanPath
from geocarp.cli.console import progress_display, say
from geocarp.progress import Reporter

_FORMATS = "map, sheets, gpx, kml, gpkg, csv, carp or all. Repeatable, or with commas between."


def export(
    path: PlanPath,
    formats: Annotated[list[str], typer.Option("--format", metavar="NAME", help=_FORMATS)],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write. Else beside the plan.")
    ] = None,
    start: Annotated[
        str | None, typer.Option(metavar="HH:MM", help="When sheets begin. Else as planned.")
    ] = None,
) -> None:
    """Write route sheets, GPS tracks and GIS files from a saved plan."""
    from geocarp.render.output import export_kinds
    from geocarp.result import load

    kinds = export_kinds(",".join(formats))
    with progress_display() as display:
        report = Reporter(display)
        report.stage("Reading the plan")
        plan = load(path)
        written = []
        for kind in kinds:
            report.stage(f"Writing {kind}")
            written.append(
                plan.export(kind, out or (path if path.is_dir() else path.parent), start=start)
            )
    for files in written:
        say(str(files[0]) + (f" and {len(files) - 1:,} more beside it" if len(files) > 1 else ""))
