"""Opening any of the user's tables and GIS files, and taking the part of it that they name."""

from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from geocarp.errors import InputError
from geocarp.inputs.hints import Hints, as_typed
from geocarp.inputs.option_values import nearest_word
from geocarp.inputs.parts import GIS_SUFFIXES, Part, part_of
from geocarp.inputs.tables.headers import meaning_of
from geocarp.inputs.tables.records import json_table
from geocarp.inputs.tables.sheets import csv_table, workbook_tables
from geocarp.inputs.tables.table import Table
from geocarp.inputs.tables.words import header_key
from geocarp.inputs.text import decode, read_bytes

EVERY = "*"
MOST_SHOWN = 8


def open_tables(source: Path, hints: Hints) -> list[Table]:
    """Each sheet or layer of FILE#..., with only the rows that are picked."""
    part = part_of(source)
    named = {header_key(header) for _, header in hints.columns}
    named |= {header_key(one.partition("=")[0]) for one in part.choices if "=" in one}
    tables = _all_tables(part.path, hints, named - {""})
    names, wanted = _choices(part, tables)
    tables = [
        one for one in tables if _key(one.name) in names or (not one.hidden and names <= {EVERY})
    ]
    for field, values in wanted.items():
        tables = _picked(tables, field, values)
    return [one for one in tables if len(one)] or tables[:1]


def open_table(source: Path, hints: Hints, useful: Callable[[Table], object]) -> Table:
    """The one sheet or layer that is `useful`, or together all that the user has picked."""
    part, tables = part_of(source), open_tables(source, hints)
    if not tables or not (tables[0].headers or tables[0].shapes is not None):
        raise InputError(
            f"{part.path} has no row of headers, or is empty. Head each column, as in: lat,lon,kg."
        )
    picked = any("=" not in one for one in part.choices) or part.path.suffix.lower() in (
        ".kml",
        ".kmz",
    )
    like_data = [
        one
        for one in tables
        if one.shapes is not None or sum(map(bool, map(meaning_of, one.headers))) > 1
    ]
    useful_ones = [one for one in tables if useful(one)] or [max(tables, key=len)]
    others = [one for one in like_data if all(one is not other for other in useful_ones)]
    if picked:  # but a layer of outlines or labels may come with one of bins
        useful_ones += [one for one in others if _kinds(one) == _kinds(useful_ones[0])]
    left = [one.name for one in others if all(one is not other for other in useful_ones)]
    tables = [replace(one, passed_over=left) for one in useful_ones]
    if not len(tables[0]):
        raise InputError(f"{part.path} has a header but no rows. Add the data.")
    if len(tables) > 1 and not picked:
        one, every = (as_typed(f"{part.path.name}#{name}") for name in (tables[0].name, EVERY))
        raise InputError(
            f"{part.path} has data in several sheets or layers: {_some([t.name for t in tables])}. "
            f"Pick one, as in {one}, or all with {every}."
        )
    return tables[0] if len(tables) == 1 else _joined(tables, part.path)


def _all_tables(path: Path, hints: Hints, named: Collection[str]) -> list[Table]:
    suffix = path.suffix.lower()
    if suffix not in GIS_SUFFIXES or suffix == ".json":
        content = read_bytes(path)
        if content.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError(f"{path} is an old or locked Excel file. Save it as .xlsx or CSV.")
        if content.startswith(b"PK\x03\x04"):
            return workbook_tables(content, path, named)
        text = decode(content, str(path), hints.encoding)
        if suffix not in (".json", ".jsonl", ".ndjson"):
            return [csv_table(text, path, named)]
        if (table := json_table(text, path, named)) is not None:
            return [table]
    from geocarp.inputs.tables.layers import layer_tables

    return layer_tables(path)


def _key(text: str) -> str:
    """Windows turns the slashes of a path, and so of what follows its #."""
    plain = " ".join(text.casefold().replace("\\", "/").split())
    return plain.removesuffix(".0") if plain.replace(".", "", 1).isdecimal() else plain


def _choices(part: Part, tables: list[Table]) -> tuple[set[str], dict[str, list[str]]]:
    """The sheets or layers that are named, and the values wanted of each field."""
    known = {EVERY, *(_key(one.name) for one in tables)}
    names, values = set(), []
    wanted: dict[str, list[str]] = {}
    for choice in part.choices:
        field, equals, value = choice.partition("=")
        if _key(choice) in known:
            names.add(_key(choice))
        elif equals:
            values = wanted.setdefault(
                next((one for one in wanted if _key(one) == _key(field)), field), []
            )
            values.append(value)
        elif values:  # the value itself holds a #
            values[-1] += f"#{choice}"
        else:
            others = [one.name for one in tables if one.name]
            advice = (
                f"It has {_some(others)}. " * bool(others) + "To pick rows, write #FIELD=VALUE."
            )
            raise InputError(f"{part.path} has no sheet or layer {choice[:40]!r}. {advice}")
    return names, wanted


def _picked(tables: list[Table], field: str, values: list[str]) -> list[Table]:
    """The rows that have any of these values."""
    columns = [(one, column) for one in tables if (column := one.find(field)) is not None]
    if tables and not columns:
        table = max(tables, key=len)
        raise InputError(
            f"{table.source} has no column {field[:40]!r} to pick rows by. {table.listing()}"
        )
    texts = [table.texts(column) for table, column in columns]
    keys = {text: _key(text) for text in dict.fromkeys(text for one in texts for text in one)}
    wanted = {_key(value): value for value in values}
    for key in sorted(wanted.keys() - keys.values()) if keys else ():
        (table, column), within = columns[0], [text for text in keys if key in keys[text]]
        close = min(within, key=len) if within else nearest_word(wanted[key], list(keys)[:5000])
        raise InputError(
            f"{table.source} has no row whose {table.headers[column]!r} is {wanted[key][:40]!r}. "
            "It has "
            f"{_some(list(keys))}. Did you mean {as_typed(table.picking(column, close))}?"
        )
    return [
        table.take([index for index, text in enumerate(own) if keys[text] in wanted])
        for (table, _), own in zip(columns, texts, strict=True)
    ]


def _some(names: list[str]) -> str:
    more = f" and {len(names) - MOST_SHOWN:,} more" * (len(names) > MOST_SHOWN)
    return ", ".join(repr(name[:30]) for name in names[:MOST_SHOWN]) + more


def _joined(tables: list[Table], path: Path) -> Table:
    first = tables[0]
    if any(one.crs != first.crs or one.units != first.units for one in tables):
        raise InputError(
            f"The parts of {path} differ in their units or coordinate systems. Pick one with #NAME."
        )
    keys = [[_column_key(header, table.headers) for header in table.headers] for table in tables]
    headers: dict[object, str] = {}
    for table, own in zip(tables, keys, strict=True):
        headers |= {
            key: header
            for key, header in zip(own, table.headers, strict=True)
            if key not in headers
        }
    rows: list[list[object]] = []
    for table, own in zip(tables, keys, strict=True):
        columns = [own.index(key) if key in own else None for key in headers]
        rows += [
            [None if at is None or at >= len(row) else row[at] for at in columns]
            for row in table.rows
        ]
    layers = [table.shapes for table in tables if table.shapes is not None]
    return replace(
        first,
        source=path.name,
        headers=list(headers.values()),
        labels=[f"{table.name} {label}" for table in tables for label in table.labels],
        rows=list(rows),
        shapes=np.concatenate(layers) if layers else None,
    )


def _column_key(header: str, all_headers: list[str]) -> object:
    """The same for 'lat' in one sheet and 'Latitude' in another."""
    roles = [
        (one.role, one.factor) if (one := meaning_of(text)) else None
        for text in (header, *all_headers)
    ]
    return roles[0] if roles[0] and roles.count(roles[0]) == 2 else header_key(header)


def _kinds(table: Table) -> set[int]:
    return (
        set() if table.shapes is None else set(shapely.get_dimensions(table.shapes).tolist()) - {-1}
    )
