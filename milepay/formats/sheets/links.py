"""The links of a sheet: listed in a task's cell, one to a row, or in a table of their own."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from milepay.formats.languages.table import plain
from milepay.formats.plans.plan import Task
from milepay.formats.reading import Effect
from milepay.formats.sheets import lists
from milepay.formats.sheets.calendar_rows import Calendars
from milepay.formats.sheets.entries import Entry, RowLink
from milepay.formats.sheets.grids import Row
from milepay.formats.sheets.link_keys import COUNTS, Key, Mention, chosen_key
from milepay.formats.sheets.lists import Reference
from milepay.formats.sheets.tables import Table, text_of
from milepay.formats.spans import Span
from milepay.formats.spelling import Spelling
from milepay.instances import limits
from milepay.instances.data.validation import refuse_above
from milepay.instances.errors import InputError, listing
from milepay.instances.phrases import count

GHENT_HEADERS = {"baselineend", "resourcedemand", "costhour"}
FEWEST_ROWS_CUT = 3  # so many missing rows are no slip of the hand
FILTERED = (
    "The sheet is only a part of a plan. Links to the rows that it does not hold are dropped, and their "
    "tasks keep their dates: {}. Export all rows to plan the whole."
)


class Missing(NamedTuple):
    table: Table
    row: Row
    field: str
    entry: Entry
    other: str


class Links:
    """Reads a sheet's links, from its cells or from a ``table`` of links. ``key`` is what they refer to."""

    def __init__(
        self,
        tasks: Table,
        table: Table | None,
        entries: Sequence[Entry],
        calendars: Calendars,
        spelling: Spelling,
    ) -> None:
        self.calendars = calendars
        self.tasks, self.table, self.entries, self.spelling = tasks, table, entries, spelling
        self.reading, self.words = tasks.reading, tasks.reading.words
        is_listed = "predecessors" in tasks.columns and tasks.column(tasks.columns["predecessors"]).cells
        self.field = "predecessors" if is_listed or "successors" not in tasks.columns else "successors"
        listed = (text_of(tasks.cell(row, self.field)) for row in tasks.rows)
        refuse_above(sum(max(map(cell.count, ",;")) + bool(cell) for cell in listed), limits.LINKS, "links")
        self.key = chosen_key(tasks, entries, self._mentions)
        self._unit = ""
        self._missing: list[Missing] = []

    def read(self, unit: str) -> list[RowLink]:
        """A lag with no unit counts in that of the durations."""
        self._unit = unit
        fields = ["ties"] if self.table else [self.field, "ties"]
        links = [
            link
            for entry in self.entries
            for row in entry.rows
            for link in self._of_row(self.tasks, row, fields, entry)
        ]
        if self.table:
            links += self._of_table(self.table)
        self._report_missing(len(links))
        return links

    def _mentions(self, key: Key) -> Iterator[Mention]:
        for entry in self.entries:
            for row in entry.rows:
                if (cell := self.tasks.cell(row, self.field)) is not None:
                    with suppress(InputError):  # which is reported when the links are read
                        for reference in self._references(self.tasks, row, key, cell):
                            yield Mention(entry, reference, self.field == "successors")

    def _of_table(self, table: Table) -> Iterator[RowLink]:
        for row in table.rows:
            typed = table.text(row, "successors")
            if (name := self.key.names.find(typed)) is not None:
                yield from self._of_row(table, row, ["predecessors"], self.key.entries[name])
            elif typed:
                before = table.text(row, "predecessors")
                stray = self.key.entries.get(before) or Entry(row, Task(before), None)
                self._missing.append(Missing(table, row, "successors", stray, typed))

    def _of_row(self, table: Table, row: Row, fields: list[str], entry: Entry) -> Iterator[RowLink]:
        def read(cell: Any) -> list[tuple[Reference, Span]]:
            return [
                (each, self._lag(table, each.lag)) for each in self._references(table, row, self.key, cell)
            ]

        found = [(field, link) for field in fields for link in table.value(row, field, read) or ()]
        if not found:
            return
        max_lags = self._for_each(table, row, "max_lag", len(found), partial(self._max_lag, table))
        calendars = self._for_each(table, row, "lag_calendar", len(found), self.calendars.named)
        for (field, (reference, lag)), max_lag, calendar in zip(found, max_lags, calendars, strict=True):
            if (other := self.key.entries.get(reference.id)) is None:
                self._missing.append(Missing(table, row, field, entry, reference.id))
            else:
                ends = (entry, other) if field == "successors" else (other, entry)
                yield RowLink(
                    *ends, reference.type, lag, field == "ties", {"max_lag": max_lag, "calendar": calendar}
                )

    def _for_each(
        self, table: Table, row: Row, field: str, links: int, read: Callable[[str], Any]
    ) -> list[Any]:
        """A cell gives one value for all of a row's links, or one for each, with a dash for none."""

        def values(cell: Any) -> list[Any]:
            typed = lists.entries(text_of(cell), self.calendars.names) or ["-"]
            if len(typed) not in (1, links):
                raise InputError(
                    f"has {len(typed)} values for {count(links, 'link')}. Give one, or one for each."
                )
            return list(map(read, typed)) * (links // len(typed))

        return table.value(row, field, values) or [None] * links

    def _max_lag(self, table: Table, typed: str) -> int | None:
        """Rounded down, so that no more time passes than is allowed."""
        if self.words.is_nothing(typed):
            return None
        span = self.spelling.span(typed, self.words.unit_in(table.heading("max_lag")))
        if span.kind != "working":
            raise InputError(
                f"should count the link's working days, not {typed!r}. For elapsed time, "
                "give the link the Lag calendar every-day."
            )
        return math.floor(span.amount)

    def _references(self, table: Table, row: Row, key: Key, cell: Any) -> list[Reference]:
        """The links of a cell. Columns of types and lags give one value for all of them, or one for each."""
        text = text_of(cell)
        if key.names.find(text) is None and (text in ("0", "[]") or self.words.is_nothing(text)):
            return []
        found = list(lists.references(text, key.names, self.words))
        for field in ("link_type", "lag"):
            if not found or self.words.is_nothing(typed := table.text(row, field)):
                continue
            values = [part.strip() for part in re.split(r";" if ";" in typed else ",", typed)]
            values = [typed] * len(found) if 1 in (len(values), len(found)) else values
            if len(values) != len(found):
                raise InputError(f"lists {len(found)} tasks, but {table.heading(field)!r} has {typed!r:.60}.")
            found = list(map(partial(self._with, table, field), found, values))
        return found

    def _with(self, table: Table, field: str, reference: Reference, value: str) -> Reference:
        if field == "lag":
            unit = self.words.unit_in(table.heading("lag")) or ("d" if self._is_in_days(table) else "")
            return reference._replace(lag=reference.lag or value + unit * value[-1:].isdecimal())
        if value and not (kind := self.words.link_type(value)):
            raise InputError(f"has the type {value!r:.60}, which should be FS, SS, FF or SF. Correct it.")
        return reference._replace(type=kind or "FS") if value and reference.type == "FS" else reference

    @staticmethod
    def _is_in_days(table: Table) -> bool:
        return re.search(r"(?i)\(d\)|day", table.heading("lag")) is not None

    def _lag(self, table: Table, typed: str) -> Span:
        if not typed.strip("+- 0"):
            return Span(0)
        is_ghent = {plain(cell) for cell in table.header.cells} >= GHENT_HEADERS
        unit = "h" if is_ghent else self._unit
        if unit and typed[-1].isdecimal():
            self.reading.note(f"This sheet's lags have no unit: +8 is read as +8 {unit}.")
        return self.spelling.span(typed, unit)

    def _report_missing(self, found: int) -> None:
        missing, reading = self._missing, self.reading
        most_fail = len(missing) > found
        is_filtered = found > 0 and self._is_filtered(most_fail)
        for table, row, field, entry, other in missing:
            ends = (entry.task.id, other) if field == "successors" else (other, entry.task.id)
            if reading.choices.drop_missing_links:
                text = "Links to rows that the sheet does not hold are dropped: {}."
                reading.note(text, " -> ".join(ends), effect=Effect.SCOPE)
            elif is_filtered:
                reading.note(FILTERED, " -> ".join(ends), effect=Effect.FINISH)
            elif other in self.key.repeated:
                table.refuse(
                    row, field, f"several tasks are {other!r:.60}. Give them ids, and link to those."
                )
            else:
                hint = "" if other.isdecimal() else reading.suggestion(other, self.key.names.ids)
                remedy = "Correct it." if most_fail else "Correct it, or add --drop-missing-links."
                if self.key.name in COUNTS:  # if rows are missing, the other links count wrongly too
                    remedy = "Correct it, or export the plan with its column of ids."
                mistake = f"task {entry.task.id!r} links to the unknown task {other!r:.60}. {remedy} {hint}"
                table.refuse(row, field, mistake.strip())
        if most_fail and len(missing) > 1 and not (is_filtered or reading.choices.drop_missing_links):
            reading.mistakes.insert(
                0,
                f"most links name no task, such as {listing((repr(m.other[:30]) for m in missing), 3)}. "
                "If they refer to another column, add --column id=HEADER, or --links-by row for row numbers. "
                "If they hold codes of another language, a terms file can name them under [sheet.links].",
            )

    def _is_filtered(self, most_fail: bool) -> bool:
        """Whether a filter hid the missing rows: they are several or fit gaps, and the tasks are dated."""
        absent, ids = {m.other for m in self._missing}, self.key.entries
        shapes = {_shape(name) for name in ids if re.search(r"\d", name)}
        if not (
            self.reading.profile.sheet_links and self.key.name == "id" and set(map(_shape, absent)) <= shapes
        ):
            return False
        last = max((int(name) for name in ids if name.isdecimal() and len(name) < 20), default=0)
        fit_gaps = last <= 2 * len(ids) and all(
            len(n) < 20 and n.isdecimal() and int(n) < last for n in absent
        )
        are_later = all(len(n) < 20 and n.isdecimal() and int(n) > last for n in absent)
        is_part = (fit_gaps or len(absent) >= FEWEST_ROWS_CUT) and (are_later or not most_fail)
        return is_part and all(m.entry.start for m in self._missing)


def _shape(name: str) -> str:
    return re.sub(r"\d+", "0", name)
