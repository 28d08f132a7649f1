"""Which files a plan writes where, without ever costing the user a file of their own."""

import json
import re
from collections.abc import Container, Iterable
from pathlib import Path

from geocarp.errors import InputError
from geocarp.files import write_beside_edits, write_files
from geocarp.inputs.option_values import nearest_word
from geocarp.render.exports.carp_instance import valencia_instance
from geocarp.render.exports.geojson import routes_geojson, unserved_geojson
from geocarp.render.exports.gpx import gpx_files
from geocarp.render.exports.kml import KML_MARK, PARTS_FOLDER, kml_files
from geocarp.render.exports.spreadsheets import (
    CHANGES_HEADER,
    UNMATCHED_HEADER,
    changes_csv,
    streets_csv,
    unmatched_csv,
)
from geocarp.render.sheets.route_sheets import route_sheets
from geocarp.render.templating import SIGNATURE
from geocarp.render.view import PlanView
from geocarp.routes.changes import by_way, changes_from_current, with_places
from geocarp.routes.plan_file import FORMAT, dump_plan, note_saved
from geocarp.settings import Settings

EXPORTS = ("map", "sheets", "gpx", "kml", "gpkg", "csv", "carp")
_SYNONYMS = {"geopackage": "gpkg", "html": "map", "sheet": "sheets", "instance": "carp"}
_SINGLE_FILES = {
    "kml": "routes.kml",
    "gpkg": "plan.gpkg",
    "csv": "streets.csv",
    "carp": "instance.dat",
}
_MARKS = (SIGNATURE, 'creator="geocarp"', f'"{FORMAT}"', KML_MARK)
_PLAN_FILES = ("plan.json", "index.html", "summary.json", "routes.geojson", "unserved.geojson")


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(4096)
    except OSError:
        return b""


def is_ours(path: Path) -> bool:
    head = _head(path)
    return any(mark.encode() in head for mark in _MARKS)


def check_replaceable(folder: Path, names: tuple[str, ...]) -> None:
    """Files that can carry our mark must do so. The first name vouches for those that cannot."""
    for path in (folder / name for name in names):
        witness = path if path.suffix in (".html", ".gpx", ".kml") else folder / names[0]
        if path.exists() and not is_ours(witness):
            raise _not_ours(path)


def check_plan_folder(folder: Path, settings: Settings) -> None:
    """Refuse a folder in which saving a plan would cost the user something."""
    _check_not_a_study(folder)
    check_replaceable(folder, _PLAN_FILES)
    for name in _listings(settings):
        if (folder / name).exists() and not _is_listing(folder / name):
            raise _not_ours(folder / name)


def _listings(settings: Settings) -> list[str]:
    return ["unmatched.csv"] * isinstance(settings.demand_from, Path) + ["changes.csv"] * bool(
        settings.current
    )


def check_comparison_folder(folder: Path) -> None:
    _check_not_a_study(folder)
    if (folder / "plan.json").exists():
        raise InputError(f"{folder} holds a plan, whose map would be lost. Choose another --out.")
    check_replaceable(folder, ("index.html",))
    if (folder / "changes.csv").exists() and not _is_listing(folder / "changes.csv"):
        raise _not_ours(folder / "changes.csv")


def _check_not_a_study(folder: Path) -> None:
    if (folder / "scenarios.csv").exists():
        raise InputError(
            f"{folder} holds a study, whose report would be lost. Choose another --out."
        )


def _not_ours(path: Path) -> InputError:
    return InputError(f"{path} was not written by geocarp. Move it, or choose another --out.")


def _is_listing(path: Path) -> bool:
    return _head(path).startswith((UNMATCHED_HEADER, CHANGES_HEADER))


def _map_page(view: PlanView) -> str:
    from geocarp.render.map.route_map import map_page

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
    if (record := view.record).current:
        files["changes.csv"] = [
            changes_csv(by_way(with_places(changes_from_current(record), record)))
        ]
    return files


def save_plan(view: PlanView, folder: Path) -> None:
    check_plan_folder(folder, view.record.settings)
    files = plan_files(view)
    if _is_listing(folder / "unmatched.csv"):
        files.setdefault("unmatched.csv", [unmatched_csv(view)])  # or it would be another plan's
    write_files(folder, files)
    note_saved(folder, view.record, view.summary)
    if "changes.csv" not in files and _is_listing(folder / "changes.csv"):
        (folder / "changes.csv").unlink()  # letters must not be written from another plan's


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


def export_plan(view: PlanView, kind: str, folder: Path, start: str | None) -> list[Path]:
    """Returns the files written."""
    if kind in ("sheets", "gpx"):
        files = route_sheets(view, start) if kind == "sheets" else gpx_files(view)
        return _write_set(folder / kind, files)
    if kind == "map":
        _check_not_a_study(folder)
        check_replaceable(folder, ("index.html",))
        write_files(folder, {"index.html": _map_page(view)})
        return [folder / "index.html"]
    if kind == "kml":
        return _export_kml(view, folder)
    if kind == "gpkg":
        from geocarp.render.exports.layers import geopackage

        content = geopackage(view)
    else:
        text = valencia_instance(view) if kind == "carp" else streets_csv(view)
        content = text.encode(errors="replace")
    return [write_beside_edits(folder, _SINGLE_FILES[kind], content)]


def _export_kml(view: PlanView, folder: Path) -> list[Path]:
    main, parts = kml_files(view)
    check_replaceable(folder / PARTS_FOLDER, tuple(parts))
    along = {f"{PARTS_FOLDER}/{name}": text for name, text in parts.items()}
    path = write_beside_edits(folder, _SINGLE_FILES["kml"], main.encode(), along)
    _remove_others(folder / PARTS_FOLDER, parts)
    return [path, *(folder / name for name in along)]


def exports_in(folder: Path) -> list[str]:
    """The exports that lie in a folder, by name."""
    return [name for name in ("sheets", "gpx", *_SINGLE_FILES.values()) if (folder / name).exists()]


def _write_set(folder: Path, files: dict[str, str]) -> list[Path]:
    check_replaceable(folder, tuple(files))
    write_files(folder, files)
    _remove_others(folder, files)
    return [folder / name for name in files]


def _remove_others(folder: Path, names: Container[str]) -> None:
    """Our numbered files from an earlier plan with more shifts would mislead a crew."""
    for path in folder.glob("*-*"):
        numbered = re.fullmatch(r"day-\d+-truck-\d+\.(gpx|html)|part-\d+\.kml", path.name)
        if numbered and path.name not in names and is_ours(path):
            path.unlink()
