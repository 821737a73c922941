"""Tasks and links by the hour, as durations and lags in whole days of their own calendars.

A *boundary* is the date of the morning to which a moment is rounded up.
"""

import math
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from milepay.formats.plans.calendars import last_day
from milepay.formats.plans.clock import Clock, Days
from milepay.formats.plans.day_calendars import DayCalendars
from milepay.formats.plans.moments import TOLERANCE, Incoming, Work
from milepay.formats.plans.periods import NOISE
from milepay.formats.plans.plan import STANDARD_WEEK, HourlyCalendar, Plan, PlannedStart, Relation, Task
from milepay.formats.reading import Reading
from milepay.formats.spans import Span
from milepay.instances import limits
from milepay.instances.data.parts import OWN_CALENDAR

EVENING = time(23)
DAY = timedelta(1)
WHY = "where hours or other calendars make whole days disagree with them"


class Placed(NamedTuple):
    """A task between two boundaries, on the ``days`` of its ``calendar``, with the links into it."""

    work: Work
    calendar: str
    days: Days
    start: date
    finish: date
    links: list[Relation]

    @property
    def length(self) -> int:
        return self.days.between(self.start, self.finish)

    @property
    def is_rounded(self) -> bool:
        """Whether it starts in the course of a day, or at its end."""
        return self.start > self.work.start.date()

    def boundary(self, letter: str) -> date:
        return self.start if letter == "S" else self.finish

    def edge(self, letter: str) -> date:
        """Where a project has that end: a start just before a working day, and a finish just after one."""
        period = self.days.period(self.boundary(letter))
        is_morning = letter == "S" if self.length else not self.is_rounded
        return self.days.day(period) if is_morning else self.days.day(period - 1) + DAY


class WholeDays:
    """Gives a plan whole durations and lags with which its work keeps its days, and fills ``planned``."""

    def __init__(
        self,
        plan: Plan,
        works: dict[str, Work],
        main: HourlyCalendar,
        days: Days,
        opening: datetime,
        named: dict[str, HourlyCalendar],
        reading: Reading,
    ) -> None:
        self.plan, self.days, self.placed = plan, days, dict[str, Placed]()
        self._opening = max(opening, min(work.start for work in works.values()))
        self._main = main  # as the tasks know it, without a last day that ``days`` may have added
        others = (calendar for calendar in _uses(works) if calendar != main)
        self.calendars = DayCalendars(days.calendar, days.first, others, named, reading)
        self._durations: list[tuple[float, str]] = []
        self._lags: list[str] = []
        plan.links = []
        for name, work in works.items():
            own = self.placed[name] = self._place(work)
            own.links.extend(self._link(link, own) for link in work.links)
            plan.links += own.links
            self._fit(own)
        self._add_calendars()
        if durations := [words for _, words in sorted(self._durations, key=lambda change: -change[0])]:
            reading.note(f"These durations are taken from the file's dates, {WHY}: {{}}.", *durations)
        if self._lags:
            reading.note(f"These lags are taken from the file's dates, {WHY}: {{}}.", *self._lags)

    def _id_of(self, clock: Clock) -> str:
        return OWN_CALENDAR if clock.calendar == self._main else self.calendars.id_of(clock.calendar)

    def _boundary(self, moment: datetime, work: Work) -> date:
        """The plan's first day counts in full, however little of it is used."""
        is_first = moment <= self._opening and moment.date() == self._opening.date()
        if is_first and work.day_clock.share_worked(moment) < 1:
            return moment.date()
        return work.day_clock.boundary(moment)

    def _place(self, work: Work) -> Placed:
        task = work.task
        calendar = OWN_CALENDAR if task.is_done and "calendar" not in task.fields else self._id_of(work.clock)
        start = self._boundary(work.start, work)
        if task.has_begun and task.duration.amount:
            start = work.start.date()
        finish = max(start, self._boundary(work.finish, work))
        return Placed(work, calendar, self.calendars.days(calendar), start, finish, [])

    def _fit(self, own: Placed) -> None:
        work, task = own.work, own.work.task
        length = own.length
        if task.has_begun:  # its duration is history, and may be a mere carrier of costs
            length = stated if (stated := _rounded_up(task.duration.amount)) <= limits.PERIODS else length
        elif not _is_exactly(task.duration, length):
            words = f"{task.id} ({task.duration.amount:.3g} to {length})"
            self._durations.append((abs(length - task.duration.amount), words))
        task.remaining = task.work_left
        _set_duration(task, length)
        if own.calendar != OWN_CALENDAR:
            task.fields["calendar"] = own.calendar
        if not task.has_begun and own.is_rounded == bool(length):
            task.fields["begins"] = "day-before" if length else "morning"
        # On the evening before its boundary, a constraint cannot be rounded to another day.
        task.constraints = [
            c._replace(moment=datetime.combine(self._boundary(c.moment, work) - DAY, EVENING))
            for c in task.constraints
            if not task.has_begun
        ]
        driven = task.as_late_as_possible or not (task.manual or all(link.has_slack for link in work.links))
        start = own.edge("S")
        self.plan.planned[task.id] = PlannedStart(self.days.period(start), start, own.length, driven)

    def _link(self, link: Incoming, own: Placed) -> Relation:
        relation, before = link.relation, self.placed[link.relation.before]
        kind, days = relation.type, relation.lag.amount
        has_max_lag = relation.fields.get("max_lag") is not None
        clock = link.clock if days or has_max_lag else own.work.clock
        calendar = self._id_of(clock)
        if own.work.task.has_begun:
            lag = _rounded_up(days)
            if self._holds_rest(link, own):
                left = _rounded_up(own.work.task.work_left.amount)
                kind, calendar = f"{kind[0]}F", own.calendar
                lag = min(lag + left, own.days.between(before.edge(kind[0]), own.edge("F")))
            if own.work.task.is_done or before.work.task.has_begun:
                calendar = before.calendar  # the link is history, and needs no calendar of its own
        elif own.work.task.is_part:
            lag = self._gap(calendar, kind, before, own)
            relation = relation._replace(fields={"max_lag": lag})
        else:
            lag = min(_safe_lag(link, before, own, clock), self._gap(calendar, kind, before, own))
            if not days and not lag and (overlap := self._gap(before.calendar, kind, before, own)) < 0:
                lag, calendar = overlap, before.calendar
            if not (_is_exactly(relation.lag, lag) or link.is_broken):
                self._lags.append(f"{relation.before} -> {relation.after}")
        fields = {name: value for name, value in relation.fields.items() if name != "calendar"}
        if calendar != before.calendar and (lag or has_max_lag):
            fields["calendar"] = calendar
        return Relation(relation.before, relation.after, kind, Span(lag), fields=fields)

    def _holds_rest(self, link: Incoming, own: Placed) -> bool:
        """Whether the rest of work in progress waits for a link into its start, from work still to come."""
        is_open = not (own.work.task.is_done or self.placed[link.relation.before].work.task.has_begun)
        return self.plan.out_of_sequence != "goes-on" and is_open and link.target == "start"

    def _gap(self, calendar: str, kind: str, before: Placed, own: Placed) -> int:
        """The working days that the plan leaves between the two ends of a link."""
        days, first, last = self.calendars.days(calendar), before.edge(kind[0]), own.edge(kind[1])
        if before.work.task.has_begun:
            first = before.boundary(kind[0])
        if before.work.task.is_done and (kind[0] == "F" or not before.length) and first < last:
            first = max(first, last_day(before.work.finish) + DAY)  # an actual finish is the end of its day
        return days.between(first, last)

    def _add_calendars(self) -> None:
        ids = {own.calendar for own in self.placed.values()}
        ids |= {link.fields.get("calendar", OWN_CALENDAR) for link in self.plan.links}
        self.used_days = [self.days, *map(self.calendars.days, ids)]
        if further := self.calendars.fields(ids):
            self.plan.settings["calendars"] = [*self.plan.settings.get("calendars", ()), *further]


def _uses(works: dict[str, Work]) -> Iterator[HourlyCalendar]:
    for work in works.values():
        if not work.task.is_done:
            yield work.clock.calendar
            yield from (link.clock.calendar for link in work.links if link.relation.lag.amount)


def _safe_lag(link: Incoming, before: Placed, own: Placed, clock: Clock) -> int:
    """The least whole lag that meets a link on any days, as long as both ends keep their times of day."""

    def rounding(placed: Placed, letter: str) -> float:
        moment = placed.work.edge(letter)
        return (placed.boundary(letter) > moment.date()) - clock.share_worked(moment)

    kind, days = link.relation.type, link.relation.lag.amount
    noise = TOLERANCE * min(1, STANDARD_WEEK[0] / clock.calendar.usual_week[1])
    lag = _rounded_up(days + rounding(own, kind[1]) - rounding(before, kind[0]) - noise)
    # An evening is no working time away from the next morning, but a milestone there would be dated too soon.
    is_next_evening = (
        own.is_rounded and not own.length and before.boundary(kind[0]) == before.work.edge(kind[0]).date()
    )
    return lag if days else max(int(is_next_evening and not before.work.task.has_begun), lag)


def _rounded_up(days: float) -> int:
    return math.ceil(max(-10.0 * limits.PERIODS, min(days, 10.0 * limits.PERIODS)) - NOISE)


def _set_duration(task: Task, length: int) -> None:
    """The estimates for risk move with the duration, so that they still lie around it."""
    for field, outermost in (("optimistic", min), ("pessimistic", max)):
        if (span := task.fields.get(field)) and outermost(span.amount, task.duration.amount) == span.amount:
            task.fields[field] = Span(outermost(span.amount, length))
    task.duration = Span(length)


def _is_exactly(span: Span, periods: int) -> bool:
    return abs(span.amount - periods) < 0.01
