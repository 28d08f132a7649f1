"""Numbers in table cells, with whichever decimal mark the table uses."""

import math
import re
from collections.abc import Iterable
from numbers import Real

import numpy as np

from geocarp.arrays import Floats
from geocarp.errors import InputError
from geocarp.inputs.coordinates import parse_angle, tidy
from geocarp.inputs.tables import Table

_PLAIN = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_IN_DOUBT = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}


def decimal_mark(table: Table, meanings: Iterable[str], stated: str | None) -> str | None:
    """The mark that the first of these columns to show one leaves no doubt about."""
    if stated:
        return "." if stated == "point" else ","
    for meaning in meanings:
        for cell in table.columns.get(meaning, ()):
            if isinstance(cell, str) and not _IN_DOUBT.fullmatch(cell):
                marks = [mark for mark in ".," if _value(cell, mark) is not None]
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


def quantities(table: Table, meaning: str, mark: str | None) -> Floats:
    """A column's numbers, NaN where a cell is empty."""
    values = np.full(len(table.rows), np.nan)
    for index, cell in enumerate(table.columns.get(meaning, ())):
        if cell is None:
            continue
        value = float(cell) if isinstance(cell, Real) and not isinstance(cell, bool) else None
        if isinstance(cell, str):
            text = re.sub(r"\s*kg$", "", cell, flags=re.IGNORECASE) if meaning == "kg" else cell
            safe = table.delimiter == "," and "," not in text
            if mark is None and _IN_DOUBT.fullmatch(text) and not safe:
                raise InputError(
                    f"{table.where(index, meaning)}: {cell!r} may be a decimal or in thousands. "
                    "Give --decimal point or --decimal comma."
                )
            value = _value(text, mark or ".")
        if value is None or not math.isfinite(value):
            raise InputError(
                f"{table.where(index, meaning)}: {str(cell)[:40]!r} is not a number like the "
                "others. Correct it, or empty the cell."
            )
        values[index] = value
    return values


def degrees(table: Table, meaning: str) -> Floats:
    """A column of latitudes or longitudes, in which no mark can mean thousands."""
    values = np.full(len(table.rows), np.nan)
    for index, cell in enumerate(table.columns.get(meaning, ())):
        if cell is None:
            continue
        text = str(cell).replace(",", ".")
        try:
            values[index] = float(text) if _PLAIN.fullmatch(text) else parse_angle(text)[0]
        except ValueError:
            raise InputError(
                f"{table.where(index, meaning)}: {str(cell)[:40]!r} is not a coordinate. "
                "Write it in degrees, such as 1.4927."
            ) from None
    return values
