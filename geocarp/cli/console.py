"""The terminal: progress and warnings on stderr, results on stdout."""

import re
import sys
import textwrap
import time
import webbrowser
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import typer

from geocarp.errors import GeocarpError
from geocarp.progress import Event

LOG_EVERY_S = 2.0
"""Between two lines about one stage, where stderr is not a terminal."""


def _printable(text: str) -> str:
    """Names from the data must not move the cursor or start lines of their own."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def say(text: str) -> None:
    typer.echo(_printable(text))


def complain(text: str) -> None:
    typer.echo(typer.style("Error: ", fg="red", bold=True) + _printable(text), err=True)


def show_table(title: str, rows: Sequence[tuple[str, str]]) -> None:
    typer.secho(_printable(title), bold=True)
    width = max(len(label) for label, _ in rows)
    for label, text in rows:
        say(textwrap.indent(f"{label:{width}}  {text}", "  "))


def open_in_browser(page: Path) -> None:
    if not webbrowser.open(page.resolve().as_uri()):
        typer.echo(f"No browser was found. Open {page} yourself.", err=True)


def _line(event: Event) -> str:
    return _printable(f"Warning: {event.text}" if event.kind == "warning" else event.text)


@contextmanager
def progress_display() -> Iterator[Callable[[Event], None]]:
    try:
        with _live_bar() if sys.stderr.isatty() else _plain_log() as display:
            yield display
    except KeyboardInterrupt:
        raise GeocarpError("Interrupted. What was saved before is unchanged.") from None


@contextmanager
def _plain_log() -> Iterator[Callable[[Event], None]]:
    stage, last_line, logged = "", "", 0.0

    def display(event: Event) -> None:
        nonlocal stage, last_line, logged
        if event.kind != "stage":
            typer.echo(_line(event), err=True)
            return
        share = "" if event.fraction is None else f"{event.fraction:.0%}"
        line = " ".join(filter(None, (f"{event.text}...", share, event.detail)))
        if event.text != stage or (line != last_line and time.monotonic() > logged + LOG_EVERY_S):
            stage, last_line, logged = event.text, line, time.monotonic()
            typer.echo(_printable(line), err=True)

    yield display


@contextmanager
def _live_bar() -> Iterator[Callable[[Event], None]]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    console = Console(stderr=True, markup=False, highlight=False, emoji=False)
    stage, detail = (
        TextColumn(f"{{task.{name}}}", markup=False) for name in ("description", "fields[detail]")
    )
    columns = SpinnerColumn("line"), stage, BarColumn(20), detail, TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True, refresh_per_second=5) as bar:

        def display(event: Event) -> None:
            if event.kind != "stage":
                console.print(_line(event), style="yellow" if event.kind == "warning" else None)
                return
            if not bar.tasks or bar.tasks[0].description != _line(event):
                for task in bar.task_ids:
                    bar.remove_task(task)
                bar.add_task(_line(event), total=None, detail="")
            total = None if event.fraction is None else 1
            bar.update(
                bar.task_ids[0],
                total=total,
                completed=event.fraction,
                detail=_printable(event.detail),
            )

        yield display
