"""The `geocarp` command: its subcommands, and how errors end it."""

import gc
import io
import sys
from typing import Annotated

import typer

from geocarp.cli import app as workbench
from geocarp.cli.check import check
from geocarp.cli.compare import compare
from geocarp.cli.console import complain
from geocarp.cli.export import export
from geocarp.cli.plan import plan
from geocarp.cli.solve import solve
from geocarp.cli.study import study
from geocarp.errors import GeocarpError, InputError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for command in (workbench.app, plan, study, compare, export, check, solve):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"geocarp {version('geocarp')}")
        raise typer.Exit


@app.callback()
def _root(
    _version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Plan household waste-collection routes on real streets. Try: geocarp app"""


def main() -> None:
    """Exits with 0 on success, 2 for bad input or options, and 1 for any other failure."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console cannot show every street name
    try:
        app(prog_name="geocarp")
    except GeocarpError as error:
        complain(str(error))
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        complain("There is not enough memory. Choose a smaller area, or close other programs.")
        sys.exit(1)
    except OSError as error:
        complain(f"{error}. Check the disk and your access to it.")
        sys.exit(1)


def run() -> None:
    """`main` in a process of its own, where hunting for cycles among imports only loses time."""
    gc.set_threshold(200_000)
    try:
        main()
    finally:
        gc.freeze()
