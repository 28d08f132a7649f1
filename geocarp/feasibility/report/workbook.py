"""study.xlsx."""

import datetime
import io
from collections.abc import Mapping, Sequence
from typing import Any

import xlsxwriter

from geocarp.feasibility.report.cost_sheet import Cell
from geocarp.render.exports.xml_text import NOT_IN_XML

Table = tuple[Sequence[str], Sequence[Sequence[object]]]
"""A header and rows."""
_STYLES = {
    "heading": {"bold": True, "bottom": 1, "text_wrap": True, "valign": "top"},
    "input": {"bg_color": "#fff3c4", "font_color": "#0033cc"},
    "amount": {"num_format": "#,##0.00"},
    "total": {"num_format": "#,##0.00", "bold": True, "top": 1},
}


def as_cells(table: Table) -> list[list[Cell]]:
    return [
        [Cell(name, style="heading") for name in table[0]],
        *([*map(Cell, row)] for row in table[1]),
    ]


def workbook(sheets: Mapping[str, list[list[Cell]]]) -> bytes:
    with xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        book.set_properties(
            {"created": datetime.datetime(2000, 1, 1)}
        )  # the same study, the same bytes
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 1)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    _write(sheet, row, column, cell, styles.get(cell.style))
            for column, name in enumerate(rows[0]):
                values = [cell.value for own in rows[1:200] for cell in own[column : column + 1]]
                texts = [len(value) for value in values if isinstance(value, str)]
                sheet.set_column(
                    column, column, min(50, 2 + max(15, min(24, len(str(name.value))), *texts))
                )
    return content.getvalue()


def _write(sheet: Any, row: int, column: int, cell: Cell, style: Any) -> None:
    if cell.formula:
        sheet.write_formula(row, column, f"={cell.formula}", style, cell.value)
    elif isinstance(cell.value, str) and cell.value:  # which stays text, even if it begins with =
        sheet.write_string(row, column, NOT_IN_XML.sub(" ", cell.value), style)
    else:
        sheet.write(row, column, cell.value, style)
