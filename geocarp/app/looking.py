"""What the page shows before there is a plan: the streets, the bins, and a table's first rows."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geocarp.inputs.hints import ROLES
from geocarp.inputs.parts import names_file, part_of
from geocarp.inputs.tables.columns import AMOUNTS, Columns
from geocarp.inputs.tables.numbers import is_number
from geocarp.inputs.tables.opening import open_tables
from geocarp.inputs.tables.table import Table, as_text
from geocarp.inputs.text import read_bytes
from geocarp.osm.extract import Source
from geocarp.osm.source import load_source
from geocarp.planning import chosen_streets
from geocarp.progress import Reporter
from geocarp.render.map.data import street_data
from geocarp.settings import FileOptions, Settings, SourceOptions, validated
from geocarp.waste.own_files import near_box, read_own_files

FIRST_ROWS, MOST_COLUMNS = 5, 60
MOST_KINDS, MOST_SHAPES = 30, 700
"""Values of a column by which rows can be picked: in a table, and in a layer."""
_OF_STREETS = {*SourceOptions.model_fields, "serve"} - {"tip", "column", "refresh"}
_OF_BINS = {"demand_from", "column", "bin_litres", "population", "tonnes_per_year"}
LOOKED_AT = sorted(_OF_STREETS - {"depot"} | _OF_BINS)
"""The page looks again when one of these changes."""


def streets_in_view(options: Mapping[str, Any], report: Reporter) -> tuple[Source, dict[str, Any]]:
    wanted = _OF_STREETS - ({"depot"} if "radius" not in options else set())
    settings = validated(Settings, {key: options[key] for key in wanted & options.keys()})
    source = load_source(settings, report)
    selection = chosen_streets(source, settings, report)[2]
    streets = selection.streets
    served = np.flatnonzero(selection.inside & streets.of_class(settings.serve))
    own = {"title": source.name, "served": served.tolist()}
    return source, street_data(streets, [source.area], source.scenery) | own


def bins_in_view(options: Mapping[str, Any], source: Source, report: Reporter) -> list[float]:
    """Longitudes and latitudes in turn. A line or a district is shown by a point on it."""
    settings = validated(
        Settings, {key: options[key] for key in (_OF_STREETS | _OF_BINS) & options.keys()}
    )
    rows = read_own_files(settings, settings.boundary, source, report, ROLES).rows
    if rows is None:
        return []
    points, box = shapely.get_coordinates(shapely.point_on_surface(rows.shapes)), near_box(source)
    if away := int(((points < box[:2]) | (points > box[2:])).any(axis=1).sum()):
        report.warn(f"{away:,} of the rows of {settings.demand_from} lie off this map.")
    return list(points.round(6).ravel().tolist())


def holds_streets(path: Path) -> bool:
    head = read_bytes(path, 2000)
    marks = b"OSMHeader", b"<osm", b"<graphml", b'"elements"', b'"osm3s"'
    return path.suffix.lower() in (".osm", ".pbf", ".gz", ".bz2") or any(
        mark in head for mark in marks
    )


def table_in_view(source: Path, options: Mapping[str, Any]) -> dict[str, Any]:
    """Of the sheet that is picked, or else the longest. `use` is the option that it seems to be."""
    hints = validated(
        FileOptions, {key: options[key] for key in FileOptions.model_fields if key in options}
    ).hints
    part = part_of(source)
    every = open_tables(part.path, hints)
    table = max(open_tables(source, hints) if part.choices else every, key=len, default=None)
    if table is None:
        return {
            "sheets": [],
            "headers": [],
            "rows": [],
            "roles": [],
            "kinds": {},
            "count": 0,
            "use": "",
        }
    columns, shown = Columns(table, hints), range(min(len(table.headers), MOST_COLUMNS))
    roles = {one.at: role for role in ROLES[::-1] for one in columns.every(role)[:1]}
    outlines = table.shapes is not None and shapely.get_dimensions(table.shapes).max() == 2
    usual = "demand_from" if roles or names_file(source.name) else ""
    uses = {
        "weighbridge": columns.has("date")
        and table.shapes is None
        and not columns.has("lat", "x", "street", "coordinates"),
        "demand_from": columns.has(*AMOUNTS),
        "current": columns.has("day", "truck"),
        "zones": (outlines or columns.has("coordinates")) and table.find("zone") is not None,
        "boundary": outlines,
    }
    return {
        "sheets": [one.name for one in every if one.name and every[1:]],
        "sheet": table.name,
        "headers": [table.headers[at] for at in shown],
        "rows": list(
            zip(
                *([as_text(one)[:60] for one in table.cells(at, FIRST_ROWS)] for at in shown),
                strict=True,
            )
        ),
        "roles": [roles.get(at, "") for at in shown],
        "count": len(table),
        "kinds": _kinds(next((one for one in every if one.name == table.name), table)),
        "use": next((use for use, fits in uses.items() if fits), usual),
    }


def _kinds(table: Table) -> dict[str, list[str]]:
    """By header, for the columns of text that have few enough values to pick from."""
    most, found = MOST_KINDS if table.shapes is None else MOST_SHAPES, {}
    for at, header in enumerate(table.headers[:MOST_COLUMNS]):
        first = table.cells(at, 2 * most)
        if (
            header
            and len(set(map(str, first))) <= most
            and not any(is_number(as_text(one)) for one in first[:1])
        ):
            values = sorted(set(table.texts(at)) - {""})
            if (
                1 < len(values) <= most
                and max(map(len, values)) <= 60
                and not any("#" in one for one in (header, *values))
            ):
                found[header] = values
    return dict(list(found.items())[:6])
