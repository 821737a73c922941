"""A study's tables as CSV files."""

import csv
import io
from collections.abc import Iterable
from pathlib import Path

from milepay.formats.cells import csv_cell
from milepay.formats.output import write_text


def write_csv(path: Path, header: Iterable[str], rows: Iterable[Iterable[object]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    writer.writerows(map(_cell, row) for row in rows)
    write_text(path, text.getvalue())


def _cell(value: object) -> object:
    return ("yes" if value else "no") if isinstance(value, bool) else csv_cell(value)
