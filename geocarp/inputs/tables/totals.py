"""Telling rows of totals from rows of data."""

import math
import re

import numpy as np

from geocarp.arrays import Flags, Floats
from geocarp.inputs.tables.table import Table, cleaned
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
_OTHER_SUMMARIES = {
    "?subtotal",
    "?gesamtergebnis",
    "?zwischensumme",
    "?average",
    "?mean",
    "?promedio",
}


def total_rows(table: Table, amounts: Floats, placed: Flags, named: Flags) -> list[int]:
    """A row that is `placed`, by a position or a date, is data whatever it is called.

    Any other is a total if a cell says just that; or if it holds the sum of other rows, and either
    speaks of a total or is not `named` at all.
    """
    found, running, section = [], 0.0, 0.0
    values, whole, rows_in_section = np.nan_to_num(amounts).tolist(), float(np.nansum(amounts)), 0
    for index, (value, is_data) in enumerate(zip(values, placed.tolist(), strict=True)):
        if not is_data:
            texts = (cleaned(cell) for cell in table.rows[index])
            labels = [
                set(concepts(text))
                for text in texts
                if isinstance(text, str) and _may_be_label(text)
            ]
            sums = (running, section, whole - value) if index else (whole - value,)
            adds_up = value > 0 and any(math.isclose(value, one, rel_tol=0.002) for one in sums)
            says_so = any(
                words - _QUALIFIERS <= {"total"} | _OTHER_SUMMARIES and words - _QUALIFIERS
                for words in labels
            )
            hints = any("total" in words or words & _OTHER_SUMMARIES for words in labels)
            if says_so or (adds_up and (hints or (not named[index] and rows_in_section > 1))):
                found.append(index)
                section, rows_in_section = 0.0, 0
                continue
        running, section, rows_in_section = running + value, section + value, rows_in_section + 1
    return found


def _may_be_label(text: str) -> bool:
    return len(text) < 60 and re.search(r"[^\W\d]", text) is not None
