"""A table, whatever file it came from."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geocarp.inputs.hints import as_typed
from geocarp.inputs.tables.words import header_key

Shapes = NDArray[np.object_]
"""Shapely geometries, or None."""
_GUARDED = re.compile(r"""'([-=+@].*)|="(.*)\"""", re.DOTALL)
_MISSING = re.compile(
    r"[-–—?.*]+|#?n[/.]? ?[ad]\.?|s/[di]|k\.? ?a\.?|nan|null|none|nil|unknown|tb[acd]|missing|tiada"
    r"|no data|not available|#(value|ref)!",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Table:
    name: str
    """Of the sheet or layer; empty where a file has no such parts."""
    source: str
    """As messages call it."""
    headers: list[str]
    labels: list[str]
    """For each row, such as 'row 7'."""
    rows: list[Sequence[object]]
    units: list[str] = field(default_factory=list)
    """What a row of units under the header says of each column."""
    shapes: Shapes | None = None
    crs: Any = None
    """Of the shapes, if the file states one."""
    delimiter: str = ""
    hidden: bool = False
    passed_over: Sequence[str] = ()
    """Other sheets or layers that look like data, and are not read."""

    def __len__(self) -> int:
        return len(self.rows)

    def cells(self, column: int, most: int | None = None) -> list[object]:
        """None where a cell is empty."""
        return [cleaned(row[column]) if column < len(row) else None for row in self.rows[:most]]

    def texts(self, column: int) -> list[str]:
        return [as_text(cell) for cell in self.cells(column)]

    def samples(self, column: int) -> list[object]:
        """A few of its first values."""
        for most in (50, None):
            if found := [cell for cell in self.cells(column, most) if not is_missing(cell)]:
                return found[:50]
        return []

    def find(self, header: str) -> int | None:
        """The column with this header, however it was typed."""
        for form in (str.strip, header_key):
            if form(header) and form(header) in (forms := [form(one) for one in self.headers]):
                return forms.index(form(header))
        return None

    def where(self, index: int, column: int) -> str:
        return f"{self.source}, {self.labels[index]}, column {self.headers[column]!r}"

    def take(self, indices: Sequence[int]) -> "Table":
        return replace(
            self,
            labels=[self.labels[index] for index in indices],
            rows=[self.rows[index] for index in indices],
            shapes=None if self.shapes is None else self.shapes[list(indices)],
        )

    def picking(self, column: int, value: object) -> str:
        """What to put after the file's name for the rows with this value."""
        return f"#{self.headers[column]}={as_text(value)[:60]}"

    def listing(self, first: Sequence[int] = (), most: int = 20) -> str:
        """The columns, each with a value. Those in `first` are shown however many there are."""
        filled = [one for one in range(len(self.headers)) if self.headers[one]]
        shown = sorted(list(dict.fromkeys([*first, *filled]))[:most])
        values = [as_text(next(iter(self.samples(one)), "empty")) for one in shown]
        parts = [
            f"{_short(self.headers[one], 30)} ({_short(value, 16)})"
            for one, value in zip(shown, values, strict=True)
        ]
        more = f", and {len(filled) - len(shown)} more" * (len(filled) > len(shown))
        garbled = " If they look garbled, give --encoding." * bool(
            re.search("[ˆ‚ƒ„†‡‰‹Œ\ufffd]", "".join(self.headers))
        )
        return f"Its columns: {', '.join(parts) or 'none'}{more}.{garbled}"

    def option(self, role: str, column: int) -> str:
        return f"--column {as_typed(f'{role}={self.headers[column][:60]}')}"


def _short(text: str, most: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 3] + "..."


def cleaned(cell: object) -> object:
    """None if empty, and without the marks that make a spreadsheet keep a cell as text."""
    if not isinstance(cell, str):
        return None if isinstance(cell, float) and math.isnan(cell) else cell
    text = cell.strip(" \t\n\u00a0\u200b\ufeff")
    if text[:1] in ("'", "=") and (guarded := _GUARDED.fullmatch(text)):
        text = guarded[1] or guarded[2]
    return text or None


def is_missing(cell: object) -> bool:
    """Whether it is empty, or says so: n/a, a dash."""
    return cell is None or (isinstance(cell, str) and bool(_MISSING.fullmatch(cell)))


def as_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return "" if cell is None else str(cell)
