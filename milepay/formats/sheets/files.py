"""Opening a file as grids, by what it holds: programs save text and XLSX under the suffix .xls."""

from collections.abc import Callable
from pathlib import Path

from milepay.formats.reading import Reading
from milepay.formats.sheets.archives import as_workbook, checked_parts
from milepay.formats.sheets.csv_files import csv_grid
from milepay.formats.sheets.grids import Grid, Row
from milepay.formats.sheets.other_workbooks import calamine_grids
from milepay.formats.sheets.xls_files import xls_grids
from milepay.formats.sheets.xlsx_files import xlsx_grids
from milepay.formats.text import COMPOUND_FILE, read_bytes
from milepay.instances.errors import InputError

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".xls")


def open_grids(path: Path, reading: Reading, known_headers: Callable[[Row], int]) -> list[Grid]:
    content, suffix = read_bytes(path), path.suffix.lower()
    kind = suffix[1:].upper().replace("XLSM", "XLSX")
    if suffix in TEXT_SUFFIXES and not content.startswith((b"PK\x03\x04", COMPOUND_FILE)):
        if suffix == ".xls" and content.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<"):
            raise InputError("is a web page or XML, not a workbook. Open it, and save it as .xlsx.")
        return [csv_grid(path, reading, known_headers)]
    with as_workbook(kind):
        if content.startswith(COMPOUND_FILE):
            return xls_grids(content, reading.profile.strict_cells)
        parts = checked_parts(content)
        if not parts or "content.xml" in parts or "xl/workbook.bin" in parts:
            return calamine_grids(content, parts, kind, reading.profile.strict_cells)
        return xlsx_grids(content, parts)
