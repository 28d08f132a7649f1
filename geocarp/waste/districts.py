"""Giving the rows of a census or a list of wards the outlines that the boundary has for them."""

from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geocarp.inputs.areas import read_outlines
from geocarp.inputs.parts import part_of
from geocarp.inputs.tables.columns import Columns
from geocarp.inputs.tables.positions import Positions
from geocarp.inputs.tables.words import header_key


def district_outlines(columns: Columns, boundary: Path) -> Positions | None:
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
                    fields[header_key(header)][header_key(text)].append(shape)
    best: tuple[int, int, int, str] = 0, 0, 0, ""
    for at in [stated.at] if stated else range(len(table.headers)):
        names = Counter(map(header_key, table.texts(at)))
        for field, outlines in fields.items():
            shared = [name for name in outlines if names[name] == 1]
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
        if parts := fields[field].get(header_key(text)):
            shapes[index] = shapely.GeometryCollection(parts) if len(parts) > 1 else parts[0]
        else:
            faults[index] = f"the boundary has no district {text[:40]!r}"
    return Positions(shapes, faults, {"zone": at})
