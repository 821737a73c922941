"""A schedule as a new plan for a planning tool: its dates by the hour, its progress, and what holds it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from milepay.formats.plans.periods import Periods
from milepay.formats.reading import Reading
from milepay.instances.data.calendars import further_calendars
from milepay.instances.data.parts import EVERY_DAY, OWN_CALENDAR, Activity, Calendar, Link
from milepay.instances.data.project import Project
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


class ToolLink(NamedTuple):
    """A link with a lag in days of the calendar that the tool counts it on, or in elapsed days."""

    id: str
    type: str
    lag: int
    is_elapsed: bool = False


class Export:
    """Without a calendar, the plan starts on the coming Monday.

    P6 counts a lag on the predecessor's calendar. MS Project uses the successor's, or elapsed time.
    """

    def __init__(self, outcome: Outcome, *, for_p6: bool = False) -> None:
        self.outcome, project, today = outcome, outcome.project, date.today()
        self.calendar = project.calendar or Calendar(start=today + timedelta(-today.weekday() % 7))
        self.calendars = further_calendars(project)
        self._periods = Periods(self.calendar, Reading(), self.calendars)
        self.timeline, self._for_p6 = self._periods.timeline, for_p6
        self.days = self._periods.between
        self.status = None if project.status_date is None else self.timeline.start_period(project.status_date)
        self._activities = {activity.id: activity for activity in project.activities}
        self._scheduled = {activity.id: activity for activity in outcome.result.activities}
        self._started = {
            a.id for a in project.activities if (a.actual_start, a.actual_finish) != (None, None)
        }
        self._left_out = self._links_that_close_cycles()
        self._recounted: list[str] = []
        self.links = {a.id: list(self._links(a)) for a in project.activities}
        self.bars = [
            self._begun(activity) if activity.id in self._started else self._to_come(activity)
            for activity in project.activities
        ]

    @property
    def currency_code(self) -> str:
        currency = self.outcome.project.currency
        return currency if CURRENCY_CODE.fullmatch(currency) else CODE_OF_SYMBOL.get(currency, NO_CURRENCY)

    @property
    def notes(self) -> list[str]:
        """What the new plan cannot say as the project does."""
        project, activities = self.outcome.project, self.outcome.project.activities
        limited = [(link.id, a.id) for a in activities for link in a.after if link.max_lag is not None]
        subjects = {
            "Non-renewable resources are left out: {}.": [r.id for r in project.resources if not r.renewable],
            "Running costs are left out: {}.": [c.title(n) for n, c in enumerate(project.running_costs, 1)],
            "Each task has its budget, and not its actual and remaining cost: {}.": [
                a.id for a in activities if a.is_tracked
            ],
            "Costs lose their curves and lead times: {}.": [
                a.id for a in activities if any(e.curve or e.lead_time for e in a.expenses)
            ],
            "Maximal lags, and links that close a cycle, are left out: {}.": [
                f"{before} -> {after}" for before, after in sorted({*limited, *self._left_out})
            ],
            "These lags are counted on another calendar, and are right for the present dates: {}.": (
                self._recounted
            ),
            "The plan has whole days, so work that begins at midday starts on the next morning: {}.": [
                a.id for a in activities if a.begins == "day-before" and a.duration
            ],
        }
        return [text.format(listing(names)) for text, names in subjects.items() if names]

    def morning(self, period: int) -> datetime:
        return datetime.combine(self._periods.day(period), MORNING)

    def evening(self, period: int) -> datetime:
        """The end of the working day before a time; for time 0, the project's first morning."""
        return datetime.combine(self.morning(period - 1), EVENING) if period > 0 else self.morning(0)

    def resumption(self, activity: Activity) -> datetime:
        """The first morning from the status date on that an activity's calendar works."""
        return self.morning(self._periods.after(activity.calendar, self.status or 0, 1) - 1)

    def _links_that_close_cycles(self) -> set[tuple[str, str]]:
        network, ids = self.outcome.problem.network, self.outcome.problem.ids
        forward, back = (
            {(ids[i], ids[j]) for i, j in zip(links.before.tolist(), links.after.tolist(), strict=True)}
            for links in (network.links, network.back_links)
        )
        return {(link.id, a.id) for a in self._activities.values() for link in a.after} & (back - forward)

    def _origin(self, link: Link | ToolLink) -> int:
        before = self._scheduled[link.id]
        return before.start if link.type[0] == "S" else before.finish

    def _lag_calendar(self, link: Link | ToolLink, activity: Activity) -> str:
        return (self._activities[link.id] if self._for_p6 else activity).calendar or OWN_CALENDAR

    def _links(self, activity: Activity) -> Iterator[ToolLink]:
        for link in activity.after:
            if (link.id, activity.id) in self._left_out:
                continue
            own = link.calendar or self._activities[link.id].calendar or OWN_CALENDAR
            if not link.lag or own == (theirs := self._lag_calendar(link, activity)):
                yield ToolLink(link.id, link.type, link.lag)
            elif own == EVERY_DAY and not self._for_p6:
                yield ToolLink(link.id, link.type, link.lag, is_elapsed=True)
            else:
                self._recounted.append(f"{link.id} -> {activity.id}")
                end = self._periods.after(own, self._origin(link), link.lag)
                yield ToolLink(link.id, link.type, self.days(theirs, self._origin(link), end))

    def _to_come(self, activity: Activity) -> Bar:
        own = self._scheduled[activity.id]
        days, carried = self.days(activity.calendar, own.start, own.finish), [0]
        for link in self.links[activity.id]:
            # The tools differ on a lag from an actual start, and would put a milestone on the next morning.
            if not (link.type[0] == "S" and (link.id in self._started or not days)):
                calendar = EVERY_DAY if link.is_elapsed else self._lag_calendar(link, activity)
                fields = link._asdict() | {"calendar": calendar}
                carried.append(
                    self._periods.allowed_by(
                        fields, {}, self._origin(link), {"calendar": activity.calendar}, days
                    )
                )
        start, finish = self.morning(own.start), self.evening(own.finish)
        if not days and own.start_date and own.start_date >= start.date():
            start = finish = datetime.combine(own.start_date, MORNING)
        elif not days:
            start = finish = start if own.finish == self.status else finish
        is_held = own.start > max(carried) or (activity.begins == "morning" and not self._for_p6)
        return Bar(start, finish, done=0, left=days, is_held=is_held)

    def _begun(self, activity: Activity) -> Bar:
        assert self.status is not None
        own, began, ended = self._scheduled[activity.id], activity.actual_start, activity.actual_finish
        first = own.start if began is None else self.timeline.start_period(began)
        start = datetime.combine(began, MORNING) if isinstance(began, date) else self.morning(first)
        finish = datetime.combine(ended, EVENING) if isinstance(ended, date) else self.evening(own.finish)
        left = 0 if ended is not None else max(0, self.days(activity.calendar, self.status, own.finish))
        if not (activity.duration or left):
            start = finish = start if ended is None else finish
        done = max(0, self.days(activity.calendar, first, min(own.finish, self.status)))
        return Bar(
            start,
            max(start, finish),
            done * bool(activity.duration),
            left,
            is_started=True,
            is_finished=not left,
        )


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
