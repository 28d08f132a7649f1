"""Where each row of a table is: its shape, from a layer or from whichever columns give it."""

import re
import warnings
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import shapely

from geocarp.arrays import Flags, complete
from geocarp.errors import InputError
from geocarp.inputs.coordinates import parse_numbers, parse_site
from geocarp.inputs.tables.columns import SHAPE, Columns
from geocarp.inputs.tables.numbers import decimal_mark, degrees, numbers
from geocarp.inputs.tables.systems import (
    Box,
    coordinate_system,
    count_near,
    in_degrees,
    on_the_globe,
)
from geocarp.inputs.tables.table import Shapes, as_text, is_missing

FEW = 0.2
"""The share of rows whose position may be unreadable, before the whole column is in doubt."""


class Positions(NamedTuple):
    shapes: Shapes
    """In longitude and latitude; None where a row has no position."""
    faults: dict[int, str]
    """Why not, for rows that tried to give one."""
    used: dict[str, int]
    """The columns, by role."""
    swapped: bool = False
    """Whether the two axes had to be exchanged."""

    @property
    def known(self) -> Flags:
        return np.asarray(~shapely.is_missing(self.shapes))


def has_positions(columns: Columns) -> bool:
    return columns.table.shapes is not None or bool(_roles(columns))


def read_positions(columns: Columns, near: Box | None = None) -> Positions:
    """With the box that the streets are `near`, axes are exchanged if only that puts rows there."""
    table, roles = columns.table, _roles(columns)
    used = {role: column.at for role in roles if (column := columns.get(role))}
    odd: dict[int, object] = {}
    crs: Any = None
    if not used:
        shapes, crs = np.full(len(table), None) if table.shapes is None else table.shapes, table.crs
    elif "coordinates" in used:
        shapes, odd, crs = _from_one_column(columns, used["coordinates"])
    else:
        shapes, odd = _from_two_columns(columns, used)
    shapes = shapes.copy()
    shapes[shapely.is_empty(shapes)] = None
    flipped = np.asarray(shapely.transform(shapes, lambda xy: xy[:, ::-1]))
    points = shapely.get_coordinates(shapes)
    swapped = bool(on_the_globe(points[:, ::-1]).sum() > 2 * on_the_globe(points).sum())
    first, second = (flipped, shapes) if swapped else (shapes, flipped)
    shapes = in_degrees(first, crs, columns.hints.crs, table.source, near)
    if near and not count_near(shapely.get_coordinates(shapes), near):
        with suppress(InputError):
            other = in_degrees(second, crs, columns.hints.crs, table.source, None)
            if count_near(shapely.get_coordinates(other), near):
                shapes, swapped = other, not swapped
    points, row = shapely.get_coordinates(shapes, return_index=True)
    for index in np.unique(row[~on_the_globe(points)]).tolist():
        odd[index] = (
            ", ".join(table.texts(at)[index] for at in used.values()) if len(odd) < 20 else ""
        )
        shapes[index] = None
    if len(odd) > max(3, FEW * len(table)) or 0 < len(odd) == len(table):
        index, cell = min(odd.items())
        where = (
            table.where(index, min(used.values()))
            if used
            else f"{table.source}, {table.labels[index]}"
        )
        raise InputError(
            f"{where}: {as_text(cell)[:40]!r} is no position on Earth, nor are {len(odd) - 1:,} "
            "more. Write "
            "degrees, such as 1.4927, or check --crs."
        )
    faults = {
        index: f"its position {as_text(cell)[:40]!r} cannot be read".replace(" ''", "")
        for index, cell in odd.items()
    }
    return Positions(shapes, faults, used, swapped)


def _roles(columns: Columns) -> tuple[str, ...]:
    """What the user names comes first, then a layer's own shapes, then outlines, then points."""
    options = [
        roles
        for roles in (("lon", "lat"), ("x", "y"), ("coordinates",))
        if all(map(columns.has, roles))
    ]
    if stated := [roles for roles in options if columns.are_stated(*roles)]:
        return stated[0]
    table = columns.table
    if table.shapes is not None and not shapely.is_missing(table.shapes).all():
        return ()
    cells = [
        as_text(cell) for one in columns.every("coordinates")[:1] for cell in table.samples(one.at)
    ]
    if any(SHAPE.match(text) and "point" not in text[:40].lower() for text in cells):
        return ("coordinates",)
    filled = [roles for roles in options if table.samples(columns.every(roles[0])[0].at)]
    return next(iter(filled + options), ())


def _from_two_columns(columns: Columns, used: dict[str, int]) -> tuple[Shapes, dict[int, object]]:
    table = columns.table
    (east, odd), (north, more) = (degrees(table, at) for at in used.values())
    if "x" in used and (
        odd or more or not 2 * on_the_globe(np.column_stack([east, north])).sum() > len(table)
    ):
        mark = decimal_mark(table, used.values(), columns.hints.decimal)
        (east, odd), (north, more) = (numbers(table, at, mark) for at in used.values())
    points = np.column_stack([east, north])
    known = complete(points) & points.any(
        axis=1
    )  # 0,0 is what devices record when they have no fix
    shapes = np.full(len(table), None)
    shapes[known] = shapely.points(points[known].clip(-1e12, 1e12))
    return shapes, odd | more


def _from_one_column(columns: Columns, at: int) -> tuple[Shapes, dict[int, object], Any]:
    cells = columns.table.cells(at)
    words = re.findall("lat|lon|lng|x|y", columns.table.headers[at].lower().replace("geometry", ""))
    shapes, odd, crs = np.full(len(cells), None), {}, None
    for index, cell in enumerate(cells):
        if not is_missing(cell):
            text = " ".join(as_text(cell).split())
            if stated := re.match(r"SRID=(\d+); ?", text, re.IGNORECASE):
                text, crs = text[stated.end() :], crs or coordinate_system(f"EPSG:{stated[1]}")
            try:
                shapes[index] = _shape(
                    text, east_first=len(words) == 2 and words[0] in ("lon", "lng", "x")
                )
            except (ValueError, NotImplementedError, shapely.errors.ShapelyError):
                odd[index] = cell
    return shapes, odd, crs


def _shape(text: str, *, east_first: bool) -> Any:
    """WKT and GeoJSON have x first. A bare pair has the latitude first, unless it is in metres."""
    if SHAPE.match(text):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about numbers that are too large
            shape = (
                shapely.from_geojson(text)
                if text[0] == "{"
                else shapely.from_wkt(text, on_invalid="fix")
            )
        if shape is None or not np.isfinite(shapely.get_coordinates(shape)).all():
            raise ValueError
        return shapely.force_2d(shape)
    try:
        one, other = parse_numbers(text, 2)
    except ValueError:
        if isinstance(site := parse_site(text), str):
            raise
        return shapely.Point(site[::-1])
    if not np.isfinite([one, other]).all():
        raise ValueError
    in_metres = max(abs(one), abs(other)) > 180
    return (
        shapely.Point((one, other) if east_first or in_metres else (other, one))
        if one or other
        else None
    )
