"""`geocarp plan`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from geocarp.cli.console import open_in_browser, progress_display, show_table
from geocarp.cli.options import Json, Open, given, with_flags
from geocarp.files import check_writable, folder_name
from geocarp.inputs.config import out_folder, overlaid, read_config
from geocarp.progress import Reporter
from geocarp.settings import Settings, validated


@with_flags(Settings)
def plan(
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write. Else maps/AREA-NAME.")
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Options in TOML. Flags override it.")
    ] = None,
    open_map: Open = False,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Plan collection routes and draw them on a map.

    It needs only the streets, as in: geocarp plan --place "Johor Bahru" --open
    """
    values = overlaid(read_config(config) if config else {}, given(options))
    in_file = values.pop("out", None)
    out = out or out_folder(in_file)
    settings = validated(Settings, values)
    with progress_display() as display:
        report = Reporter(display)
        report.stage("Starting")
        from geocarp.osm.source import load_source
        from geocarp.planning import plan_source
        from geocarp.render.output import check_plan_folder, exports_in, save_plan
        from geocarp.render.view import PlanView
        from geocarp.render.wording import key_figures

        check_writable(out or Path("maps"))
        source = load_source(
            settings,
            report,
            buildings=settings.needs_buildings,
            population=settings.population == "osm",
        )
        out = out or Path("maps") / folder_name(source.name)
        check_plan_folder(out, settings)
        view = PlanView(plan_source(source, settings, report))
        report.stage("Drawing the map and writing files")
        save_plan(view, out)
        if earlier := exports_in(out):
            report.warn(
                f"Exports in {out} are of an earlier plan: {', '.join(earlier)}. Export again."
            )
    if as_json:
        typer.echo(json.dumps(view.summary, indent=2))
    else:
        note = [("", view.record.bound_note)] * bool(view.record.bound_note)
        show_table(source.name, [*key_figures(view), *note, ("Map", str(out / "index.html"))])
    if open_map:
        open_in_browser(out / "index.html")
