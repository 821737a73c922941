"""A sheet of any file as rows of cells, with those of its looks that carry meaning."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

from milepay.instances import limits
from milepay.instances.data.validation import refuse_above

HEAD_ROWS = 30  # how far down a header is looked for
SHEET_ROWS = 1_048_576
MOST_COLUMNS = 1_100
SPACES_PER_INDENT = 3


class Row(NamedTuple):
    """Trimmed cells, of which an empty one is ``None``. The looks go by column."""

    number: int
    cells: list[Any]
    indents: Mapping[int, int] = {}  # in spaces
    bold: frozenset[int] = frozenset()
    fills: Mapping[int, str] = {}  # colours
    merged: frozenset[int] = frozenset()  # cells that continue the one above
    widths: Mapping[int, int] = {}  # of cells that are merged with those to their right
    currencies: Mapping[int, str] = {}  # that the number formats show
    group: int = 0  # the level of a spreadsheet's row grouping

    def at(self, column: int | None) -> Any:
        return self.cells[column] if column is not None and column < len(self.cells) else None


class Unsaved(str):
    """A formula whose value the workbook does not hold."""


@dataclass(eq=False)
class Grid:
    """A sheet, or a CSV file, which has no title. ``rows`` yields the rows that hold something."""

    title: str
    rows: Callable[[], Iterator[Row]]
    ends_in_mid_line: bool = False
    is_hidden: bool = False

    @cached_property
    def head(self) -> list[Row]:
        return list(islice(self.rows(), HEAD_ROWS))


class Merge(NamedTuple):
    """The first column of a merged range, from 0, and its first and last row, from 1."""

    column: int
    top: int
    bottom: int
    width: int = 1


@dataclass
class Structure:
    """What a workbook says of a sheet apart from its cells. ``groups`` gives levels by row."""

    merges: list[Merge] = field(default_factory=list)
    groups: dict[int, int] = field(default_factory=dict)
    currencies: dict[int, dict[int, str]] = field(default_factory=dict)  # by row and column

    def applied(self, rows: Iterable[Row]) -> Iterator[Row]:
        """The rows with their level, and with each merged cell's value in all of its rows."""
        starting: dict[int, list[Merge]] = {}
        for merge in self.merges:
            starting.setdefault(merge.top, []).append(merge)
        running: dict[int, tuple[int, Any]] = {}
        copies = 0
        for row in rows:
            running = {column: held for column, held in running.items() if held[0] >= row.number}
            refuse_above(copies := copies + len(running), limits.VALUES, "cells")
            for column, (_, value) in running.items():
                row.cells.extend([None] * (column + 1 - len(row.cells)))
                row.cells[column] = value
            widths = {merge.column: merge.width for merge in starting.get(row.number, ()) if merge.width > 1}
            marks, group = self.currencies.get(row.number, row.currencies), self.groups.get(row.number, 0)
            yield row._replace(merged=frozenset(running), widths=widths, currencies=marks, group=group)
            for merge in starting.get(row.number, ()):
                if (value := row.at(merge.column)) is not None:
                    running[merge.column] = merge.bottom, value


def as_in_xlsx(value: Any) -> Any:
    """Another library's value as openpyxl gives it."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return datetime(value.year, value.month, value.day) if type(value) is date else value


def trimmed(number: int, values: Sequence[Any]) -> Row | None:
    """A row of values as they were typed, unless it is empty."""
    cells = [(value.strip() or None) if type(value) is str else value for value in values]
    if cells.count(None) == len(cells):
        return None
    indents = {
        at: len(value[: len(value) - len(value.lstrip())].replace("\u3000", "\t").expandtabs(2))
        for at, value in enumerate(values)
        if type(value) is str and value[:1].isspace() and cells[at]
    }
    return Row(number, cells, indents)


def filled(rows: Iterable[Sequence[Any]]) -> Iterator[Row]:
    return filter(None, (trimmed(number, values) for number, values in enumerate(rows, 1)))
