"""Numbers in table cells, with whichever decimal mark the table uses."""

import math
import re
from collections.abc import Iterable
from numbers import Real

import numpy as np

from geocarp.arrays import Floats
from geocarp.errors import InputError
from geocarp.inputs.coordinates import parse_angle, tidy
from geocarp.inputs.tables.table import Table, is_missing
from geocarp.inputs.tables.words import concepts

_PLAIN = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_IN_DOUBT = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}


_KINDS = {
    "kg": "kg",
    "t": "tonnes",
    "to": "tonnes",
    "lb": "pounds",
    "m3": "m3",
    "m³": "m3",
    "ga": "gallons",
}
_KINDS |= dict.fromkeys(("l", "lt", "li"), "litres")
"""By the first letters of a unit."""
_UNIT = re.compile(
    r"(?<=\d)\s*(kg|t|tonnes?|lbs?|l|lts?|ltrs?|lit(?:re|er|ro)s?|m3|m³|gal)\.?$", re.IGNORECASE
)


def unit_of(cell: object) -> str:
    """The unit in a cell such as '240 L', if it has one."""
    found = _UNIT.search(cell) if isinstance(cell, str) and is_number(cell) else None
    return found[1].lower() if found else ""


def is_number(cell: object) -> bool:
    if isinstance(cell, str):
        return any(_value(_UNIT.sub("", cell[:40]), mark) is not None for mark in ".,")
    return isinstance(cell, Real) and not isinstance(cell, bool)


def decimal_mark(table: Table, columns: Iterable[int], stated: str | None) -> str | None:
    """The mark that the first of these columns to show one leaves no doubt about."""
    if stated:
        return "." if stated == "point" else ","
    for column in columns:
        for cell in dict.fromkeys(cell for cell in table.cells(column) if isinstance(cell, str)):
            if not _IN_DOUBT.fullmatch(text := _UNIT.sub("", cell)):
                marks = [mark for mark in ".," if _value(text, mark) is not None]
                if len(marks) == 1:
                    return marks[0]
    return None


def _value(text: str, mark: str) -> float | None:
    if not text.isascii():
        text = tidy(text)
    if _GROUPED[mark].fullmatch(text):
        text = re.sub(rf"[^-+\d{mark}]", "", text)
    elif mark == "," and "." in text:
        return None
    text = text.replace(",", ".") if mark == "," else text
    return float(text) if _PLAIN.fullmatch(text) else None


def numbers(table: Table, column: int, mark: str | None) -> tuple[Floats, dict[int, object]]:
    """A column's numbers, NaN where a cell has none; and the cells that hold something else."""
    known: dict[str, float | None] = {}
    values, others = np.full(len(table), np.nan), {}
    for index, cell in enumerate(table.cells(column)):
        value = (
            float(cell)
            if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < 1e300
            else None
        )
        if isinstance(cell, str):
            if cell not in known:
                text = _UNIT.sub("", cell)
                if (
                    mark is None
                    and _IN_DOUBT.fullmatch(text)
                    and (table.delimiter != "," or "," in text)
                ):
                    raise InputError(
                        f"{table.where(index, column)}: {cell!r} may be a decimal or in thousands. "
                        "Give --decimal point or --decimal comma."
                    )
                known[cell] = _value(text, mark or ".")
            value = known[cell]
        if value is not None and math.isfinite(value):
            values[index] = value
        elif not is_missing(cell):
            others[index] = cell
    return values, others


def quantities(table: Table, column: int, mark: str | None, least: float = 0) -> Floats:
    """As `numbers`, for a column in which nothing else may stand, and all in one unit."""
    values, others = numbers(table, column, mark)
    for index, cell in others.items():
        raise InputError(
            f"{table.where(index, column)}: {str(cell)[:40]!r} is not a number like the "
            "others. Correct it, or empty the cell."
        )
    for index in np.flatnonzero((values < least) | (values > 1e9))[:1].tolist():
        raise InputError(
            f"{table.where(index, column)}: {values[index]:g} should be from 0 to 1e9. Correct it."
        )
    cells = table.cells(column)
    with_units = [
        cell
        for cell in dict.fromkeys(c for c in cells if isinstance(c, str) and not c[-1].isdigit())
        if unit_of(cell)
    ]
    stated = {word for word in concepts(table.headers[column]) if word in _KINDS.values()}
    for cell in with_units:
        kind = _KINDS[unit_of(cell)[:2]]
        if kind not in (stated := stated or {kind}):
            raise InputError(
                f"{table.where(cells.index(cell), column)}: {cell!r} is in another unit than its "
                "column. Convert it."
            )
    return values


def degrees(table: Table, column: int) -> tuple[Floats, dict[int, object]]:
    """As `numbers`, for latitudes or longitudes, in which no mark can mean thousands."""
    values, others = np.full(len(table), np.nan), {}
    for index, cell in enumerate(table.cells(column)):
        text = str(cell).replace(",", ".")
        try:
            values[index] = float(text) if _PLAIN.fullmatch(text) else parse_angle(text)[0]
        except ValueError:
            if not is_missing(cell):
                others[index] = cell
    return values, others


def mark_of_whole_numbers(table: Table, column: int) -> str | None:
    """The decimal mark that a column of whole numbers implies by its mark for thousands."""
    texts = {_UNIT.sub("", cell) for cell in table.cells(column) if isinstance(cell, str)}
    marked = [text for text in texts if "." in text or "," in text]
    if not all(map(_IN_DOUBT.fullmatch, marked)):
        return None
    return {",": ".", ".": ","}.get("".join({text[-4] for text in marked}))
