"""Opening any of the user's tables and GIS files, and taking the part of it that they name."""

from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path

import numpy as np

from geocarp.errors import InputError
from geocarp.inputs.hints import Hints, as_typed
from geocarp.inputs.option_values import nearest_word
from geocarp.inputs.parts import GIS_SUFFIXES, Part, part_of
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
    tables = [one for one in tables if useful(one)] or [max(tables, key=len)]
    if not len(tables[0]):
        raise InputError(f"{part.path} has a header but no rows. Add the data.")
    picked = any("=" not in one for one in part.choices)
    if len(tables) > 1 and not picked and part.path.suffix.lower() not in (".kml", ".kmz"):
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
    headers = list(
        {header_key(one): one for table in tables[::-1] for one in table.headers}.values()
    )
    headers.sort(key=lambda one: (first.find(one) is None, first.find(one) or 0))
    rows: list[list[object]] = []
    for table in tables:
        columns = [table.find(header) for header in headers]
        rows += [
            [None if at is None or at >= len(row) else row[at] for at in columns]
            for row in table.rows
        ]
    layers = [table.shapes for table in tables if table.shapes is not None]
    return replace(
        first,
        source=path.name,
        headers=headers,
        labels=[f"{table.name} {label}" for table in tables for label in table.labels],
        rows=list(rows),
        shapes=np.concatenate(layers) if layers else None,
    )
