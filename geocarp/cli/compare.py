"""`geocarp compare`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from geocarp.cli.console import open_in_browser, progress_display, show_table
from geocarp.cli.options import Json, Open
from geocarp.files import check_writable
from geocarp.progress import Event


def compare(
    before: Annotated[
        Path, typer.Argument(metavar="BEFORE", help="A plan's folder, or its plan.json.")
    ],
    after: Annotated[Path, typer.Argument(metavar="AFTER", help="The plan to hold against it.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write.")] = Path(
        "maps/comparison"
    ),
    open_page: Open = False,
    as_json: Json = False,
) -> None:
    """Show two plans side by side, and list the streets that change their day or truck."""
    with progress_display() as display:
        display(Event("stage", "Comparing the plans"))
        from geocarp import comparing
        from geocarp.render.map.comparison_page import compared_figures
        from geocarp.render.wording import households_moved

        check_writable(out)
        comparison = comparing.compare(before, after)
        comparison.save(out)
    summary = comparison.summary
    if as_json:
        typer.echo(json.dumps(summary, indent=2))
    else:
        rows = [
            (label, f"{old:>10} {new:>10}  {change}".rstrip())
            for label, old, new, change in compared_figures(summary)
        ]
        moved = households_moved(summary, summary["after"]["households"])
        header = "", f"{'Before':>10} {'After':>10}"
        show_table(
            summary["after"]["name"],
            [header, *rows, ("Changes", moved), ("Maps", str(out / "index.html"))],
        )
    if open_page:
        open_in_browser(out / "index.html")
