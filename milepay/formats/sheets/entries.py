"""Which rows of a task sheet are tasks, and which are captions, totals, or more about the task above."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise, takewhile
from typing import Any, NamedTuple

from milepay.formats.languages.table import plain
from milepay.formats.plans.plan import Task
from milepay.formats.reading import Effect
from milepay.formats.sheets.columns import TIMING, name_columns
from milepay.formats.sheets.grids import Row
from milepay.formats.sheets.headers import TASKS
from milepay.formats.sheets.tables import Table, text_of
from milepay.formats.spans import Span
from milepay.instances.data.parts import OWN_CALENDAR

LEFT_OUT = "Rows that are captions or totals are left out: {}."
LEVEL_PER_COLUMN = 100  # as spaces: a name in the next column lies deeper than any indented one


class RowLink(NamedTuple):
    """A link between two rows, whose tasks may not have their final ids yet."""

    before: "Entry"
    after: "Entry"
    type: str
    lag: Span
    tie: bool = False
    fields: Mapping[str, Any] = {}  # its maximal lag and its calendar


@dataclass(eq=False)
class Entry:
    """A task while it is read. ``more`` are further rows about it. A caption has no ``number``."""

    row: Row
    task: Task
    number: int | None
    indent: int = 0
    is_bold: bool = False
    more: list[Row] = field(default_factory=list)
    span: Span | None = None
    start: date | None = None
    finish: date | None = None
    period: float | None = None  # the start, in a sheet that numbers its days

    @property
    def rows(self) -> list[Row]:
        return [self.row, *self.more]

    @property
    def calendar(self) -> str | None:
        """The id of its calendar, unless that is the project's own."""
        name: str | None = self.task.fields.get("calendar")
        return None if name == OWN_CALENDAR else name

    @property
    def is_timed(self) -> bool:
        return self.span is not None or self.start is not None or self.finish is not None


def entries_of(table: Table) -> list[Entry]:
    """The tasks and captions, with their id and name as typed."""
    names = name_columns(table) if table.reading.profile.sheet_outline else []
    names = names or [table.columns[f] for f in ("name",) if f in table.columns]
    table.also_read.update(names)
    id_field = "id" if "id" in table.columns else "unique_id"
    has_bands = _is_p6_grid(table, names)
    entries: list[Entry] = []
    by_id: dict[str, Entry] = {}
    count = 0
    for row in table.rows:
        at = next((at for at in names if row.at(at) is not None), -1)
        name = table.text(row, "name") if at == table.columns.get("name") else text_of(row.at(max(at, 0)))
        task = Task(table.text(row, id_field), name if at >= 0 else "")
        if owner := _owner(table, row, task, by_id.get(task.id), entries[-1] if entries else None):
            owner.more.append(row)
        elif (has_bands and not task.name) or _is_total(table, row, task) or _is_header(table, row):
            if task.id or task.name or table.cell(row, "cost"):
                table.reading.note(LEFT_OUT, row.number, effect=Effect.MINOR)
        else:
            is_caption = _is_lone(table, row)
            count += not is_caption
            indent = row.indents.get(at, 0) + row.indents.get(table.columns.get(id_field, -1), 0)
            indent += LEVEL_PER_COLUMN * (names.index(at) if at >= 0 else 0)
            entries.append(Entry(row, task, None if is_caption else count, indent, at in row.bold))
            by_id.setdefault(task.id, entries[-1])
    if table.reading.profile.sheet_outline:
        return _without_overview(table, _without_second_lines(table, entries))
    return entries


def _without_second_lines(table: Table, entries: list[Entry]) -> list[Entry]:
    """Each task may have a nameless row under it, with the actual times beside the planned ones."""
    tasks = [entry for entry in entries if entry.number]
    named = [entry for entry in tasks if entry.task.name]
    seconds = [
        b
        for a, b in pairwise(tasks)
        if a.task.name and not (b.task.name or b.task.id or _has(table, b.row, "cost"))
    ]
    if len(seconds) < 2 or 2 * len(seconds) <= len(named) or "predecessors" in table.filled_fields():
        return entries
    text = "Nameless rows under the tasks are taken for their second lines, and left out: {}."
    table.reading.note(text, *(entry.row.number for entry in seconds), effect=Effect.SCOPE)
    gone = set(seconds)
    return [entry for entry in entries if entry not in gone]


def _without_overview(table: Table, entries: list[Entry]) -> list[Entry]:
    """A list of the phases may come before the tables that break each one down."""
    heads = {
        a.task.id: a for a, b in pairwise(entries) if a.task.id and b.task.id.startswith(f"{a.task.id}.")
    }
    overview = list(takewhile(lambda entry: heads.get(entry.task.id, entry) is not entry, entries))
    if len(overview) < 2:
        return entries
    for entry in overview:
        text = "Rows that list phases, which come again with their tasks, are left out: {}."
        table.reading.note(text, entry.row.number, effect=Effect.SCOPE)
    return entries[len(overview) :]


def _is_p6_grid(table: Table, names: list[int]) -> bool:
    """P6 shows the bands of its WBS in the column of ids, with no name."""
    if not names or "id" not in table.columns or "summary" in table.columns:
        return False
    named = [row for row in table.rows if table.cell(row, "name") is not None]
    is_indented = all(table.columns["id"] in row.indents for row in named)
    return bool(named) and (is_indented or plain(table.heading("id")) == "activityid")


def _has(table: Table, row: Row, *fields: str) -> bool:
    return any(table.cell(row, name) is not None for name in fields)


def _is_header(table: Table, row: Row) -> bool:
    """Each phase may have a header of its own, in other words than the first."""
    cells = [
        table.cell(row, name) for name in ("duration", "start", "finish") if not table.is_blank(row, name)
    ]
    words = table.reading.words
    stems = (stem for cell in cells if type(cell) is str for stem in (plain(cell), words.stem(cell)))
    known = {"", "days", *(word for name in ("duration", "start", "finish") for word in TASKS[name])}
    name = plain(table.cell(row, "name"))
    is_labelled = name == "taskname" or all(
        table.cell(row, field) == table.heading(field) for field in ("id", "name")
    )
    is_wordy = len(cells) > 1 and not any(character.isdigit() for cell in cells for character in str(cell))
    known.update(word for name in ("duration", "start", "finish") for word in words.own_headers(name))
    return (is_wordy and not known.isdisjoint(stems)) or is_labelled


def _is_lone(table: Table, row: Row) -> bool:
    is_alone = len(row.cells) - row.cells.count(None) == 1
    return is_alone and not _has(table, row, "duration", "predecessors", "finish")


def _is_total(table: Table, row: Row, task: Task) -> bool:
    """A row of sums, or one that holds nothing of a task."""
    labels, words = [label for label in (task.id, task.name) if label], table.reading.words
    if _has(table, row, "predecessors") and row is not table.rows[-1]:
        return False
    if labels:
        is_task = _has(table, row, "summary") or (_has(table, row, "finish") and _has(table, row, "id"))
        return len(labels) == 1 and words.is_total(labels[0]) and not is_task
    if "name" in table.columns and not any(re.search(r"\d", text_of(table.cell(row, f))) for f in TIMING):
        return not _has(table, row, "predecessors")  # a remark under the table
    return not _has(table, row, "duration", "finish", "predecessors") or any(
        isinstance(cell, str) and words.is_total(cell) for cell in row.cells
    )


def _owner(table: Table, row: Row, task: Task, same_id: Entry | None, above: Entry | None) -> Entry | None:
    """The task of which this row only gives one more link or resource."""

    def own(name: str) -> Any:
        return None if table.columns.get(name) in row.merged else table.cell(row, name)

    if above and not any(map(own, ("id", "unique_id", "name", "duration", "start", "finish", "cost"))):
        is_merged = not row.merged.isdisjoint(table.columns.get(name, -1) for name in ("id", "name"))
        if is_merged or own("predecessors") or own("successors") or own("resources"):
            return above
    first = same_id if task.id else above if above and task.name == above.task.name != "" else None
    if first is None:
        return None
    differing = {f for f in table.columns if own(f) is not None and own(f) != table.cell(first.row, f)}
    repeatable = {"predecessors", "successors", "link_type", "lag", "max_lag", "lag_calendar"}
    repeatable.update(["resources"] if task.id else [])
    is_listing = task.id or "link_type" in table.columns
    return first if is_listing and differing and differing <= repeatable else None
