"""The columns of a task sheet that hold dates and progress."""

import math
import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, time
from functools import partial
from typing import Any

import numpy as np

from milepay.formats.languages.table import plain
from milepay.formats.plans.plan import Task
from milepay.formats.plans.planning_tools import BEGUN
from milepay.formats.sheets import lists
from milepay.formats.sheets.entries import Entry
from milepay.formats.sheets.grids import Row
from milepay.formats.sheets.tables import Table, text_of
from milepay.formats.spans import Span
from milepay.formats.spelling import Spelling
from milepay.instances import limits
from milepay.instances.errors import InputError

ACTUAL_MARK = re.compile(r"\sA\s*$")  # P6 puts it after a date that is past
STATES = dict.fromkeys(("complete", "completed", "done", "finished", "yes", "tk_complete"), 1.0)
STATES |= dict.fromkeys(("in progress", "tk_active"), BEGUN)
STATES |= dict.fromkeys(("not started", "tk_notstart", "no", *lists.NOTHING), 0.0)
EXACT_FIELDS = {"start": "planned_start"} | {
    f: f for f in ("actual_start", "actual_finish", "released_start")
}


def planned_time(spelling: Spelling, cell: Any) -> date | float | Span:
    """A date, the number of a period as in "3" or "Week 3", or the time since the project's start."""
    match = isinstance(cell, str) and re.fullmatch(r"([^\W\d]*) ?(\d{1,4}) ?([^\W\d]*)", cell)
    if match and spelling.reading.words.unit(unit := match[1] or match[3]):
        return spelling.span(int(match[2]) - bool(match[1]), plain(unit))
    return spelling.when(cell)


class DatedColumns:
    """Reads the planned dates and the progress. ``length`` reads a cell that holds a duration."""

    def __init__(self, table: Table, spelling: Spelling, length: Callable[[Any], Span]) -> None:
        self.table, self.spelling, self.length = table, spelling, length

    def read(self, entries: Sequence[Entry], has_links: bool) -> None:
        tasks = [(entry.row, entry.task) for entry in entries if entry.number]
        if "released_start" in self.table.columns:
            for row, task in tasks:
                self._read_exactly(row, task)
            return
        shares = [self.table.value(row, "progress", self._share_done) or (0, True) for row, _ in tasks]
        in_percent = any(amount > 1 for amount, is_share in shares if not is_share)
        for (_, task), (amount, is_share) in zip(tasks, shares, strict=True):
            task.share_done = min(1, amount / 100 if in_percent and not is_share else amount)
        if self.table.reading.profile.dates:
            for entry in entries:
                self._read_dates(entry)
            if not has_links:
                self._read_periods(tasks)

    def _read_periods(self, tasks: Sequence[tuple[Row, Task]]) -> None:
        """Where starts are numbered periods, and no links explain them, each task waits for its own."""
        starts = [(task, self._time(row, "start")) for row, task in tasks if task.kind == "work"]
        first = min(1, min((start for _, start in starts if isinstance(start, int | float)), default=0))
        unit = self.table.reading.words.unit_in(
            self.table.heading("start") + " " + self.table.heading("duration")
        )
        for task, start in starts:
            if start is not None and not isinstance(start, date) and "earliest_start" not in task.fields:
                span = start if isinstance(start, Span) else self.spelling.span(start - first, unit)
                period = max(0, round(span.amount))
                task.fields |= {"planned_start": period}
                task.fields |= {"earliest_start": period, "released_start": 0} if period else {}

    def _read_exactly(self, row: Row, task: Task) -> None:
        """In milepay's own workbook the columns are a project's fields, and nothing is left to infer."""
        fields = {
            field: self.table.given(row, column, self.spelling.when) for column, field in EXACT_FIELDS.items()
        }
        fields["remaining"] = self.table.given(row, "remaining", self.length)
        fields["begins"] = self.table.given(row, "begins", str)
        task.fields |= {field: value for field, value in fields.items() if value is not None}

    def _read_dates(self, entry: Entry) -> None:
        row, task = entry.row, entry.task
        if entry.start:
            task.start = self._moment(row, "start") or datetime.combine(entry.start, time())
        if entry.finish and (finish := self._moment(row, "finish")):
            task.finish = finish if finish.date() == entry.finish else datetime.combine(entry.finish, time())
        if task.finish and not task.start:  # P6 gives a finish milestone no start
            days = math.ceil(task.duration.amount)
            first: Any = np.busday_offset(
                task.finish.date(), 1 - min(days, limits.PERIODS), "backward"
            ).item()
            task.start = datetime.combine(first, time()) if days else task.finish
        task.actual_start, task.actual_finish = (
            self._moment(row, "actual_start"),
            self._moment(row, "actual_finish"),
        )
        if ACTUAL_MARK.search(self.table.text(row, "start")):
            task.actual_start = task.actual_start or task.start
        if ACTUAL_MARK.search(self.table.text(row, "finish")):
            task.actual_finish = task.actual_finish or task.finish
        if task.has_begun and not task.is_done:
            task.remaining = self.table.given(row, "remaining", self.length)

    def _time(self, row: Row, field: str) -> date | float | Span | None:
        return self.table.given(row, field, partial(planned_time, self.spelling))

    def _moment(self, row: Row, field: str) -> datetime | None:
        is_date = isinstance(self._time(row, field), date)
        return self.table.value(row, field, self.spelling.moment) if is_date else None

    def _share_done(self, cell: Any) -> tuple[float, bool]:
        """The number in a cell, and whether it is surely a share: a bare 50 is a percentage."""
        if (text := text_of(cell).casefold()) in STATES:
            return STATES[text], True
        try:
            return max(0, self.spelling.share(cell)), text.endswith("%")
        except InputError:
            self.table.reading.note("Progress that is no percentage is not read: {}.", repr(text[:40]))
            return 0, True
