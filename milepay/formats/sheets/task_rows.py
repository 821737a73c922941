"""Reading the task sheet: each row's own values, then the links, the outline, and the durations."""

import re
from collections import Counter
from contextlib import suppress
from datetime import date, time
from functools import partial
from itertools import pairwise
from typing import Any

from milepay.formats.plans.plan import Plan, Relation, Task
from milepay.formats.plans.planning_tools import constrain
from milepay.formats.reading import Effect
from milepay.formats.sheets import money_cells, working_time
from milepay.formats.sheets.calendar_rows import Calendars
from milepay.formats.sheets.columns import is_date
from milepay.formats.sheets.cost_columns import Costs
from milepay.formats.sheets.dated_columns import DatedColumns, planned_time
from milepay.formats.sheets.entries import LEFT_OUT, Entry, RowLink, entries_of
from milepay.formats.sheets.grids import Row
from milepay.formats.sheets.hierarchy import Hierarchy
from milepay.formats.sheets.layout import Layout
from milepay.formats.sheets.link_keys import COUNTS
from milepay.formats.sheets.links import Links
from milepay.formats.sheets.resources import Resources
from milepay.formats.sheets.tables import text_of
from milepay.formats.spans import Span
from milepay.formats.spelling import WEEKDAYS, Spelling
from milepay.instances import limits
from milepay.instances.errors import InputError

EMPTY_YEAR = 1900  # in which a formula ends up that adds days to an empty date
HAMMOCKS = re.compile(r"(?i)level of effort|wbs summary|tt_loe|tt_wbs")


class TaskRows:
    """Adds the tasks and links of a layout to a plan that may already hold resources and terms."""

    def __init__(
        self, layout: Layout, plan: Plan, resources: Resources, calendars: Calendars, spelling: Spelling
    ) -> None:
        self.calendars, self.costs = calendars, Costs(layout.tasks, spelling)
        self.layout, self.plan, self.resources, self.spelling = layout, plan, resources, spelling
        self.table, self.reading, self.words = layout.tasks, spelling.reading, spelling.reading.words
        self._unit = working_time.duration_unit(self.table, spelling)
        self._misdated: set[int] = set()  # rows whose date is refused, and so need no second mistake

    def read(self) -> list[tuple[Row, Task]]:
        money_cells.leave_other_meanings(self.table, self.spelling)
        entries = entries_of(self.table)
        self.resources.note_bare_numbers(self.table)
        for entry in entries:
            self._read_values(entry)
        self.costs.share_merged([(entry.row, entry.task) for entry in entries])
        self._restore_codes(entries)
        self._give_ids(entries)
        reader = Links(self.table, self.layout.tables.get("links"), entries, self.calendars, self.spelling)
        if reader.key.name in (*COUNTS, "wbs") and self.table.columns.keys().isdisjoint(("id", "unique_id")):
            for entry, number in reader.key.values.items():
                entry.task.id = number
        entries, links = self._active(entries, reader.read(self._unit))
        entries = self._outlined(entries, links)
        working_time.set_calendar(self.plan, entries, links, self.reading)
        for entry in entries:
            self._set_duration(entry)
        DatedColumns(self.table, self.spelling, self._length).read(entries, has_links=bool(links))
        tasks = [(entry.row, entry.task) for entry in entries]
        self.costs.apply_rates(tasks)
        priced = self.costs.are_stated(tasks)
        if assignments := self.layout.tables.get("assignments"):
            self.resources.assign(assignments, entries, priced)
        elif not priced and self.reading.profile.money_details:
            self.resources.price([entry.task for entry in entries if entry.task.kind == "work"])
        self.plan.tasks = [entry.task for entry in entries]
        self.plan.links = [
            Relation(k.before.task.id, k.after.task.id, k.type, k.lag, tie=k.tie, fields=k.fields)
            for k in links
        ]
        self.costs.read_spending(tasks, self.reading.is_given_status or "status_date" in self.plan.settings)
        self.costs.note_unread(self.plan.tasks)
        return tasks

    def _read_values(self, entry: Entry) -> None:
        table, spelling, row, task = self.table, self.spelling, entry.row, entry.task
        task.wbs = table.text(row, "wbs")
        if re.fullmatch(r"\d+,\d+", task.wbs):  # a spreadsheet took it for a number
            task.wbs = task.wbs.replace(",", ".")
        if entry.number is None:
            return
        entry.span = table.given(row, "duration", self._length, Span(0))
        times = [table.cell(row, field) for field in ("start", "finish")]
        is_remark = (
            entry.span is None
            and "duration" in table.columns
            and not any(is_date(t) or re.fullmatch(r"\D*\d+", text_of(t)) for t in times)
        )
        if not is_remark:  # such as the figures under a table
            entry.start, entry.finish = self._day(row, "start"), self._day(row, "finish")
            entry.period = self._period(row) if self.reading.profile.dates and not entry.start else None
        task.cost = self.costs.of(row)
        if (task.cost or 0) < 0 and "released_start" not in table.columns:
            self.reading.note("A negative cost is a credit, which is received: {}.", task.id or task.name)
        task.demand = self.resources.of_task(table, entry)
        readers = {
            "earliest_start": spelling.when,
            "latest_finish": spelling.when,
            "delay_cost": spelling.money,
            "optimistic": self._length,
            "pessimistic": self._length,
        }
        task.fields = {
            f: value for f, read in readers.items() if (value := table.given(row, f, read)) is not None
        }
        if calendar := table.value(row, "calendar", self.calendars.named):
            task.fields["calendar"] = calendar
        task.fields |= money_cells.task_fields(table, row, spelling)
        typed = table.text(row, "constraint")
        kind = self.words.constraint(typed) or "_".join(typed.upper().split())
        if kind not in ("", "AS_SOON_AS_POSSIBLE"):
            constrain(task, kind, table.given(row, "constraint_date", spelling.moment), self.reading)
        task.kind = "hammock" if HAMMOCKS.fullmatch(table.text(row, "kind")) else "work"
        task.manual = table.text(row, "mode").casefold().startswith("manual")

    def _length(self, cell: Any) -> Span:
        span = self.spelling.span(cell, self._unit)
        if span.amount < 0 or span.kind == "share":
            raise InputError(f"should be a length of time of 0 or more, not {text_of(cell)!r}. Correct it.")
        return span

    def _day(self, row: Row, field: str) -> date | None:
        """A planned date. Planned periods say nothing of the calendar."""
        if isinstance(self.table.cell(row, field), time):  # a formula that copies an empty date
            return None
        known = len(self.reading.mistakes)
        when = self.table.given(row, field, partial(planned_time, self.spelling))
        if len(self.reading.mistakes) > known:
            self._misdated.add(row.number)
        return when if isinstance(when, date) and when.year > EMPTY_YEAR else None

    def _period(self, row: Row) -> float | None:
        with suppress(InputError):  # which is reported where the start is read as a date
            when = planned_time(self.spelling, self.table.cell(row, "start"))
            if not isinstance(when, date):
                return (when if isinstance(when, Span) else self.spelling.span(when, self._unit)).amount
        return None

    def _restore_codes(self, entries: list[Entry]) -> None:
        """A spreadsheet takes the code 7.10 for the number 7.1."""
        for field in ("id", "wbs") if self.reading.profile.sheet_repairs else ("id",):
            codes = [e.task for e in entries if getattr(e.task, field).count(".") == 1]
            for above, task in pairwise(codes):
                head, _, last = getattr(above, field).partition(".")
                code = getattr(task, field)
                if last.isdecimal() and len(last) < 5 and f"{head}.{int(last) + 1}" == f"{code}0":
                    setattr(task, field, f"{code}0")

    def _give_ids(self, entries: list[Entry]) -> None:
        table = self.table
        has_ids = not table.columns.keys().isdisjoint(("id", "unique_id"))
        needs_ids = table.columns.keys() & {"predecessors", "successors", "summary"} or self.layout.tables
        counts = Counter(entry.task.id for entry in entries if entry.task.id)
        timed = [str(e.row.cells) for e in entries if e.task.id and e.is_timed]
        is_copied = len(set(timed)) < len(timed)
        if len(counts) < counts.total() and not (needs_ids or is_copied):
            has_ids = False
            self.reading.note("The ids repeat, so the tasks are numbered from 1.")
        elif not has_ids:
            self.reading.note(
                "There is no ID column, so the tasks are numbered in order.", effect=Effect.MINOR
            )
        first: dict[str, Entry] = {}
        for entry in entries:
            row, task = entry.row, entry.task
            if has_ids and not (task.id or task.name):
                table.refuse(row, "id", "is empty. Give the task an id.")
            typed = task.id if has_ids else str(entry.number or "")
            is_taken = entry.number is None and counts[typed] > 1
            task.id = typed if typed and not is_taken else f"row {row.number}"
            if (other := first.setdefault(task.id, entry)) is not entry:
                mistake = f"the id {task.id!r} is used in row {other.row.number} too. Give each task its own."
                table.refuse(row, "id", mistake)
        entries[:] = first.values()

    def _active(self, entries: list[Entry], links: list[RowLink]) -> tuple[list[Entry], list[RowLink]]:
        idle = [e for e in entries if self.words.flag(self.table.text(e.row, "active")) is False]
        for entry in idle:
            text = "Inactive tasks are left out, with their links: {}."
            self.reading.note(text, entry.task.id, effect=Effect.SCOPE)
        gone = set(idle)
        return [e for e in entries if e not in gone], [k for k in links if gone.isdisjoint(k[:2])]

    def _outlined(self, entries: list[Entry], links: list[RowLink]) -> list[Entry]:
        """Mark the summaries, and leave out the rows that neither hold nor head any work."""
        hierarchy = Hierarchy(self.table, entries, links, self.spelling)
        parents, flagged = hierarchy.parents(), hierarchy.flagged or set()
        linked = {entry for link in links for entry in (link.before, link.after)}
        needed = {e for e in entries if e in linked or e in flagged or self._holds_work(e)}
        is_dated = 2 * sum(bool(e.start) and not e.is_bold for e in entries) > len(entries)
        if is_dated and self.reading.profile.sheet_outline:
            # Among dated tasks, a bold row with only a duration is the total of a phase.
            needed -= {
                e for e in entries if e.is_bold and not (e.start or e.finish or e.task.cost or e in linked)
            }
        if "summary" in self.table.columns or not needed:
            needed |= {entry for entry in entries if entry.number}
        for entry in list(needed):
            for _ in range(limits.NESTING + 1):
                if (parent := parents.get(entry)) is None or entry.task.parent:
                    break
                entry.task.parent, parent.task.kind, entry = parent.task.id, "summary", parent
                needed.add(parent)
        for entry in entries:
            if entry in flagged:
                entry.task.kind = "summary"
            elif entry not in needed and entry.number:
                text = "Rows that give no time for any work are left out: {}."
                self.reading.note(text, entry.task.name or entry.task.id, effect=Effect.SCOPE)
            elif entry not in needed:
                self.reading.note(LEFT_OUT, entry.row.number, effect=Effect.MINOR)
        return [entry for entry in entries if entry in needed]

    def _holds_work(self, entry: Entry) -> bool:
        is_numbered = re.fullmatch(r"\d{1,4}", self.table.text(entry.row, "finish"))
        has_time = (
            is_numbered
            or entry.row.number in self._misdated
            or not self.table.is_blank(entry.row, "predecessors")
        )
        has_money = entry.task.cost or self.table.cell(entry.row, "payment")
        return bool(entry.number and (entry.is_timed or has_time or has_money or self._is_milestone(entry)))

    def _is_milestone(self, entry: Entry) -> bool:
        is_flagged = self.words.flag(self.table.text(entry.row, "milestone"))
        return bool(is_flagged) or "mile" in self.table.text(entry.row, "kind").casefold()

    def _set_duration(self, entry: Entry) -> None:
        task, start, finish, row = entry.task, entry.start, entry.finish, entry.row
        days = (finish - start).days if start and finish and self.reading.profile.sheet_timing else 0
        if entry.span is not None:
            task.duration = entry.span
            if days < -1:
                text = "These tasks finish before they start, so their durations hold: {}."
                self.reading.note(text, task.id, effect=Effect.SCOPE)
        elif task.kind != "work" or (self._is_milestone(entry) and days <= 1):
            return
        elif start and finish and start <= finish:
            week = self.plan.settings["calendar"].get("working_days", WEEKDAYS[:5])
            task.duration = Span(
                self.calendars.working_days(entry.calendar, start, finish)
                if entry.calendar
                else working_time.working_days(start, finish, week)
            )
            effect = Effect.DETAIL if "duration" in self.table.columns else Effect.MINOR
            text = "Missing durations are the working days from start to finish: {}."
            self.reading.note(text, task.id, effect=effect)
        elif start and finish:
            self.table.refuse(row, "finish", f"{finish} is before the start, {start}. Correct it.")
        elif (span := self._between_periods(row)) is not None:
            task.duration = span
        elif (start or finish) and self.table.is_blank(row, "finish" if start else "start"):
            if start and not any(self.table.cell(other, "finish") for other in self.table.rows):
                self.table.refuse(
                    row, "duration", "there is no duration. Give one, or 0 for a milestone task."
                )
            task.duration, entry.start = Span(1), start or finish
            text = "Tasks with one date and no duration take that one day: {}."
            self.reading.note(text, task.id, effect=Effect.SCOPE)
        elif row.number not in self._misdated:
            self.table.refuse(row, "duration", "there is no duration. Give one, or 0 for a milestone task.")

    def _between_periods(self, row: Row) -> Span | None:
        """From week 3 to week 5 is three weeks, unless the sheet counts from 0."""
        texts = [self.table.text(row, field) for field in ("start", "finish")]
        if not all(re.fullmatch(r"\d{1,4}", text) for text in texts) or int(texts[0]) > int(texts[1]):
            return None
        from_zero = any(text_of(cell) == "0" for cell in self.table.column(self.table.columns["start"]).cells)
        self.reading.note(f"Starts and finishes are taken as periods that count from {1 - from_zero}.")
        unit = self.words.unit_in(self.table.heading("start"))
        return self.spelling.span(int(texts[1]) - int(texts[0]) + (not from_zero), unit)
