"""`geocarp solve`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from geocarp.cli.console import progress_display, show_table
from geocarp.cli.options import Json, given, with_flags
from geocarp.settings import SolverOptions


@with_flags(SolverOptions)
def solve(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A CARP, MCARP or MCARPTIF instance.")
    ],
    as_json: Json = False,
    **options: Any,
) -> None:
    """Solve a benchmark instance."""
    with progress_display() as display:
        from geocarp import solving

        solution = solving.solve(file, progress=display, **given(options))
    if as_json:
        trips = [
            [dict(zip(("edge", "from", "to"), one, strict=True)) for one in trip]
            for trip in solution.trips
        ]
        fields = {key: value for key, value in vars(solution).items() if value is not None}
        typer.echo(json.dumps(fields | {"trips": trips}))
        return
    saving = 1 - solution.cost / solution.nphdc_cost if solution.nphdc_cost else 0
    rows = [
        ("Cost", f"{solution.cost:,.12g} (audited)"),
        ("NPHDC", f"{solution.nphdc_cost:,.12g}, so {saving:.1%} is saved"),
        ("Trips", f"{len(solution.trips):,}"),
    ]
    rows += [("Trucks", f"{len(solution.shifts):,}")] * (len(solution.shifts) < len(solution.trips))
    if solution.lower_bound is not None:
        rows.append(("Lower bound", f"{solution.lower_bound:,.12g}"))
    show_table(file.name, rows)
