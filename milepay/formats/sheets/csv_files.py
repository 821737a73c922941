"""A text file with any delimiter as a grid."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

from milepay.formats.code_pages import ALPHABETS, OTHER_SCRIPTS, decodes
from milepay.formats.reading import Reading
from milepay.formats.sheets.grids import HEAD_ROWS, Grid, Row, filled
from milepay.formats.text import read_bytes, read_text
from milepay.instances import limits
from milepay.instances.data.validation import refuse_above
from milepay.instances.errors import InputError

DELIMITERS = ",;\t|"
KEPT_SPACE = "\ufdd0"  # no character: it stands in for a space that the csv module would skip


def csv_grid(path: Path, reading: Reading, known_headers: Callable[[Row], int]) -> Grid:
    """The file, split at whichever delimiter shows the most known headers, or else the most cells."""
    text = read_text(path, reading)
    if reading.guessed_encoding:
        reading.guessed_encoding = _page_by_headers(read_bytes(path), reading.guessed_encoding, known_headers)
        text = read_text(path, Reading(reading.choices.replace(encoding=reading.guessed_encoding)))
    declared = re.match(rf'"?sep=([{DELIMITERS}])"?\n', text)

    def score(delimiter: str) -> tuple[int, int]:
        head = list(islice(_rows(delimiter, text[:65_536], strict=False), HEAD_ROWS))
        widths = sorted(len(row.cells) for row in head) or [0]
        return max(map(known_headers, head), default=0), widths[len(widths) // 2]

    delimiter = declared[1] if declared else max(DELIMITERS, key=score)
    refuse_above(text.count(delimiter) + text.count("\n"), limits.VALUES, "cells")
    if text.count("\n") > limits.ACTIVITIES:  # counted before any work goes into the cells
        with suppress(csv.Error):
            rows = sum(map(any, csv.reader(io.StringIO(text), delimiter=delimiter)))
            refuse_above(rows - 1, limits.ACTIVITIES, "rows")
    text = re.sub(rf'" +(?=[{delimiter}\n]|$)', '"', text)  # a stray space after a closing quote
    text = re.sub(rf'(?<![^{delimiter}\n]) (?! *+")', KEPT_SPACE, text)  # indentation shows the outline
    return Grid("", partial(_rows, delimiter, text), not text.endswith("\n"))


def _page_by_headers(content: bytes, guess: str, known_headers: Callable[[Row], int]) -> str:
    """A header in a known language shows the code page more surely than letters do."""

    def score(page: str) -> int:
        lines = content[:65_536].decode(page, "replace").splitlines()[:HEAD_ROWS]
        return max(known_headers(Row(0, re.split(f"[{DELIMITERS}]", line))) for line in lines)

    return max((page for page in (guess, *ALPHABETS, *OTHER_SCRIPTS) if decodes(content, page)), key=score)


def _rows(delimiter: str, text: str, strict: bool = True) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict)
    try:
        yield from filled([_as_typed(cell) for cell in cells] for cells in reader)
    except csv.Error as error:
        raise InputError(
            f"line {reader.line_num}: not valid CSV ({error}). Check its quotes, or export it again."
        ) from None


def _as_typed(cell: str) -> str:
    """Take off the apostrophe that keeps a spreadsheet from running a cell."""
    return (cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell).replace(KEPT_SPACE, " ")
