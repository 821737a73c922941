"""An XLSX workbook as grids. It is read with openpyxl, which also shows formulas and the looks of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import islice, repeat
from typing import Any

from milepay.formats.currencies import of_number_format
from milepay.formats.sheets import grids
from milepay.formats.sheets.archives import as_workbook
from milepay.formats.sheets.grids import Grid, Merge, Row, Structure, Unsaved

EMPTY_FORMULA = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>')
FORMULA_VALUE = re.compile(rb"(?:</f>|<f [^<>]*/>)<v>([^<]+)</v>")
MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})"')
GROUPED = re.compile(rb'<(?:\w+:)?row (?=[^<>]*\br="(\d{1,7})")[^<>]*\boutlineLevel="(\d)"')
# Strict Open XML is the same format under other names.
STRICT_NAMES = {
    b"purl.oclc.org/ooxml/spreadsheetml/main": b"schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"purl.oclc.org/ooxml/officeDocument/": b"schemas.openxmlformats.org/officeDocument/2006/",
    b"purl.oclc.org/ooxml/drawingml/": b"schemas.openxmlformats.org/drawingml/2006/",
}


def xlsx_grids(content: bytes, parts: Mapping[str, bytes]) -> list[Grid]:
    import openpyxl

    if b"purl.oclc.org" in parts.get("xl/workbook.xml", b""):
        content = _transitional(parts)
    zeros_are_unsaved = _was_never_calculated(parts)
    has_unsaved = zeros_are_unsaved or any(b"<f" in x and EMPTY_FORMULA.search(x) for x in parts.values())

    @cache
    def workbook(data_only: bool) -> Any:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            return openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False
            )

    def cells(title: str, data_only: bool) -> Iterator[Sequence[Any]]:
        sheet = workbook(data_only)[title]
        sheet.reset_dimensions()  # many programs state them wrongly
        rows = islice(sheet.iter_rows(), grids.SHEET_ROWS)
        while True:
            with warnings.catch_warnings(action="ignore"):
                batch = list(islice(rows, grids.HEAD_ROWS))
            if not batch:
                return
            yield from (row[: grids.MOST_COLUMNS] for row in batch)

    def plain_rows(title: str) -> Iterator[Row]:
        typed = cells(title, data_only=False) if has_unsaved else repeat(())
        for number, (saved, formulas) in enumerate(zip(cells(title, True), typed, strict=False), 1):
            values = [cell.value for cell in saved]
            for at, cell in enumerate(formulas):
                if cell.data_type == "f" and (values[at] is None or zeros_are_unsaved):
                    values[at] = Unsaved(cell.value)
            if row := grids.trimmed(number, values):
                yield _with_looks(row, saved)

    def rows(sheet: Any) -> Iterator[Row]:
        with as_workbook("XLSX"):
            yield from _structure(parts.get(sheet._worksheet_path, b"")).applied(plain_rows(sheet.title))

    return [
        Grid(sheet.title, partial(rows, sheet), is_hidden=sheet.sheet_state != "visible")
        for sheet in workbook(True).worksheets
    ]


def _was_never_calculated(parts: Mapping[str, bytes]) -> bool:
    """Libraries that cannot calculate save 0 for every formula, and ask the spreadsheet to do it."""
    if not re.search(rb'fullCalcOnLoad="(1|true)"', parts.get("xl/workbook.xml", b"")):
        return False
    return {value for xml in parts.values() for value in FORMULA_VALUE.findall(xml)} == {b"0"}


def _transitional(parts: Mapping[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, xml in parts.items():
            for strict, usual in STRICT_NAMES.items():
                xml = xml.replace(strict, usual)
            archive.writestr(name, xml)
    return content.getvalue()


def _structure(xml: bytes) -> Structure:
    """openpyxl gives merged cells and row groups only if it holds the whole workbook in memory."""
    from openpyxl.utils import column_index_from_string as index

    merges = [
        Merge((first := index(left.decode())) - 1, int(top), int(bottom), index(right.decode()) - first + 1)
        for left, top, right, bottom in (MERGED.findall(xml) if b"mergeCell" in xml else ())
    ]
    levels = GROUPED.findall(xml) if b"outlineLevel=" in xml else ()
    return Structure(merges, {int(number): int(level) for number, level in levels})


def _has_style(cell: Any) -> bool:
    try:
        return bool(getattr(cell, "has_style", False) and cell.style_array)
    except IndexError:  # some programs name a style that they do not save
        return False


def _currency_of(cell: Any) -> str | None:
    try:
        return of_number_format(cell.number_format or "")
    except IndexError:  # as for a style
        return None


def _with_looks(row: Row, cells: Sequence[Any]) -> Row:
    indents, bold, fills, marks = dict(row.indents), set(), {}, {}
    for at, cell in enumerate(cells):
        if not _has_style(cell):
            continue
        if isinstance(row.cells[at], str):
            if indent := int(cell.alignment.indent or 0):
                indents[at] = indents.get(at, 0) + grids.SPACES_PER_INDENT * indent
            if cell.font.b:
                bold.add(at)
        elif row.cells[at] and (mark := _currency_of(cell)):
            marks[at] = mark
        if getattr(fill := cell.fill, "patternType", None):
            fills[at] = f"{fill.fgColor.value} {fill.fgColor.tint:.2f}"
    return row._replace(indents=indents, bold=frozenset(bold), fills=fills, currencies=marks)
