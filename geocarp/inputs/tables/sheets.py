"""Finding the table in a CSV file, and in each sheet of a workbook, however it was saved."""

import csv
import io
import re
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from geocarp.errors import InputError
from geocarp.inputs.tables.headers import meaning_of
from geocarp.inputs.tables.numbers import is_number
from geocarp.inputs.tables.table import Table, as_text, cleaned, is_missing
from geocarp.inputs.tables.words import concepts, header_key
from geocarp.inputs.text import LARGEST_FILE

Row = tuple[int, Sequence[object]]
"""A row's number as a spreadsheet shows it, and its cells."""
HEADER_WITHIN = 50
"""Rows."""
_UNITS = {"kg", "tonnes", "tons", "pounds", "litres", "m3", "gallons", "degrees", "count", "number"}
_UNITS |= {"households", "people", "bins", "?t", "?l", "?m", "?metres", "?meters", "?pcs", "?units"}
_NUMBER = re.compile(r"(?!(19|20)\d\d$)[-+]?\d[\d.,]*")
"""A year is not one, since years head columns."""


def csv_table(text: str, path: Path, named: Collection[str]) -> Table:
    """`named` has the keys of the headers that the user has named."""
    csv.field_size_limit(max(LARGEST_FILE, csv.field_size_limit()))  # a cell may hold a polygon

    def fit(delimiter: str) -> tuple[float, ...]:
        head: list[Row] = []
        with suppress(InputError):
            head.extend(islice(_lines(text, delimiter, path), HEADER_WITHIN))
        if (at := _header_row(head, named)) is None:
            return ()
        header, sizes = head[at][1], [len(cells) for _, cells in head[at:] if any(cells)]
        regular = (sizes.count(len(header)) - 1) / len(sizes)
        return _score(header, named), len(header) > 1, regular, -at, len(header)

    delimiter = max(",;\t|", key=fit)
    return table_in(_lines(text, delimiter, path), "", path.name, named, delimiter)


def _lines(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text + "\n"), delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            if any(_swallows_rows(cell, cells, delimiter) for cell in cells if "\n" in cell):
                break
            yield number, cells
        else:
            return
    except csv.Error:
        number += 1
    raise InputError(
        f"{path}, row {number} has a quote that is never closed on its line. Remove the quote, or "
        "the line break in that cell."
    )


def _swallows_rows(cell: str, row: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines comes from a stray quote, and is no address or note."""
    if delimiter not in cell.partition("\n")[2]:
        return False
    if cell is row[-1] and (cell.endswith("\n") or cell.count(delimiter) > 3):
        return True
    whole_rows = cell.count(delimiter) == (len(row) - 1) * cell.count("\n")
    pieces = cell.replace("\n", delimiter).split(delimiter)
    return whole_rows and any(re.fullmatch(r"[-\d.,]+", piece.strip()) for piece in pieces)


def workbook_tables(content: bytes, path: Path, named: Collection[str]) -> list[Table]:
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs record the wrong size
            sheets = [
                (one, list(enumerate(one.iter_rows(values_only=True), 1)))
                for one in book.worksheets
            ]
    except Exception:  # a damaged workbook can fail in the zip, XML or cell layer, each its own way
        raise InputError(f"{path} is not a readable workbook. Save it as .xlsx or CSV.") from None
    return [
        replace(
            table_in(rows, one.title, f"{path.name}, sheet {one.title!r}", named),
            hidden=one.sheet_state != "visible",
        )
        for one, rows in sheets
    ]


def table_in(
    rows: Iterable[Row], name: str, source: str, named: Collection[str], delimiter: str = ""
) -> Table:
    """What lies under the header. With no header, it has no columns."""
    rest = iter(rows)
    head = list(islice(rest, HEADER_WITHIN))
    if (at := _header_row(head, named)) is None:
        return Table(name, source, [], [], [])
    header, above = head[at][1], head[at - 1][1] if at else ()
    headers = [as_text(cleaned(cell)) for cell in header]
    if len(_filled(above)) > 1:  # a header of two rows, with cells merged down
        headers = [own or "".join(_filled(above[k : k + 1])) for k, own in enumerate(headers)]
    table = Table(name, source, headers, [], [], delimiter=delimiter)
    for number, cells in chain(head[at + 1 :], rest):
        if delimiter and len(cells) > len(header) and _filled(cells[len(header) :]):
            raise InputError(
                f"{source}, row {number} has more cells than the header. Put quotes around "
                f"values that hold {delimiter!r}, or use a point for decimals."
            )
        if cells == header or all(is_missing(cleaned(cell)) for cell in cells):
            continue
        table.labels.append(f"row {number}")
        table.rows.append(cells)
    if len(table) > 1 and (_holds_units(table.rows[0]) or _has_words_for_numbers(*table.rows[:2])):
        units = [as_text(cleaned(cell)) for cell in table.rows[0]]
        return replace(table.take(range(1, len(table))), units=units)
    return table


def _filled(cells: Sequence[object]) -> list[str]:
    return [text for cell in cells if (text := as_text(cleaned(cell)))]


def _header_row(head: list[Row], named: Collection[str]) -> int | None:
    """The row with the most headers that are known; else the first wide row of words."""
    filled = [_filled(cells) for _, cells in head]
    worded = [
        at for at, cells in enumerate(filled) if cells and not any(map(_NUMBER.fullmatch, cells))
    ]
    widest = max(map(len, filled), default=0)
    rows = [at for at, cells in enumerate(filled) if at in worded or _score(cells, named) > 4]
    best = max(
        rows,
        key=lambda at: (_score(filled[at], named), 2 * len(filled[at]) > widest, -at),
        default=None,
    )
    # A row of units can look more like a header than the header above it.
    under_one = (
        best is not None
        and best - 1 in worded
        and len(filled[best - 1]) >= max(2, len(filled[best]))
    )
    return best - 1 if best and under_one and _holds_units(head[best][1]) else best


def _score(cells: Sequence[object], named: Collection[str]) -> float:
    """Nothing for a single known word, which a title or a row of data may also hold."""
    texts = [text for text in _filled(cells) if len(text) < 200]
    meanings = sorted(filter(None, map(meaning_of, texts)))
    known = {one.role: one.sureness for one in meanings}
    given = {header_key(text) for text in texts}.intersection(named)
    return (sum(known.values()) + 5 * len(given)) * (len(known) + 2 * len(given) > 1)


def _holds_units(cells: Sequence[object]) -> bool:
    texts = [text for text in _filled(cells) if text.strip("-–()[] ")]
    units = [text for text in texts if "°" in text or not _UNITS.isdisjoint(concepts(text[:200]))]
    numbers = any(
        re.search(r"\d", re.sub(r"(?i)m3|wgs ?84|epsg:? ?\d+", "", text)) for text in texts
    )
    return bool(units) and not numbers and 3 * len(units) >= len(texts)


def _has_words_for_numbers(first: Sequence[object], second: Sequence[object]) -> bool:
    """Whether a row describes its columns, as the next one shows."""
    pairs = [(cleaned(one), other) for one, other in zip(first, second, strict=False)]
    above = [one for one, other in pairs if is_number(cleaned(other))]
    words = all(isinstance(one, str) and not is_missing(one) for one in above)
    plain = len(above) > 1 or (len(above) == 1 and str(above[0])[:1] in "([")
    return words and plain and not any(re.search(r"\d", text) for text in _filled(first))
