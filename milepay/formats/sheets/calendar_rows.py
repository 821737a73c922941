"""A sheet's further calendars, read and written: their table, and the cells that name one."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import partial
from itertools import groupby, zip_longest
from typing import Any

import numpy as np

from milepay.formats.contracts.time_terms import add_calendars
from milepay.formats.plans.periods import sound_calendar
from milepay.formats.plans.plan import Plan
from milepay.formats.reading import Effect
from milepay.formats.sheets import lists
from milepay.formats.sheets.tables import Table, text_of
from milepay.formats.spelling import Spelling
from milepay.instances import limits
from milepay.instances.data.calendars import PeriodDays
from milepay.instances.data.parts import EVERY_DAY, OWN_CALENDAR, WorkCalendar
from milepay.instances.data.validation import refuse_above
from milepay.instances.errors import InputError

DAY_LISTS = ("holidays", "worked")
BETWEEN_DAYS = re.compile(r"[;\n]|(?<=\d{4}),|(?<=[-/.]\d\d),")
SHORTEST_SPAN = 3  # days in a row that are written as one span
UNDEFINED = (
    "These calendars are named but not defined, so their work keeps to the project's own: {}. "
    "A terms file can define them under [[calendars]]."
)


class Calendars:
    """Adds the calendars of a ``table`` and of the terms to the plan. Rows that repeat an id add days."""

    def __init__(self, table: Table | None, plan: Plan, spelling: Spelling) -> None:
        self.plan, self.reading = plan, spelling.reading
        self._is_listed = bool(table and table.rows)
        if table and table.rows:
            plan.settings["calendars"] = _of_table(table, spelling)
            table.note_unused()
        add_calendars(plan, self.reading.own_calendars)
        self._by_id = {calendar["id"]: calendar for calendar in plan.settings.get("calendars", ())}
        titles = [(calendar.get("name", ""), name) for name, calendar in self._by_id.items()]
        self.names = lists.Names([*self._by_id, EVERY_DAY, OWN_CALENDAR], [("every day", EVERY_DAY), *titles])

    def named(self, cell: Any) -> str | None:
        """The id that a cell means. Exports name calendars that they do not hold, which only gets a note."""
        typed = text_of(cell)
        if (name := self.names.find(typed)) or self.reading.words.is_nothing(typed):
            return name
        if self._is_listed:
            hint = self.reading.suggestion(typed, self.names.ids)
            raise InputError(f"the calendar {typed!r:.60} is not listed. {hint}")
        self.reading.note(UNDEFINED, typed[:40], effect=Effect.SCOPE)
        return None

    def working_days(self, name: str, start: date, finish: date) -> int:
        """The days of a further calendar from one date to another, with both."""
        fields = {key: value for key, value in self._by_id.get(name, {}).items() if key not in ("id", "name")}
        if name == EVERY_DAY or (calendar := sound_calendar(fields | {"start": start})) is None:
            return (finish - start).days + 1
        return int(PeriodDays(start, [calendar]).before(np.array(finish, "M8[D]") + 1))


def days_in(spelling: Spelling, cell: Any) -> Sequence[date]:
    """Each day of the dates and spans that a cell lists."""
    typed = BETWEEN_DAYS.split(cell) if type(cell) is str else [cell]
    listed = [spelling.day_or_span(entry) for entry in typed if str(entry).strip()]
    return WorkCalendar.parse({"id": OWN_CALENDAR, "holidays": listed}).holidays


def day_cells(days: Sequence[date]) -> Iterator[date | str]:
    """The days in their own order, with each run of them as a span."""
    for _, numbered in groupby(enumerate(days), lambda pair: pair[1] - timedelta(pair[0])):
        run = [day for _, day in numbered]
        yield from run if len(run) < SHORTEST_SPAN else [f"{run[0]} to {run[-1]}"]


def calendar_rows(calendars: Sequence[WorkCalendar]) -> Iterator[Sequence[Any]]:
    for calendar in calendars:
        days = zip_longest(day_cells(calendar.holidays), day_cells(calendar.worked))
        yield calendar.id, calendar.name, ", ".join(calendar.working_days), calendar.country, *next(days, ())
        yield from ((calendar.id, None, None, None, *pair) for pair in days)


def _of_table(table: Table, spelling: Spelling) -> list[dict[str, Any]]:
    calendars: dict[str, dict[str, Any]] = {}
    readers = {"name": text_of, "working_days": spelling.weekdays, "country": text_of}
    name, days = "", 0
    for row in table.rows:
        if not (name := table.text(row, "id") or table.text(row, "name") or name):
            table.refuse(row, "id", "is empty. Give the calendar an id.")
            continue
        calendar = calendars.setdefault(name, {"id": name})
        for field, read in readers.items():
            if (value := table.value(row, field, read)) and calendar.setdefault(field, value) != value:
                table.refuse(row, field, f"differs from an earlier row of {name!r}. Give it once.")
        for field in DAY_LISTS:
            listed = table.given(row, field, partial(days_in, spelling)) or ()
            refuse_above(days := days + len(listed), limits.VALUES, "days of calendars")
            calendar.setdefault(field, []).extend(listed)
    return list(calendars.values())
