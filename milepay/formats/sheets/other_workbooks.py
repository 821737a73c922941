"""XLSB and ODS workbooks as grids. python-calamine reads their values.

It holds each sheet as a full rectangle, so the extent and the text are measured first. The same pass finds
what it leaves out: merged cells, row groups, errors and currencies.
"""

import io
import re
import struct
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import product
from typing import NamedTuple
from xml.parsers import expat

from milepay.formats.sheets import grids
from milepay.formats.sheets.archives import as_workbook
from milepay.formats.sheets.grids import Grid, Merge, Row, Structure, Unsaved
from milepay.instances import limits
from milepay.instances.data.validation import refuse_above

XLSB_ROW, XLSB_VALUES, XLSB_MERGE = 0, range(2, 12), 176  # types of record
ODS_CELLS = ("table:table-cell", "table:covered-table-cell")
ODS_TEXTS = ("office:string-value", "office:date-value", "office:time-value")  # which are kept as text


class _Cells(NamedTuple):
    sheet: int
    rows: range
    columns: range


def calamine_grids(content: bytes, parts: Mapping[str, bytes], kind: str, shows_errors: bool) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    ods = _OdsSurvey(parts.get("content.xml"))
    structures = ods.sheets or _xlsb_structures(parts)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    lost: list[tuple[_Cells, str]] = [(cells, Unsaved("=")) for cells in ods.unsaved]
    lost += [(cells, "".join(texts).strip() or "#N/A") for cells, texts in ods.errors if shows_errors]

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
                [grids.as_in_xlsx(value) for value in row[: grids.MOST_COLUMNS]]
                for row in sheet.to_python(skip_empty_area=False)
            ]
            for cells, text in lost:
                for row, column in product(cells.rows, cells.columns) if cells.sheet == number else ():
                    if row < len(values) and column < grids.MOST_COLUMNS:
                        values[row] += [None] * (column + 1 - len(values[row]))
                        values[row][column] = text
            has_own = len(structures) == len(book.sheet_names)
            yield from (structures[number] if has_own else structure).applied(grids.filled(values))

    return [
        Grid(sheet.name, partial(rows, number), is_hidden=sheet.visible != SheetVisibleEnum.Visible)
        for number, sheet in enumerate(book.sheets_metadata)
    ]


class _OdsSurvey:
    """One element may stand for a million repeated rows or cells."""

    def __init__(self, xml: bytes | None) -> None:
        self.sheets: list[Structure] = []
        self.unsaved: list[_Cells] = []
        self.errors: list[tuple[_Cells, list[str]]] = []
        self._error: list[str] | None = None  # the text of the present cell, if that is an error
        self._copies = self._characters = 0
        self._row = self._rows = self._column = self._width = self._group = self._earlier = self._cells = 0
        if xml:
            parser = expat.ParserCreate()
            parser.StartElementHandler, parser.EndElementHandler = self._enter, self._leave
            parser.CharacterDataHandler = self._text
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
        elif name in ODS_CELLS:
            self._cell(attributes)
        elif name == "text:s":
            refuse_above(spaces := int(attributes.get("text:c", 1)), grids.MOST_COLUMNS, "spaces in a row")
            self._count(max(spaces, 1))
        else:  # such as a paragraph, which adds a line break
            self._count(1)

    def _cell(self, attributes: dict[str, str]) -> None:
        column = self._column
        self._column += max(1, int(attributes.get("table:number-columns-repeated", 1)))
        self._copies = self._rows * (self._column - column)
        if (rows := int(attributes.get("table:number-rows-spanned", 1))) > 1:
            self.sheets[-1].merges.append(Merge(column, self._row + 1, self._row + rows))
        has_value = any(name.startswith("office:") for name in attributes)
        formula = attributes.get("table:formula", "")
        if not (has_value or formula):
            return
        self._width = max(self._width, self._column)
        self._cells = self._earlier + self._width * (self._row + self._rows)
        refuse_above(self._cells, limits.VALUES, "cells")
        self._count(len(formula) + max(len(attributes.get(name, "")) for name in ODS_TEXTS))
        span = _Cells(
            len(self.sheets) - 1, range(self._row, self._row + self._rows), range(column, self._column)
        )
        if attributes.get("calcext:value-type") == "error":
            self.errors.append((span, []))
            self._error = self.errors[-1][1]
        elif not has_value and '""' not in formula:
            self.unsaved.append(span)
        elif mark := attributes.get("office:currency"):
            for row in span.rows:
                self.sheets[-1].currencies.setdefault(row + 1, {}).update(
                    dict.fromkeys(span.columns, mark[:9])
                )

    def _text(self, text: str) -> None:
        self._count(len(text))
        if self._error is not None:
            self._error.append(text)

    def _count(self, characters: int) -> None:
        self._characters += characters * self._copies
        refuse_above(self._characters, limits.CELL_TEXT, "characters in its cells")

    def _leave(self, name: str) -> None:
        self._group -= name == "table:table-row-group"
        self._row += self._rows if name == "table:table-row" else 0
        if name in ODS_CELLS:
            self._copies, self._error = 0, None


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
