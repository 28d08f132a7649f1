"""Telling rows of totals from rows of data."""

import math
import re

import numpy as np

from geocarp.arrays import Flags, Floats
from geocarp.inputs.tables.table import Table, as_text, cleaned
from geocarp.inputs.tables.words import concepts

_QUALIFIERS = {"?grand", "?sub", "?general", "?geral", "?besar", "?keseluruhan", "?overall", "?all"}
_QUALIFIERS |= {
    "kg",
    "tonnes",
    "litres",
    "households",
    "people",
    "bins",
    "waste",
    "weight",
    "filler",
}
_SUMMARIES = {
    "total",
    "?subtotal",
    "?gesamtergebnis",
    "?zwischensumme",
    "?average",
    "?mean",
    "?promedio",
}


def total_rows(table: Table, amounts: Floats, placed: Flags, named: Flags) -> list[int]:
    """A row is a total if it speaks of one and holds the sum of other rows.

    If it is not `placed`, by a position or a date, then either will do: a cell that says just
    'Total', or the sum in a row that is not `named` and has no label or id at all.
    """
    found: list[int] = []
    running = section = rows_in_section = 0.0
    values, whole = np.nan_to_num(amounts).tolist(), float(np.nansum(amounts))
    for index, (value, has_place) in enumerate(zip(values, placed.tolist(), strict=True)):
        sums = (running, section, whole - value) if index else (whole - value,)
        adds_up = value > 0 and any(math.isclose(value, one, rel_tol=0.002) for one in sums)
        if adds_up or not has_place:
            cells = [cleaned(cell) for cell in table.rows[index]]
            labels = [
                set(concepts(one)) - _QUALIFIERS
                for one in cells
                if isinstance(one, str) and _may_be_label(one)
            ]
            says_so, hints = (
                any(words and words <= _SUMMARIES for words in labels),
                any(words & _SUMMARIES for words in labels),
            )
            sums_up_several = adds_up and rows_in_section > 1
            bare = (
                not labels and not named[index] and cells[:1] in ([None], [value], [as_text(value)])
            )
            if (hints and adds_up and (sums_up_several or found or not has_place)) or (
                not has_place and (says_so or (bare and sums_up_several))
            ):
                found.append(index)
                section = rows_in_section = 0
                continue
        running, section, rows_in_section = running + value, section + value, rows_in_section + 1
    return found


def _may_be_label(text: str) -> bool:
    return len(text) < 60 and re.search(r"[^\W\d]", text) is not None
