"""An XLS workbook as grids. xlrd reads it a sheet at a time, and shows errors and number formats."""

import io
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from milepay.formats.currencies import of_number_format
from milepay.formats.sheets import grids
from milepay.formats.sheets.archives import as_workbook
from milepay.formats.sheets.grids import Grid, Merge, Row, Structure
from milepay.instances import limits
from milepay.instances.data.validation import refuse_above

BLANK = (0, 6)  # xlrd's types of a cell with nothing, and with only a format
ELAPSED_FORMATS = ("[h", "[m]", "[mm]", "[s")


def xls_grids(content: bytes, shows_errors: bool) -> list[Grid]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,  # or one far cell makes a vast rectangle
        ignore_workbook_corruption=True,  # libraries that export XLS often lay its sectors out wrongly
    )

    def number_format(cell: Any) -> str:
        key = book.xf_list[cell.xf_index].format_key if 0 <= cell.xf_index < len(book.xf_list) else None
        return (book.format_map[key].format_str or "") if key in book.format_map else ""

    def value(cell: Any) -> Any:
        match cell.ctype:
            case xlrd.XL_CELL_ERROR:
                return xlrd.error_text_from_code.get(cell.value, "#N/A") if shows_errors else None
            case xlrd.XL_CELL_BOOLEAN:
                return bool(cell.value)
            case xlrd.XL_CELL_DATE | xlrd.XL_CELL_NUMBER if (
                number_format(cell).lower().startswith(ELAPSED_FORMATS)
            ):
                return timedelta(seconds=round(cell.value * 86_400))
            case xlrd.XL_CELL_DATE if 0 <= cell.value < (datetime.max - datetime(1904, 1, 1)).days:
                moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
                return moment.time() if cell.value < 1 else moment
        return grids.as_in_xlsx(cell.value)

    def grid(number: int) -> Grid:
        sheet, structure, rows = book.sheet_by_index(number), Structure(), []
        sizes.append(sum(map(sheet.row_len, range(sheet.nrows))))
        refuse_above(sum(sizes), limits.VALUES, "cells")
        for top, bottom, left, right in sheet.merged_cells:
            structure.merges.append(Merge(left, top + 1, bottom, right - left))
        for at in range(sheet.nrows):
            types = sheet.row_types(at)
            cells = {c: sheet.cell(at, c) for c, kind in enumerate(types) if kind not in BLANK}
            values = [value(cells[c]) if c in cells else None for c in range(max(cells, default=-1) + 1)]
            if row := grids.trimmed(at + 1, values):
                marks = {c: of_number_format(number_format(cell)) for c, cell in cells.items()}
                numbers = {c: mark for c, mark in marks.items() if mark and types[c] == xlrd.XL_CELL_NUMBER}
                rows.append(row._replace(currencies=numbers))
        book.unload_sheet(number)
        return Grid(sheet.name, partial(_copies, structure, rows), is_hidden=bool(sheet.visibility))

    sizes: list[int] = []
    return [grid(number) for number in range(book.nsheets)]


def _copies(structure: Structure, rows: list[Row]) -> Iterator[Row]:
    """Those who read a grid may change its cells."""
    with as_workbook("XLS"):
        yield from structure.applied(row._replace(cells=list(row.cells)) for row in rows)
