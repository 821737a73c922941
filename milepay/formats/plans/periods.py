"""Turning a plan's hours, elapsed days and dated constraints into whole periods."""

import math
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from functools import cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np

from milepay.formats.plans.plan import Constraint, Task
from milepay.formats.reading import Effect, Reading
from milepay.formats.spans import Span
from milepay.formats.spelling import WEEKDAYS
from milepay.instances import limits
from milepay.instances.data.countries import code_mistake
from milepay.instances.data.parts import Calendar, Discount
from milepay.instances.data.timeline import Timeline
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


class Periods:
    """Counts in the working days of the project's calendar."""

    def __init__(self, calendar: Calendar | None, reading: Reading) -> None:
        self.reading = reading
        self.timeline = Timeline(Discount(), calendar)
        self._days: dict[int, date] = {}
        self._week = [day in (calendar.working_days if calendar else WEEKDAYS[:5]) for day in WEEKDAYS]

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
                self._time(c) - activity["duration"] * (c.edge == "finish")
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
                self._time(c) + activity["duration"] * (c.edge == "start")
                for c in task.constraints
                if c.latest
            ]
            if not finishes:
                continue
            if (finish := min(finishes)) < planned.get(task.id, finish):
                finish = planned[task.id]
                self.reading.note(
                    "The plan already misses these latest dates, so each is moved to the planned date: {}.",
                    task.id,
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
        for name in order:
            duration, earliest = by_id[name]["duration"], by_id[name].get("earliest_start")
            finishes[name] = duration + (
                self.timeline.start_period(earliest) if isinstance(earliest, int | date) else 0
            )
            for link in by_id[name]["after"]:
                origin = finishes[link["id"]] - by_id[link["id"]]["duration"] * (link["type"][0] == "S")
                finishes[name] = max(
                    finishes[name], origin + link["lag"] + duration * (link["type"][1] == "S")
                )
        return finishes
