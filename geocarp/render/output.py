"""Which files a plan writes where, without ever costing the user a file of their own."""

import json
from collections.abc import Iterable
from pathlib import Path

from geocarp.errors import InputError
from geocarp.files import write_beside_edits, write_files
from geocarp.inputs.option_values import nearest_word
from geocarp.render.carp_instance import valencia_instance
from geocarp.render.geojson import routes_geojson, unserved_geojson
from geocarp.render.pages import SIGNATURE
from geocarp.render.sheets import route_sheets
from geocarp.render.spreadsheets import UNMATCHED_HEADER, streets_csv, unmatched_csv
from geocarp.render.tracks import gpx_files, kml
from geocarp.render.view import PlanView
from geocarp.routes.plan_file import FORMAT, dump_plan

EXPORTS = ("map", "sheets", "gpx", "kml", "gpkg", "csv", "carp")
_SYNONYMS = {"geopackage": "gpkg", "html": "map", "sheet": "sheets", "instance": "carp"}
_SINGLE_FILES = {
    "kml": "routes.kml",
    "gpkg": "plan.gpkg",
    "csv": "streets.csv",
    "carp": "instance.dat",
}
_MARKS = (SIGNATURE, 'creator="geocarp"', f'"{FORMAT}"')
_PLAN_FILES = ("plan.json", "index.html", "summary.json", "routes.geojson", "unserved.geojson")


def is_ours(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(4096)
    except OSError:
        return False
    return any(mark.encode() in head for mark in _MARKS)


def check_replaceable(folder: Path, names: tuple[str, ...] = _PLAN_FILES) -> None:
    """These files may be replaced if one of them carries our mark, and no page lacks it."""
    present = [folder / name for name in names if (folder / name).exists()]
    if "scenarios.csv" not in names and (folder / "scenarios.csv").exists():
        raise InputError(
            f"{folder} holds a study, whose report would be lost. Choose another --out."
        )
    marked = any(map(is_ours, present))
    for path in present:
        if not is_ours(path) and (not marked or path.suffix == ".html"):
            raise InputError(
                f"{path} was not written by geocarp. Move it, or choose another --out."
            )


def _map_page(view: PlanView) -> str:
    from geocarp.render.route_map import map_page

    return map_page(view)


def plan_files(view: PlanView) -> dict[str, Iterable[str]]:
    """Each file's text, in pieces."""
    files: dict[str, Iterable[str]] = {
        "plan.json": [dump_plan(view.record, view.summary)],
        "index.html": [_map_page(view)],
        "summary.json": [json.dumps(view.summary, indent=2), "\n"],
        "routes.geojson": routes_geojson(view),
        "unserved.geojson": unserved_geojson(view),
    }
    if isinstance(view.record.settings.demand_from, Path):
        files["unmatched.csv"] = [unmatched_csv(view)]
    return files


def save_plan(view: PlanView, folder: Path) -> None:
    check_replaceable(folder)
    files, earlier = plan_files(view), folder / "unmatched.csv"
    if earlier.is_file() and earlier.read_bytes().startswith(UNMATCHED_HEADER):
        files.setdefault(earlier.name, [unmatched_csv(view)])  # or it would speak of another plan
    elif earlier.name in files:
        check_replaceable(folder, (earlier.name,))
    write_files(folder, files)


def export_kinds(text: str) -> list[str]:
    """From a list with commas between, in which 'all' stands for all."""
    words = [word.strip().lower() for word in text.split(",")]
    kinds = [
        kind
        for word in words
        for kind in (EXPORTS if word == "all" else [_SYNONYMS.get(word, word)])
    ]
    for kind in set(kinds) - set(EXPORTS):
        hint = nearest_word(kind, EXPORTS)
        raise InputError(
            f"There is no format {kind!r}. Did you mean {hint!r}? All: {', '.join(EXPORTS)}."
        )
    return list(dict.fromkeys(kinds))


def export_plan(view: PlanView, kind: str, folder: Path, start: str) -> list[Path]:
    """Returns the files written."""
    if kind in ("sheets", "gpx"):
        files = route_sheets(view, start) if kind == "sheets" else gpx_files(view)
        return _write_set(folder / kind, files)
    if kind == "map":
        check_replaceable(folder, ("index.html",))
        write_files(folder, {"index.html": _map_page(view)})
        return [folder / "index.html"]
    if kind == "gpkg":
        from geocarp.render.layers import geopackage

        return [write_beside_edits(folder / _SINGLE_FILES[kind], geopackage(view))]
    text = {"kml": kml, "carp": valencia_instance, "csv": streets_csv}[kind](view)
    return [write_beside_edits(folder / _SINGLE_FILES[kind], text.encode(errors="replace"))]


def exports_in(folder: Path) -> list[str]:
    """The exports that lie in a folder, by name."""
    return [name for name in ("sheets", "gpx", *_SINGLE_FILES.values()) if (folder / name).exists()]


def _write_set(folder: Path, files: dict[str, str]) -> list[Path]:
    """One file a shift. Ours from an earlier plan with more shifts would mislead a crew, so go."""
    check_replaceable(folder, tuple(files))
    write_files(folder, files)
    for path in folder.glob("day-*-truck-*"):
        if path.name not in files and path.stem.rpartition("-")[2].isdecimal() and is_ours(path):
            path.unlink()
    return [folder / name for name in files]
