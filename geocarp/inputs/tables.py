"""Finding a table in a CSV file or a workbook, however it was saved."""

import csv
import io
import math
import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from geocarp.errors import InputError
from geocarp.inputs.text import decode, read_bytes

Row = tuple[int, Sequence[object]]
"""A row's number as a spreadsheet shows it, and its cells."""
HEADER_WITHIN = 50
"""Rows."""


@dataclass(frozen=True)
class Table:
    """The columns that were asked for, by meaning."""

    source: str
    rows: list[int]
    headers: dict[str, str]
    columns: dict[str, list[object]]
    delimiter: str
    other_headers: list[str]

    def where(self, index: int, meaning: str) -> str:
        return f"{self.source}, row {self.rows[index]}, column {self.headers[meaning]!r}"


@dataclass(frozen=True)
class Wanted:
    """Which columns to look for."""

    spellings: Mapping[str, Sequence[str]]
    """For each meaning its usual headers, the surest first, as `header_key` writes them."""
    enough: Callable[[set[str]], bool]
    advice: str


def header_key(cell: object) -> str:
    plain = unicodedata.normalize("NFKD", str(cell)).casefold()
    return "".join(letter for letter in plain if letter.isalnum())


def read_table(path: Path, wanted: Wanted, encoding: str | None) -> Table:
    content = read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or locked Excel file. Save it as .xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        sheets = _sheets(content, path)
        found = [find_table(rows, wanted, f"{path.name}, sheet {name!r}") for name, rows in sheets]
        tables = [table for table in found if table]
        if len(tables) > 1:
            raise InputError(f"{tables[0].source} and {tables[1].source} both hold data. Keep one.")
    else:
        text = decode(content, str(path), encoding)
        options = (find_table(_lines(text, d, path), wanted, path.name, d) for d in ",;\t|")
        tables = [table for table in options if table]
    if not tables:
        raise InputError(f"{path} has no header row that geocarp knows. {wanted.advice}")
    return max(tables, key=lambda table: len(table.columns))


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


def _sheets(content: bytes, path: Path) -> list[tuple[str, list[Row]]]:
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in visible:
                sheet.reset_dimensions()  # some programs record the wrong size
            return [
                (one.title, list(enumerate(one.iter_rows(values_only=True), 1))) for one in visible
            ]
    except Exception:  # a damaged workbook can fail in the zip, XML or cell layer, each its own way
        raise InputError(f"{path} is not a readable workbook. Save it as .xlsx or CSV.") from None


def find_table(
    rows: Iterable[Row], wanted: Wanted, source: str, delimiter: str = ""
) -> Table | None:
    """The table under the first row that holds enough of the wanted headers."""
    rest = iter(rows)
    for number, header in rest:
        keys = [header_key(cell) for cell in header]
        positions = {
            meaning: keys.index(spelling)
            for meaning, spellings in wanted.spellings.items()
            for spelling in reversed(spellings)
            if spelling in keys
        }
        if wanted.enough(set(positions)):
            break
        if number > HEADER_WITHIN:
            return None
    else:
        return None
    for position in positions.values():
        if keys.count(keys[position]) > 1:
            raise InputError(
                f"{source}, row {number}: two columns are {header[position]!r}. Keep one."
            )
    headers = {meaning: str(header[position]).strip() for meaning, position in positions.items()}
    others = [
        str(cell).strip() for k, cell in enumerate(header) if cell and k not in positions.values()
    ]
    table = Table(source, [], headers, {meaning: [] for meaning in positions}, delimiter, others)
    for number, raw in rest:
        cells = [_cleaned(cell) for cell in raw]
        if delimiter and any(cell is not None for cell in cells[len(header) :]):
            raise InputError(
                f"{source}, row {number} has more cells than the header. Put quotes around "
                f"values that hold {delimiter!r}, or use a point for decimals."
            )
        if any(cell is not None for cell in cells) and raw != header:
            table.rows.append(number)
            for meaning, position in positions.items():
                table.columns[meaning].append(cells[position] if position < len(cells) else None)
    return table


_GUARDED = re.compile(r"""'([-=+@].*)|="(.*)\"""", re.DOTALL)


def _cleaned(cell: object) -> object:
    """None if empty, and without the marks that make a spreadsheet keep a cell as text."""
    if not isinstance(cell, str):
        return None if isinstance(cell, float) and math.isnan(cell) else cell
    text = cell.strip(" \t\n\u00a0\u200b\ufeff")
    if text[:1] in ("'", "=") and (guarded := _GUARDED.fullmatch(text)):
        text = guarded[1] or guarded[2]
    return text or None
