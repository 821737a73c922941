"""Turning a plan's hours, elapsed days and dated constraints into whole periods."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from milepay.formats.plans.plan import Constraint, Plan, Task
from milepay.formats.reading import Effect, Reading
from milepay.formats.spans import Span
from milepay.formats.spelling import WEEKDAYS
from milepay.instances import limits
from milepay.instances.arrays import Flags
from milepay.instances.data.countries import code_mistake
from milepay.instances.data.parts import EVERY_DAY, Calendar, Discount, WorkCalendar
from milepay.instances.data.timeline import Timeline
from milepay.instances.data.working_time import FINISH, INSTANT, START
from milepay.instances.errors import InputError

NOISE = 1e-4  # of a day: files keep durations to a few decimals
NOON = 12

Fields = dict[str, Any]


def sound_calendar(fields: object) -> Calendar | None:
    """A plan's calendar, if it is sound. If not, the project's own check says why."""
    try:
        calendar = Calendar.parse(fields)
    except InputError:
        return None
    return calendar if calendar.working_days and not code_mistake(calendar.country) else None


def sound_calendars(listed: Iterable[object]) -> list[WorkCalendar]:
    """Those of a plan's further calendars that are sound."""
    calendars = []
    for fields in listed:
        with suppress(InputError):
            calendars.append(WorkCalendar.parse(fields))
    return [c for c in calendars if c.working_days and not code_mistake(c.country)][: limits.CALENDARS]


def further_calendars_of(plan: Plan) -> tuple[WorkCalendar, ...]:
    """The calendars that make a plan's periods, beside its own."""
    used = {task.fields.get("calendar") for task in plan.work}
    used |= {link.fields.get("calendar") for link in plan.links}
    every_day = [WorkCalendar(id=EVERY_DAY, working_days=WEEKDAYS)] * (EVERY_DAY in used)
    return (*sound_calendars(plan.settings.get("calendars", ())), *every_day)


class Periods:
    """Counts in the periods of a project, and in the working days of its calendars, which go by id."""

    def __init__(
        self, calendar: Calendar | None, reading: Reading, others: tuple[WorkCalendar, ...] = ()
    ) -> None:
        self.reading = reading
        self.timeline = Timeline(Discount(), calendar, others=others if calendar else ())
        self._time_table, self._ids = self.timeline.working_time, {c.id for c in others}
        self._days: dict[int, date] = {}
        self.after, self._first_allowed = (
            cache(self._after),
            cache(self._find_allowed),
        )  # numpy is slow on one
        self._week = [day in (calendar.working_days if calendar else WEEKDAYS[:5]) for day in WEEKDAYS]

    def _after(self, calendar: str | None, time: int, days: int) -> int:
        """The first time that lies so many working days after another."""
        if self._time_table is None or not days:
            return time + days
        return int(self._time_table.after(self._number(calendar), time, days))

    def between(self, calendar: str | None, first: int, last: int) -> int:
        """The working days between two times."""
        if self._time_table is None:
            return last - first
        return int(np.diff(self._time_table.counted(self._number(calendar), [first, last]))[0])

    def start_for(self, activity: Fields, finish: int, days: int) -> int:
        """The first start from which so many days of an activity last at least until ``finish``."""
        if (table := self._time_table) is None or not days:
            return finish - days
        calendar = activity.get("calendar")
        return int(table.before(self._number(calendar), self._first_allowed(calendar, FINISH, finish), days))

    def first_start(self, activity: Fields, time: int, days: int) -> int:
        """The first start from a time on that an activity's calendar allows."""
        return self._first_allowed(activity.get("calendar"), START if days else INSTANT, time)

    def _find_allowed(self, calendar: str | None, end: int, time: int) -> int:
        table = self._time_table
        return time if table is None else int(table.first_allowed(3 * self._number(calendar) + end, time))

    def works(self, calendar: str | None, periods: int) -> Flags:
        """Whether a calendar works in each of the first periods."""
        if self._time_table is None:
            return np.ones(periods, np.bool_)
        return np.diff(self._time_table.counted(self._number(calendar), np.arange(periods + 1))) > 0

    def allowed_by(self, link: Fields, before: Fields, origin: int, after: Fields, days: int) -> int:
        """The first start that a link allows an activity of so many days, given the link's ``origin``."""
        time = self.after(link.get("calendar") or before.get("calendar"), origin, link["lag"])
        return self.first_start(after, self.start_for(after, time, days * (link["type"][1] == "F")), days)

    def whole(self, span: Span, what: str, subject: str) -> int:
        """Round up, so that no task has less time than planned and no successor starts too soon."""
        amount = max(-10.0 * limits.PERIODS, min(span.amount, 10.0 * limits.PERIODS))
        if span.kind == "elapsed" and amount:
            self.reading.note(
                f"Elapsed {what} became the working days that cover them in any week: {{}}.", subject
            )
            return self._covering(math.ceil(amount - NOISE))
        if span.week and span.week != sum(self._week) and amount:
            scaled = amount * sum(self._week) / span.week
            amount = max(1, round(scaled)) if scaled > 0 else round(scaled)
        if abs(amount - round(amount)) > NOISE:
            self.reading.note(f"{what.capitalize()} are rounded up to whole periods: {{}}.", subject)
        return math.ceil(amount - NOISE)

    def earliest_starts(self, activities: Sequence[Fields], tasks: Sequence[Task]) -> None:
        """Give each activity the earliest start that the constraints of its task mean."""
        for activity, task in zip(activities, tasks, strict=True):
            if task.constraints and self.timeline.calendar is None:
                self.reading.note(
                    "Dated constraints are dropped, as there is no start date: {}.",
                    task.id,
                    effect=Effect.FINISH,
                )
                task.constraints = []
            starts = [
                self.start_for(activity, self._time(c), activity["duration"] * (c.edge == "finish"))
                for c in task.constraints
                if not c.latest
            ]
            if (start := max(starts, default=0)) > 0:
                activity.setdefault("earliest_start", self.day(start))

    def latest_finishes(
        self, activities: Sequence[Fields], tasks: Sequence[Task], planned: Mapping[str, int]
    ) -> None:
        """Give each activity the latest finish of its constraints, but none before its ``planned`` finish."""
        soonest = cache(lambda: self._soonest_finishes(activities))
        for activity, task in zip(activities, tasks, strict=True):
            finishes = [
                self.after(
                    activity.get("calendar"), self._time(c), activity["duration"] * (c.edge == "start")
                )
                for c in task.constraints
                if c.latest
            ]
            if not finishes:
                continue
            if (finish := min(finishes)) < planned.get(task.id, finish):
                late = self.between(activity.get("calendar"), finish, planned[task.id])
                finish = planned[task.id]
                self.reading.note(
                    "The plan already misses these latest dates, so each is moved to the planned date: {}.",
                    f"{task.id} (float {-late})",
                    effect=Effect.FREEDOM,
                )
            if not planned and finish < soonest().get(task.id, 0):
                self.reading.note(
                    "A latest date that the links alone already break is dropped: {}.",
                    task.id,
                    effect=Effect.FINISH,
                )
            else:
                activity.setdefault("latest_finish", self.day(finish - 1) if finish else 0)

    def day(self, period: int) -> date:
        if period not in self._days:
            days = self.timeline.starting(np.array([min(period, 2 * limits.PERIODS)])).days
            assert days is not None
            self._days[period] = date.fromisoformat(str(days[0]))
        return self._days[period]

    def _number(self, calendar: str | None) -> int:
        """An unknown id counts as the project's own calendar, until the project's own check names it."""
        return self.timeline.calendar_number(calendar if calendar in self._ids else None)

    def _covering(self, days: int) -> int:
        """The most working days that so many days in a row can hold; for a lead, the fewest."""
        weeks, rest = divmod(abs(days), 7)
        counts = [weeks * sum(self._week) + sum((2 * self._week)[first : first + rest]) for first in range(7)]
        return max(counts) if days > 0 else -min(counts)

    def _time(self, constraint: Constraint) -> int:
        """The boundary between periods that lies nearest to a constraint's moment."""
        hour = constraint.moment.hour
        at_day_end = hour > NOON or (constraint.edge == "finish" and hour in (0, NOON))
        return self.timeline.finish_period(constraint.moment.date() - timedelta(0 if at_day_end else 1))

    def _soonest_finishes(self, activities: Sequence[Fields]) -> dict[str, int]:
        by_id = {activity["id"]: activity for activity in activities}
        graph = {name: [link["id"] for link in activity["after"]] for name, activity in by_id.items()}
        finishes: dict[str, int] = {}
        try:
            order = list(TopologicalSorter(graph).static_order())
        except CycleError:
            return finishes  # the project's own check lists the cycle
        starts: dict[str, int] = {}
        for name in order:
            activity, days = by_id[name], by_id[name]["duration"]
            earliest = activity.get("earliest_start")
            start = self.timeline.start_period(earliest) if isinstance(earliest, int | date) else 0
            for link in activity["after"]:
                origin = (starts if link["type"][0] == "S" else finishes)[link["id"]]
                start = max(start, self.allowed_by(link, by_id[link["id"]], origin, activity, days))
            starts[name] = self.first_start(activity, start, days)
            finishes[name] = self.after(activity.get("calendar"), starts[name], days)
        return finishes
