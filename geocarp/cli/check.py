"""`geocarp check`."""

from pathlib import Path
from typing import Annotated

import typer

from geocarp.cli.console import say

PlanPath = Annotated[
    Path, typer.Argument(metavar="PLAN", help="A plan's folder, or its plan.json.")
]


def check(path: PlanPath) -> None:
    """Audit a saved plan: every street once, loads, shifts, continuity, traffic rules, totals."""
    from geocarp.result import load

    plan = load(path)
    violations = plan.check()
    for violation in violations:
        say(violation)
    if violations:
        say(f"The plan fails the audit. Violations: {len(violations):,}.")
        raise typer.Exit(1)
    summary = plan.summary
    say(f"The plan passes the audit. Trucks: {summary['trucks']:,}, trips: {summary['trips']:,}.")
