"""`geocarp app`."""

import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer


def app(
    folder: Annotated[Path, typer.Argument(help="Where your plans are kept.")] = Path("maps"),
    port: Annotated[
        int,
        typer.Option(
            metavar="N", min=0, max=65535, help="Else any that is free.", show_default=False
        ),
    ] = 0,
    open_page: Annotated[
        bool, typer.Option("--open/--no-open", help="Open it in a browser.")
    ] = True,
) -> None:
    """Plan, correct and compare in the browser."""
    from geocarp.app.launching import launch

    with suppress(KeyboardInterrupt), launch(folder, port) as launched:
        typer.echo(launched.address)
        typer.echo(f"Plans are kept in {folder}. Press Ctrl-C to close the app.", err=True)
        if open_page:
            threading.Thread(
                target=webbrowser.open, args=[launched.doorway.as_uri()], daemon=True
            ).start()
        launched.serve()
