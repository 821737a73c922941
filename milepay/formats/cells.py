"""Writing cells so that a spreadsheet shows users' text, and never runs it."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from openpyxl import Workbook
    from openpyxl.cell import Cell
    from openpyxl.worksheet.worksheet import Worksheet

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def sheet_cell(sheet: Worksheet, value: object) -> Cell:
    """A cell for ``sheet.append``, in which text such as ``=1+1`` or ``#N/A`` stays text."""
    from openpyxl.cell import WriteOnlyCell

    if not isinstance(value, str):
        return WriteOnlyCell(sheet, value)
    cell = WriteOnlyCell(sheet, NOT_IN_XML.sub("\ufffd", value))
    cell.data_type = "s"
    if value.startswith(FORMULA_STARTS):
        cell.quotePrefix = True  # so that it is still text after someone edits it
    return cell


def append_row(sheet: Worksheet, values: Iterable[object]) -> list[Cell]:
    """Add a row to an ordinary or a write-only sheet, and return its cells."""
    cells = [sheet_cell(sheet, value) for value in values]
    sheet.append(cells)
    return cells


def workbook_bytes(book: Workbook) -> bytes:
    """The file of a workbook, made in memory.

    openpyxl's own ``save`` puts each sheet in a temporary file. If a disk fills up, its half-closed writers
    then print tracebacks that no caller can catch.
    """
    from openpyxl.drawing.spreadsheet_drawing import SpreadsheetDrawing
    from openpyxl.worksheet._writer import WorksheetWriter
    from openpyxl.writer.excel import ExcelWriter

    class InMemory(ExcelWriter):  # type: ignore[misc]
        def write_worksheet(self, sheet: Worksheet) -> None:
            sheet._drawing = SpreadsheetDrawing()
            sheet._drawing.charts, sheet._drawing.images = sheet._charts, sheet._images
            writer = WorksheetWriter(sheet, io.BytesIO())
            writer.write()
            sheet._rels = writer._rels
            self._archive.writestr(sheet.path[1:], writer.read())
            self.manifest.append(sheet)

    content = io.BytesIO()
    InMemory(book, zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED)).save()
    return content.getvalue()


def csv_cell(value: object) -> object:
    """A value for ``csv.writer``. Text that a spreadsheet would run gets a leading apostrophe."""
    return f"'{value}" if isinstance(value, str) and value.startswith(FORMULA_STARTS) else value
