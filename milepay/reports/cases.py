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
from milepay.reports.tables import Rows, without_empty_columns, write_rows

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


def _rows(found: WhatIf) -> Rows:
    return without_empty_columns([*([found.own.row()] if found.own else []), *found.rows()])


def _write_page(path: Path, found: WhatIf) -> None:
    from milepay.reports.page.cases import page  # matplotlib is slow to load

    path.write_text(page(found), encoding="utf-8", errors="replace", newline="\n")


def _write_json(path: Path, found: WhatIf) -> None:
    path.write_text(line_per_entry(found.model_dump(mode="json")), encoding="utf-8", newline="\n")


def _write_workbook(path: Path, found: WhatIf) -> None:
    from openpyxl import Workbook

    from milepay.reports.price_sheets import split_sheet
    from milepay.reports.text import cases as words
    from milepay.reports.workbook import Sheet

    rows, book = _rows(found), Workbook()
    book.remove(book.active)
    header = [HEADERS.get(name, name.replace("_", " ").capitalize()) for name in rows[0]]
    decimals = words.money_of(found).decimals
    Sheet(book, "Cases", decimals).table(header, [list(row.values()) for row in rows])
    if found.funding and found.funding.cuts:
        cuts = [cut.model_dump(exclude={"starts", "modes"}) for cut in found.funding.cuts]
        Sheet(book, "Less funding", decimals).records(without_empty_columns(cuts))
    if found.split:
        split_sheet(book, found.split, decimals)
    notes = Sheet(book, "Notes", 0)
    sentences = (
        words.own_plan(found),
        words.headline(found),
        words.split_summary(found),
        words.least_funding(found),
    )
    for note in (*filter(None, sentences), *words.remarks(found), *found.notices):
        notes.add(note)
    path.write_bytes(workbook_bytes(book))


WRITERS: dict[str, Callable[[Path, WhatIf], None]] = {
    ".html": _write_page,
    ".json": _write_json,
    ".csv": lambda path, found: write_rows(path, _rows(found)),
    ".xlsx": _write_workbook,
}
