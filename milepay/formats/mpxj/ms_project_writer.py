"""A new plan in MS Project XML. Each stage is a summary task.

The schema fixes the order of the elements, so the order of the fields here matters.
"""

import re
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import get_args
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from milepay.formats.plans.export import (
    EVENING,
    HOURS_PER_DAY,
    MORNING,
    SHIFTS,
    Export,
    shortened,
    with_crews_only,
)
from milepay.instances.data.calendars import AnyCalendar, working_days
from milepay.instances.data.fields import HUNDREDTHS
from milepay.instances.data.parts import Weekday
from milepay.instances.errors import listing
from milepay.instances.money.charges import cost_rule
from milepay.instances.outcome import Outcome, Stage
from milepay.instances.phrases import printable

LINK_TYPES = {"FF": 0, "FS": 1, "SF": 2, "SS": 3}
IN_DAYS, IN_ELAPSED_DAYS, FIXED_DURATION, WORK_RESOURCE = 7, 8, 1, 1
ACCRUALS = {"start": 1, "finish": 2, "spread": 3}
AS_SOON_AS_POSSIBLE, START_NO_EARLIER_THAN = 0, 4
LONGEST_NAME, LONGEST_CALENDAR_NAME, LONGEST_CURRENCY_SYMBOL = 255, 51, 20
FIRST_DATE, LAST_DATE = "1984-01-01T00:00:00", "2049-12-31T23:59:00"  # what MS Project shows as NA
TEXT_1 = 188743731  # the field that carries our ids
TENTHS_OF_A_MINUTE_PER_HOUR = 600
PLAIN_NUMBER = re.compile("[1-9][0-9]{0,8}")


def write_ms_project(path: Path, outcome: Outcome) -> list[str]:
    path.write_bytes((plan := NewPlan(outcome)).xml())
    cut = [a.id for a in outcome.project.activities if len(a.name or a.id) > LONGEST_NAME]
    notes = [f"Names are cut to MS Project's {LONGEST_NAME} characters: {listing(cut)}."] if cut else []
    return [*notes, *plan.notes]


class NewPlan(Export):
    """A schedule in the terms of MS Project."""

    def __init__(self, outcome: Outcome, *, for_p6: bool = False) -> None:
        super().__init__(outcome, for_p6=for_p6)
        self._calendar_uids = {calendar.id: uid for uid, calendar in enumerate(self.calendars, 2)}
        self.project, self.uids = with_crews_only(outcome.project), _uids(outcome.problem.ids)
        self.finish = max(bar.finish for bar in self.bars)

    def xml(self) -> bytes:
        root = Element("Project", xmlns="http://schemas.microsoft.com/project")
        _fill(
            root,
            SaveVersion=14,
            Name=shortened(self.outcome.title, LONGEST_NAME),
            Title=shortened(self.outcome.title, LONGEST_NAME),
            ScheduleFromStart=1,
            StartDate=min(self.morning(0), *(bar.start for bar in self.bars)),
            FinishDate=self.finish,
            CurrencySymbol=shortened(self.project.currency, LONGEST_CURRENCY_SYMBOL) or None,
            CurrencyCode=self.currency_code,
            CalendarUID=1,
            DefaultStartTime=MORNING,
            DefaultFinishTime=EVENING,
            MinutesPerDay=60 * HOURS_PER_DAY,
            MinutesPerWeek=60 * HOURS_PER_DAY * len(set(self.calendar.working_days)),
            DaysPerMonth=20,
            DurationFormat=IN_DAYS,
            HonorConstraints=1,
            StatusDate=None if self.status is None else self.morning(self.status),
            NewTasksAreManual=0,
        )
        _add(
            _add(root, "ExtendedAttributes"),
            "ExtendedAttribute",
            FieldID=TEXT_1,
            FieldName="Text1",
            Alias="Activity ID",
        )
        calendars = _add(root, "Calendars")
        self._calendar(calendars, self.calendar, "Project calendar")
        for calendar in self.calendars:
            self._calendar(
                calendars, calendar, shortened(calendar.name or calendar.id, LONGEST_CALENDAR_NAME)
            )
        self._tasks(_add(root, "Tasks"))
        self._resources(_add(root, "Resources"))
        self._assignments(_add(root, "Assignments"))
        indent(root)
        return b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n' + tostring(root, encoding="utf-8")

    def _calendar(self, parent: Element, given: AnyCalendar, name: str) -> None:
        calendar = _add(
            parent, "Calendar", UID=len(parent) + 1, Name=name, IsBaseCalendar=1, BaseCalendarUID=-1
        )
        week, weekdays = _add(calendar, "WeekDays"), get_args(Weekday)
        for number, weekday in enumerate((weekdays[-1], *weekdays[:-1]), 1):
            day = _add(week, "WeekDay", DayType=number, DayWorking=int(weekday in given.working_days))
            if weekday in given.working_days:
                _add_shifts(day)
        last_year = self.finish.year + 1  # room for the plan to slip
        holidays = working_days(given, self.calendar.start.year).holidays.tolist()
        if odd_days := sorted(day for day in {*holidays, *given.worked} if day.year <= last_year):
            exceptions = _add(calendar, "Exceptions")
            for odd in odd_days:
                exception, is_worked = (
                    _add(exceptions, "Exception", EnteredByOccurrences=0),
                    odd in given.worked,
                )
                _add(exception, "TimePeriod", FromDate=f"{odd}T00:00:00", ToDate=f"{odd}T23:59:00")
                title = "Working day" if is_worked else "Holiday"
                _fill(exception, Occurrences=1, Name=title, Type=1, DayWorking=int(is_worked))
                if is_worked:
                    _add_shifts(exception)

    def _tasks(self, parent: Element) -> None:
        stages = [stage for stage in self.outcome.stages if stage.activities]
        for number, stage in enumerate(stages, 1):
            self._stage(parent, stage, number)
            for place, i in enumerate(sorted(stage.activities), 1):
                self._activity(parent, i, f"{number}.{place}")

    def _stage(self, parent: Element, stage: Stage, number: int) -> None:
        activities, milestone = [self.outcome.result.activities[i] for i in stage.activities], stage.milestone
        task = _add(
            parent,
            "Task",
            UID=max(self.uids.values()) + number,
            ID=len(parent) + 1,
            Name=shortened(stage.name, LONGEST_NAME),
            Manual=0,
            OutlineNumber=number,
            OutlineLevel=1,
            Start=min(self.bars[i].start for i in stage.activities),
            Finish=max(self.bars[i].finish for i in stage.activities),
            Duration=_hours(
                self.days(None, min(a.start for a in activities), max(a.finish for a in activities))
            ),
            DurationFormat=IN_DAYS,
            Summary=1,
        )
        if milestone and milestone.deadline is not None:
            _fill(task, Deadline=self.evening(milestone.deadline))
        if milestone and milestone.payment:
            _fill(task, Notes=f"Payment: {milestone.payment:,.2f}")

    def _activity(self, parent: Element, i: int, outline: str) -> None:
        activity, bar = self.project.activities[i], self.bars[i]
        latest, units = activity.latest_finish, sum(activity.demand.values())
        calendar = self._calendar_uids.get(activity.calendar or "")
        resume = self.resumption(activity) if bar.done and bar.left else None
        task = _add(
            parent,
            "Task",
            UID=self.uids[activity.id],
            ID=len(parent) + 1,
            Name=shortened(activity.name or activity.id, LONGEST_NAME),
            Manual=0,
            Type=FIXED_DURATION,
            WBS=activity.wbs or None,
            OutlineNumber=outline,
            OutlineLevel=2,
            Start=bar.start,
            Finish=bar.finish,
            Duration=_hours(bar.days),
            DurationFormat=IN_DAYS,
            Work=_hours(bar.days * units),
            Stop=resume and self.evening(self.status or 0),
            Resume=resume,
            EffortDriven=0,
            Estimated=0,
            Milestone=int(not bar.days),
            Summary=0,
            FixedCost=round(100 * activity.total_cost, 2),
            FixedCostAccrual=ACCRUALS[cost_rule(self.project, activity).accrual],
            PercentComplete=100 if bar.is_finished else 100 * bar.done // max(1, bar.days),
            Cost=round(100 * activity.total_cost, 2),
            ActualStart=bar.start if bar.is_started else None,
            ActualFinish=bar.finish if bar.is_finished else None,
            ActualDuration=_hours(bar.done),
            ActualWork=_hours(bar.done * units),
            RemainingDuration=_hours(bar.left),
            RemainingWork=_hours(bar.left * units),
            ConstraintType=START_NO_EARLIER_THAN if bar.is_held else AS_SOON_AS_POSSIBLE,
            CalendarUID=calendar or -1,
            ConstraintDate=bar.start if bar.is_held else None,
            Deadline=None if latest is None else self.evening(self.timeline.finish_period(latest)),
            IgnoreResourceCalendar=calendar and 1,
        )
        if mode := self.outcome.result.activities[i].mode:
            _fill(task, Notes=f"Mode: {shortened(mode, LONGEST_NAME)}")
        for link in self.links[activity.id]:
            _add(
                task,
                "PredecessorLink",
                PredecessorUID=self.uids[link.id],
                Type=LINK_TYPES[link.type],
                LinkLag=link.lag * (24 if link.is_elapsed else HOURS_PER_DAY) * TENTHS_OF_A_MINUTE_PER_HOUR,
                LagFormat=IN_ELAPSED_DAYS if link.is_elapsed else IN_DAYS,
            )
        _add(task, "ExtendedAttribute", FieldID=TEXT_1, Value=activity.id)

    def _resources(self, parent: Element) -> None:
        problem = self.outcome.problem
        available = problem.network.available(max(problem.horizon, self.outcome.finish) + 1) / HUNDREDTHS
        available = available[[resource.renewable for resource in self.outcome.project.resources]]
        for uid, (resource, capacity) in enumerate(zip(self.project.resources, available, strict=True), 1):
            name = shortened(resource.name or resource.id, LONGEST_NAME)
            element = _add(
                parent, "Resource", UID=uid, ID=uid, Name=name, Type=WORK_RESOURCE, MaxUnits=capacity[0]
            )
            if changes := (np.flatnonzero(np.diff(capacity)) + 1).tolist():
                firsts = [FIRST_DATE, *map(self.morning, changes)]
                lasts = [*map(self.evening, changes), LAST_DATE]
                periods = _add(element, "AvailabilityPeriods")
                for first, last, units in zip(firsts, lasts, capacity[[0, *changes]], strict=True):
                    _add(
                        periods,
                        "AvailabilityPeriod",
                        AvailableFrom=first,
                        AvailableTo=last,
                        AvailableUnits=units,
                    )

    def _assignments(self, parent: Element) -> None:
        resource_uids = {resource.id: uid for uid, resource in enumerate(self.project.resources, 1)}
        for activity, bar in zip(self.project.activities, self.bars, strict=True):
            for resource, units in activity.demand.items():
                if units and bar.days:
                    _add(
                        parent,
                        "Assignment",
                        UID=len(parent) + 1,
                        TaskUID=self.uids[activity.id],
                        ResourceUID=resource_uids[resource],
                        ActualFinish=bar.finish if bar.is_finished else None,
                        ActualStart=bar.start if bar.is_started else None,
                        ActualWork=_hours(bar.done * units),
                        Finish=bar.finish,
                        RegularWork=_hours(bar.days * units),
                        RemainingWork=_hours(bar.left * units),
                        Start=bar.start,
                        Units=units,
                        Work=_hours(bar.days * units),
                    )


def _uids(ids: Sequence[str]) -> dict[str, int]:
    """Ids that are plain numbers stay the unique ids, by which MS Project merges two files."""
    if all(map(PLAIN_NUMBER.fullmatch, ids)):
        return {name: int(name) for name in ids}
    return {name: uid for uid, name in enumerate(ids, 1)}


def _add_shifts(day: Element) -> None:
    times = _add(day, "WorkingTimes")
    for start, finish in SHIFTS:
        _add(times, "WorkingTime", FromTime=start, ToTime=finish)


def _hours(days: float) -> str:
    minutes, seconds = divmod(round(days * HOURS_PER_DAY * 3600), 60)
    return f"PT{minutes // 60}H{minutes % 60}M{seconds}S"


def _add(parent: Element, tag: str, **fields: object) -> Element:
    element = SubElement(parent, tag)
    _fill(element, **fields)
    return element


def _fill(element: Element, **fields: object) -> None:
    for name, value in fields.items():
        if value is not None:
            SubElement(element, name).text = _text(value)


def _text(value: object) -> str:
    if isinstance(value, float):
        return np.format_float_positional(value, trim="-")
    return value.isoformat() if isinstance(value, datetime) else printable(str(value))
