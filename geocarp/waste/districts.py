"""Giving the rows of a census or a list of wards the outlines that the boundary has for them."""

from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocarp.inputs.areas import read_outlines
from geocarp.inputs.hints import as_typed
from geocarp.inputs.parts import part_of
from geocarp.inputs.tables.columns import Columns
from geocarp.inputs.tables.positions import Positions
from geocarp.inputs.tables.words import header_key
from geocarp.progress import Reporter


def district_outlines(columns: Columns, boundary: Path, report: Reporter) -> Positions | None:
    """By the column and field that pair off the most rows and polygons, if any do.

    The field must tell most of the file's polygons apart. Numbers may agree by chance, so they
    count only under the same header. A column that the user names as the `zone` needs neither.
    """
    table, stated = columns.table, columns.get("zone")
    fields: dict[str, dict[str, list[BaseGeometry]]] = defaultdict(lambda: defaultdict(list))
    part = part_of(boundary)
    unpicked = part._replace(choices=tuple(one for one in part.choices if "=" not in one))
    for layer, shapes in read_outlines(unpicked.at(part.path), columns.hints, gaps=True):
        for at, header in enumerate(layer.headers):
            texts = layer.texts(at)
            for text, shape in (
                zip(texts, shapes, strict=True)
                if stated or 2 * len(set(texts)) >= len(texts)
                else ()
            ):
                if header_key(text) and shape is not None:
                    fields[header_key(header)][_key(text)].append(shape)
    best: tuple[int, int, int, str] = 0, 0, 0, ""
    for at in [stated.at] if stated else range(len(table.headers)):
        names = set(map(_key, table.texts(at)))
        for field, outlines in fields.items():
            shared = [name for name in outlines if name in names]
            by_chance = (
                all(map(str.isdecimal, shared))
                and not stated
                and field != header_key(table.headers[at])
            )
            best = best if by_chance else max(best, (len(shared), len(outlines), at, field))
    if not best[0]:
        return None
    _, _, at, field = best
    texts, shapes = table.texts(at), np.full(len(table), None)
    faults = {}
    for index, text in enumerate(texts):
        if parts := fields[field].get(_key(text)):
            shapes[index] = shapely.GeometryCollection(parts) if len(parts) > 1 else parts[0]
        else:
            faults[index] = f"the boundary has no district {text[:40]!r}"
    _question_pairing(columns, at, boundary, field, report)
    return Positions(shapes, faults, {"zone": at})


def _key(text: str) -> str:
    """A spreadsheet drops the zeros in front of a code."""
    return header_key(text).lstrip("0") or header_key(text)


def _question_pairing(
    columns: Columns, at: int, boundary: Path, field: str, report: Reporter
) -> None:
    table = columns.table
    keys = [_key(text) for text in table.texts(at)]
    name, count = Counter(filter(None, keys)).most_common(1)[0]
    if count > 1:
        twins = table.take([index for index, key in enumerate(keys) if key == name])
        differing = [one for one in range(len(table.headers)) if len(set(twins.texts(one))) > 1]
        advice = "".join(
            f" To pick some, add {as_typed(twins.picking(one, twins.cells(one)[-1]))} to its name."
            for one in differing[:1]
        )
        report.warn(
            f"{table.source} has {count} rows for {twins.texts(at)[0]!r}, which are added "
            f"up.{advice}"
        )
    known = set(keys)
    lacking = [
        text
        for layer, _ in read_outlines(boundary, columns.hints, gaps=True)
        for own, header in enumerate(layer.headers)
        if header_key(header) == field
        for text in layer.texts(own)
        if _key(text) not in known
    ]
    if lacking:
        report.warn(
            f"Districts of the boundary that {table.source} has no row for, and that get no "
            f"waste: {len(lacking):,} ({', '.join(lacking[:5])})."
        )
