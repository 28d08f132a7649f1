"""The polygons in a GIS file or a table."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocarp.arrays import Ints
from geocarp.errors import InputError
from geocarp.inputs.hints import Hints, as_typed
from geocarp.inputs.parts import names_file, part_of
from geocarp.inputs.tables.columns import SHAPE, Columns
from geocarp.inputs.tables.layers import FORMATS
from geocarp.inputs.tables.opening import open_tables
from geocarp.inputs.tables.positions import has_positions, read_positions
from geocarp.inputs.tables.table import Shapes, Table
from geocarp.inputs.text import read_bytes


def read_area(source: Path, hints: Hints) -> BaseGeometry:
    """The union of a file's polygons, mended. Closed lines count where there are no polygons."""
    layers = [shapes for _, shapes in read_outlines(source, hints)]
    area = shapely.union_all(mended(_polygons_of(np.concatenate([np.empty(0, object), *layers]))))
    if area.is_empty:
        raise InputError(
            f"{source} holds no polygon. Draw the area as a polygon and save it again."
        )
    return area


def read_zones(source: Path, hints: Hints) -> list[tuple[str, BaseGeometry]]:
    """Each row's name and polygon. Rows that agree in a column named as the `zone` are one."""
    parts: dict[object, tuple[str, list[BaseGeometry]]] = {}
    for table, shapes in read_outlines(source, hints):
        stated = Columns(table, hints).get("zone")
        named = stated.at if stated else table.find("zone")
        column = _telling_column(table) if named is None else named
        names = [""] * len(table) if column is None else table.texts(column)
        for name, label, shape in zip(names, table.labels, shapes, strict=True):
            if polygons := _polygons_of(np.array([shape])):
                key = name.casefold() if named is not None and name else len(parts)
                parts.setdefault(key, (name or label, []))[1].extend(polygons)
    zones = [(name, shapely.union_all(mended(own))) for name, own in parts.values()]
    if not (zones := [(name, shape) for name, shape in zones if not shape.is_empty]):
        raise InputError(f"{source} holds no polygon. Draw each zone as one and save it again.")
    return zones


def _polygons_of(shapes: Shapes) -> list[BaseGeometry]:
    parts = single_parts(shapes)[0]
    return [part for part in parts if part.geom_type == "Polygon"] or [
        shapely.Polygon(part.coords)
        for part in parts
        if part.geom_type == "LineString" and part.is_closed and len(part.coords) > 3
    ]


def _telling_column(table: Table) -> int | None:
    """The column of short texts that best tells the rows apart."""
    columns = [
        at
        for at in range(len(table.headers))
        if isinstance(first := next(iter(table.samples(at)), 0), str)
        and len(first) < 60
        and not SHAPE.match(first)
    ]
    return max(
        columns, key=lambda at: round(len(set(table.texts(at))) / len(table), 1), default=None
    )


def read_outlines(source: Path, hints: Hints, *, gaps: bool = False) -> list[tuple[Table, Shapes]]:
    """Each sheet or layer that has shapes, and those. With `gaps`, a row may lack one."""
    path = part_of(source).path
    read_bytes(path, 1)
    if not names_file(path.name):
        raise InputError(
            f"{path} is not a GIS file that geocarp knows. Give {FORMATS}, or a table with WKT."
        )
    own = hints._replace(columns=tuple(one for one in hints.columns if one[0] == "coordinates"))
    tables, found = open_tables(source, own), []
    for table in tables:
        if has_positions(columns := Columns(table, own)):
            positions = read_positions(columns)
            lacking = np.flatnonzero(~positions.known)[
                : not (gaps or path.suffix.lower() in (".kml", ".kmz"))
            ]
            for index in lacking.tolist():
                raise InputError(
                    f"{table.source}, {table.labels[index]}: its shape is missing or damaged. "
                    "Redraw or delete it."
                )
            found.append((table, positions.shapes))
    if tables and not found:
        raise InputError(
            f"{tables[0].source} has no column of polygons. {tables[0].listing()} Name the one "
            "that holds WKT with --column coordinates=HEADER."
        )
    return found


def how_to_pick(source: Path, hints: Hints) -> str:
    """Advice for a file of many polygons; empty if it has one, or nothing to tell them by."""
    for table in open_tables(source, hints):
        if len(table) > 1 and (best := _telling_column(table)) is not None:
            example = part_of(source).path.name + table.picking(best, table.samples(best)[0])
            return f" The file has {len(table):,} shapes; pick one as in {as_typed(example)}."
    return ""


def single_parts(shapes: Shapes) -> tuple[Shapes, Ints]:
    """Points, lines and polygons, and the row that each is a part of."""
    parts, row = shapely.get_parts(shapes, return_index=True)
    parts, again = shapely.get_parts(parts, return_index=True)
    some = ~shapely.is_empty(parts)
    return parts[some], row[again][some]


def mended(polygons: Any) -> Shapes:
    return np.asarray(
        shapely.make_valid(polygons, method="structure", keep_collapsed=False), object
    )
