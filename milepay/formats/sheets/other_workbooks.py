"""XLS, XLSB and ODS workbooks as grids. python-calamine reads their values.

It holds each sheet as a full rectangle, so the extent is measured first. The same pass finds the merged
cells and row groups, which it leaves out.
"""

import io
import re
import struct
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from functools import partial
from typing import Any
from xml.parsers import expat

from milepay.formats.sheets import grids
from milepay.formats.sheets.archives import as_workbook
from milepay.formats.sheets.grids import Grid, Merge, Row, Structure, Unsaved
from milepay.instances import limits
from milepay.instances.data.validation import refuse_above

XLSB_ROW, XLSB_VALUES, XLSB_MERGE = 0, range(2, 12), 176  # types of record


def calamine_grids(content: bytes, parts: Mapping[str, bytes], kind: str) -> list[Grid]:
    from python_calamine import CalamineWorkbook

    ods = _OdsSurvey(parts.get("content.xml"))
    structures = ods.sheets or _xlsb_structures(parts)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def rows(number: int) -> Iterator[Row]:
        with as_workbook(kind):
            sheet = book.get_sheet_by_index(number)
            last_row, last_column = sheet.end or (0, 0)
            refuse_above((last_row + 1) * (last_column + 1), limits.VALUES, "cells")
            ranges = sheet.merged_cell_ranges or ()
            structure = Structure(
                [
                    Merge(left, top + 1, bottom + 1, right - left + 1)
                    for (top, left), (bottom, right) in ranges
                ]
            )
            values = [
                [_as_in_xlsx(value) for value in row[: grids.MOST_COLUMNS]]
                for row in sheet.to_python(skip_empty_area=False)
            ]
            for in_sheet, row, column in ods.unsaved:
                if in_sheet == number and row < len(values) and column < grids.MOST_COLUMNS:
                    values[row] += [None] * (column + 1 - len(values[row]))
                    values[row][column] = Unsaved("=")
            has_own = len(structures) == len(book.sheet_names)
            yield from (structures[number] if has_own else structure).applied(grids.filled(values))

    return [Grid(title, partial(rows, number)) for number, title in enumerate(book.sheet_names)]


def _as_in_xlsx(value: Any) -> Any:
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return datetime(value.year, value.month, value.day) if type(value) is date else value


class _OdsSurvey:
    """One element may stand for a million repeated rows or cells."""

    def __init__(self, xml: bytes | None) -> None:
        self.sheets: list[Structure] = []
        self.unsaved: list[tuple[int, int, int]] = []
        self._row = self._rows = self._column = self._width = self._group = self._earlier = self._cells = 0
        if xml:
            parser = expat.ParserCreate()
            parser.StartElementHandler, parser.EndElementHandler = self._enter, self._leave
            parser.Parse(xml, True)

    def _enter(self, name: str, attributes: dict[str, str]) -> None:
        if name == "table:table":
            self.sheets.append(Structure())
            self._row, self._width, self._earlier = 0, 0, self._cells
        elif name == "table:table-row-group":
            self._group += 1
        elif name == "table:table-row":
            self._rows, self._column = max(1, int(attributes.get("table:number-rows-repeated", 1))), 0
            if self._group:
                self.sheets[-1].groups[self._row + 1] = self._group
        elif name in ("table:table-cell", "table:covered-table-cell"):
            self._cell(attributes)
        elif name == "text:s":
            refuse_above(int(attributes.get("text:c", 1)), grids.MOST_COLUMNS, "spaces in a row")

    def _cell(self, attributes: dict[str, str]) -> None:
        column = self._column
        self._column += max(1, int(attributes.get("table:number-columns-repeated", 1)))
        if (rows := int(attributes.get("table:number-rows-spanned", 1))) > 1:
            self.sheets[-1].merges.append(Merge(column, self._row + 1, self._row + rows))
        if any(name.startswith("office:") for name in attributes):
            self._width = max(self._width, self._column)
            self._cells = self._earlier + self._width * (self._row + self._rows)
            refuse_above(self._cells, limits.VALUES, "cells")
        elif "table:formula" in attributes and '""' not in attributes["table:formula"]:
            self.unsaved.append((len(self.sheets) - 1, self._row, column))

    def _leave(self, name: str) -> None:
        self._group -= name == "table:table-row-group"
        self._row += self._rows if name == "table:table-row" else 0


def _xlsb_structures(parts: Mapping[str, bytes]) -> list[Structure]:
    sheets = [name for name in parts if re.fullmatch(r"(?i)xl/\w*sheets/[^/]*\.bin", name)]
    return [_xlsb_structure(parts[name]) for name in sorted(sheets, key=lambda name: (len(name), name))]


def _xlsb_structure(part: bytes) -> Structure:
    structure, row, height, width = Structure(), 0, 0, 0
    for count, (kind, at) in enumerate(_xlsb_records(part)):
        if kind == XLSB_ROW:
            row, flags = struct.unpack_from("<I7xB", part, at)
            structure.groups[row + 1] = flags & 7
        elif kind in XLSB_VALUES:
            height, width = max(height, row + 1), max(width, struct.unpack_from("<I", part, at)[0] + 1)
        elif kind == XLSB_MERGE:
            top, bottom, column = struct.unpack_from("<3I", part, at)
            structure.merges.append(Merge(column, top + 1, bottom + 1))
        refuse_above(max(count, height * width), limits.VALUES, "cells")
    return structure


def _xlsb_records(part: bytes) -> Iterator[tuple[int, int]]:
    """Each record's type, and where its data begins. Type and length have seven bits to a byte."""
    at = 0
    while at < len(part):
        numbers = [0, 0]
        for which, most_bytes in enumerate((2, 4)):
            for place in range(most_bytes):
                numbers[which] |= (part[at] & 127) << 7 * place
                at += 1
                if part[at - 1] < 128:
                    break
        yield numbers[0], at
        at += numbers[1]
