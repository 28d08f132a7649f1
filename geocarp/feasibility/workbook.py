"""study.xlsx."""

import io
import tempfile
from collections.abc import Mapping, Sequence

import openpyxl
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from geocarp.errors import GeocarpError
from geocarp.render.exports.xml_text import NOT_IN_XML

Table = tuple[Sequence[str], Sequence[Sequence[object]]]
"""A header and rows."""


def workbook(sheets: Mapping[str, Table]) -> bytes:
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, (header, rows) in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "B2"
        for row, values in enumerate([header, *rows], 1):
            for column, value in enumerate(values, 1):
                if isinstance(value, str) and value:
                    cell = sheet.cell(row, column, NOT_IN_XML.sub(" ", value))
                    cell.data_type = "s"  # or text that begins with = would be a formula
                elif value != "":
                    sheet.cell(row, column, value)
        for column, name in enumerate(header):
            sheet.cell(1, column + 1).font = Font(bold=True)
            longest = max(len(str(value)) for value in [name, *(row[column] for row in rows[:200])])
            sheet.column_dimensions[get_column_letter(column + 1)].width = min(50, longest + 2)
    content = io.BytesIO()
    try:
        book.save(content)
    except OSError as error:  # openpyxl writes each sheet to a temporary file first
        raise GeocarpError(
            f"Cannot make the workbook in {tempfile.gettempdir()} ({error.strerror or error}). "
            "Free some space there, and run again. Earlier files are unchanged."
        ) from None
    return content.getvalue()
