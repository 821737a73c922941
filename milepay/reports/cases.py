"""The files of a what-if."""

import os
from collections.abc import Callable
from pathlib import Path

from milepay.advice.cases.results import WhatIf
from milepay.formats.cells import workbook_bytes
from milepay.formats.json_files import line_per_entry
from milepay.formats.output import replacing
from milepay.instances.errors import located
from milepay.reports.outputs import check_format, check_path
from milepay.reports.tables import without_empty_columns, write_rows

HEADERS = {
    "name": "Case",
    "npv": "NPV",
    "least_gain": "Gain, at least",
    "most_gain": "Gain, at most",
    "finish": "Finish period",
    "finish_change": "Finish change in periods",
    "curve": "Key",
}


def write_what_if(path: str | os.PathLike[str], found: WhatIf) -> None:
    """Write what ``what_if`` returned, whole or not at all: ``.html``, ``.json``, ``.csv`` or ``.xlsx``.

    Returns nothing. Raises ``InputError`` for another suffix, or if the file cannot be written.
    """
    path = Path(path)
    with located(path):
        check_path(path)
        check_format(path, WRITERS)
    with replacing(path) as draft, located(path):
        WRITERS[path.suffix.lower()](draft, found)


def _write_page(path: Path, found: WhatIf) -> None:
    from milepay.reports.page.cases import page  # matplotlib is slow to load

    path.write_text(page(found), encoding="utf-8", errors="replace", newline="\n")


def _write_json(path: Path, found: WhatIf) -> None:
    path.write_text(line_per_entry(found.model_dump(mode="json")), encoding="utf-8", newline="\n")


def _write_workbook(path: Path, found: WhatIf) -> None:
    from openpyxl import Workbook

    from milepay.reports.text import cases as words
    from milepay.reports.workbook import Sheet

    rows, book = without_empty_columns(found.rows()), Workbook()
    book.remove(book.active)
    header = [HEADERS.get(name, name.replace("_", " ").capitalize()) for name in rows[0]]
    Sheet(book, "Cases", words.money_of(found).decimals).table(header, [list(row.values()) for row in rows])
    notes = Sheet(book, "Notes", 0)
    for note in (words.headline(found), *words.remarks(found), *found.notices):
        notes.add(note)
    path.write_bytes(workbook_bytes(book))


WRITERS: dict[str, Callable[[Path, WhatIf], None]] = {
    ".html": _write_page,
    ".json": _write_json,
    ".csv": lambda path, found: write_rows(path, without_empty_columns(found.rows())),
    ".xlsx": _write_workbook,
}
