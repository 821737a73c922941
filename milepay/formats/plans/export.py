"""A schedule as a new plan for a planning tool: its dates by the hour, its progress, and what holds it."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import numpy as np

from milepay.instances.data.parts import Activity, Calendar
from milepay.instances.data.project import Project
from milepay.instances.data.timeline import Timeline
from milepay.instances.errors import listing
from milepay.instances.outcome import Outcome
from milepay.instances.phrases import printable

HOURS_PER_DAY = 8
SHIFTS = ((time(8), time(12)), (time(13), time(17)))
MORNING, EVENING = SHIFTS[0][0], SHIFTS[-1][-1]
CURRENCY_CODE = re.compile("[A-Z]{3}")
CODE_OF_SYMBOL = {"$": "USD", "€": "EUR", "£": "GBP"}
NO_CURRENCY = "XXX"  # as in ISO 4217


@dataclass(frozen=True)
class Bar:
    """An activity in time. Its days ``done`` lie before the status date, and those ``left`` after it."""

    start: datetime
    finish: datetime
    done: int
    left: int
    is_started: bool = False
    is_finished: bool = False
    is_held: bool = False  # by a constraint, as its links alone would start it sooner

    @property
    def days(self) -> int:
        return self.done + self.left


def with_crews_only(project: Project) -> Project:
    """The project without its non-renewable resources, which a planning tool would take for crews."""
    crews = {resource.id: resource for resource in project.resources if resource.renewable}
    if len(crews) == len(project.resources):
        return project
    activities = [
        a.model_copy(update={"demand": {name: units for name, units in a.demand.items() if name in crews}})
        for a in project.activities
    ]
    return project.model_copy(update={"resources": tuple(crews.values()), "activities": activities})


def left_out(project: Project) -> list[str]:
    """A note of what ``with_crews_only`` leaves out, if anything."""
    names = [resource.id for resource in project.resources if not resource.renewable]
    return [f"Non-renewable resources are left out: {listing(names)}."] if names else []


class Export:
    """Without a calendar, the plan starts on the coming Monday."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome, project, today = outcome, outcome.project, date.today()
        self.calendar = project.calendar or Calendar(start=today + timedelta(-today.weekday() % 7))
        self.timeline = Timeline(project.discount, self.calendar)
        self.status = None if project.status_date is None else self.timeline.start_period(project.status_date)
        self._scheduled = {activity.id: activity for activity in outcome.result.activities}
        self._started = {
            a.id for a in project.activities if (a.actual_start, a.actual_finish) != (None, None)
        }
        self.bars = [
            self._begun(activity) if activity.id in self._started else self._to_come(activity)
            for activity in project.activities
        ]

    @property
    def currency_code(self) -> str:
        currency = self.outcome.project.currency
        return currency if CURRENCY_CODE.fullmatch(currency) else CODE_OF_SYMBOL.get(currency, NO_CURRENCY)

    def morning(self, period: int) -> datetime:
        days = self.timeline.starting(np.array([period])).days
        assert days is not None
        return datetime.combine(date.fromisoformat(str(days[0])), MORNING)

    def evening(self, period: int) -> datetime:
        """The end of the working day before a time; for time 0, the project's first morning."""
        return datetime.combine(self.morning(period - 1), EVENING) if period > 0 else self.morning(0)

    def _to_come(self, activity: Activity) -> Bar:
        own = self._scheduled[activity.id]
        days = own.finish - own.start
        finish = self.morning(own.start) if own.finish == self.status else self.evening(own.finish)
        carried = [0]
        for link in activity.after:
            before, from_start = self._scheduled[link.id], link.type[0] == "S"
            # The tools differ on a lag from an actual start, and would put a milestone on the next morning.
            if not (from_start and (link.id in self._started or not days)):
                origin = before.start if from_start else before.finish
                carried.append(origin + link.lag - days * (link.type[1] == "F"))
        start = self.morning(own.start) if days else finish
        return Bar(start, finish, done=0, left=days, is_held=own.start > max(carried))

    def _begun(self, activity: Activity) -> Bar:
        assert self.status is not None
        own, began, ended = self._scheduled[activity.id], activity.actual_start, activity.actual_finish
        first = own.start if began is None else self.timeline.start_period(began)
        start = datetime.combine(began, MORNING) if isinstance(began, date) else self.morning(first)
        finish = datetime.combine(ended, EVENING) if isinstance(ended, date) else self.evening(own.finish)
        left = 0 if ended is not None else max(0, own.finish - self.status)
        if not (activity.duration or left):
            start = finish = start if ended is None else finish
        done = max(0, min(own.finish, self.status) - first) if activity.duration else 0
        return Bar(start, max(start, finish), done, left, is_started=True, is_finished=not left)


def shortened(text: str, longest: int) -> str:
    """Users' text on one line, cut to a length that a planning tool takes."""
    line = printable(text).strip()
    return line if len(line) <= longest else f"{line[: longest - 3].rstrip()}..."


def distinct_ids(ids: list[str], longest: int) -> list[str]:
    """Ids within a length, which stay distinct. A long one keeps both ends, as either may tell it apart."""
    taken, fitted = {name for name in ids if name == shortened(name, longest)}, []
    for name in ids:
        short, line, copy = name, printable(name).strip(), 1
        if name not in taken:
            half = (longest - 1) // 2
            stem = short = line if len(line) <= longest else f"{line[:half]}~{line[-half:]}"
            while short in taken:
                copy += 1
                short = f"{stem[: longest - len(str(copy)) - 1]}~{copy}"
            taken.add(short)
        fitted.append(short)
    return fitted
