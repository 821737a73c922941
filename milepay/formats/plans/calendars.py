"""The calendar on which a plan's dates are counted: its week, its first day, and a move to another."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from typing import Any

from milepay.formats.plans import guessing
from milepay.formats.plans.clock import Days
from milepay.formats.plans.moments import Work
from milepay.formats.plans.periods import Periods, further_calendars_of, sound_calendar, sound_calendars
from milepay.formats.plans.plan import ROUND_THE_CLOCK, STANDARD_SHIFTS, HourlyCalendar, Plan
from milepay.formats.plans.planning_tools import calendar_fields
from milepay.formats.reading import Effect, Reading
from milepay.instances.data.parts import EVERY_DAY, Calendar

MOVED = "The plan moves whole to start on {}. Its constraints keep their dates."


def move_saved_dates(plan: Plan, calendar: Mapping[str, Any], reading: Reading) -> None:
    """Move the planned starts and waits of a saved project, if the ``calendar`` starts elsewhere."""
    own = plan.settings.get("calendar") or {}
    dated = [task.fields for task in plan.work if isinstance(task.fields.get("planned_start"), date)]
    old, new = sound_calendar(own), sound_calendar({**own, **calendar})
    if not (dated and old and new) or old.start == new.start or plan.settings.get("status_date") is not None:
        return
    others = further_calendars_of(plan)
    period, day = Periods(old, reading, others).timeline.start_period, Periods(new, reading, others).day
    for fields in dated:
        fields["planned_start"] = day(period(fields["planned_start"]))
        if fields.get("released_start") is not None and fields.get("earliest_start") is not None:
            fields["earliest_start"] = day(period(fields["earliest_start"]))
    reading.note(MOVED, new.start)


def move(plan: Plan, start: date, has_status: bool, reading: Reading) -> None:
    """A plan that is given another start moves there whole, unless its progress holds it where it is."""
    if has_status or any(task.has_begun for task in plan.work):
        reading.note(f"The work keeps its dates, as it has progress. Only the calendar starts on {start}.")
    else:
        plan.is_moved, plan.status = True, None
        reading.note(MOVED, start)


def add_worked_weekdays(plan: Plan, reading: Reading) -> None:
    """An export may lack the calendar that its tasks were scheduled on. Their dates then show its week."""
    if (own := plan.calendar) is None or (fuller := guessing.fuller_week(plan.work, own)) == own:
        return
    reading.note(
        "The file's dates fit a longer working week than its calendar has, so work goes on: {}.",
        *calendar_fields(fuller, date.min)["working_days"],
        effect=Effect.SCOPE,
    )
    plan.calendar = fuller
    for task in plan.work:
        if task.calendar in (own, None):
            task.calendar, task.duration = fuller, task.duration._replace(week=None)
    plan.links = [
        link._replace(calendar=fuller, lag=link.lag._replace(week=None))
        if link.calendar in (own, None)
        else link
        for link in plan.links
    ]


def calendar_of_sheet(plan: Plan, terms: Mapping[str, Any], reading: Reading) -> HourlyCalendar | None:
    """The calendar of the terms, or the sheet's own if its dates fit that better; None without dates."""
    tasks = plan.work
    if not any(task.start or task.has_begun for task in tasks):
        return None
    own = plan.settings.get("calendar", {})
    given = terms.get("calendar", {})
    merged = own | given | {"holidays": [*own.get("holidays", ()), *given.get("holidays", ())]}
    options = [sound_calendar(merged | {"start": own.get("start", given.get("start"))}), sound_calendar(own)]
    if not (known := [(guessing.work_calendar_of(c, tasks), c) for c in options if c]):
        return None
    guessing.give_times(tasks, known[0][0])
    calendar, chosen = min(known, key=lambda option: guessing.misfits(tasks, plan.links, option[0]))
    plan.settings["calendar"] = chosen.model_dump(exclude_unset=True)
    if days_off := guessing.days_off(tasks, calendar):
        reading.note("The sheet's dates show these days off, which count as holidays: {}.", *days_off)
        plan.settings["calendar"]["holidays"] = sorted({*chosen.holidays, *days_off})
    return calendar._replace(days_off=calendar.days_off.union(days_off))


def use_named_calendars(plan: Plan, start: date) -> dict[str, HourlyCalendar]:
    """Put the tasks and links of a sheet on the calendars that they name, and return those by id."""
    named = {
        calendar.id: guessing.hourly(calendar, start)._replace(name=calendar.id)
        for calendar in sound_calendars(plan.settings.get("calendars", ()))
    }
    known = named | {EVERY_DAY: ROUND_THE_CLOCK._replace(hours=(8.0,) * 7, shifts=STANDARD_SHIFTS)}
    chosen = {task.id: known[name] for task in plan.work if (name := task.fields.get("calendar")) in known}
    for task in plan.work:
        task.calendar = chosen.get(task.id, task.calendar)
    plan.links = [
        link._replace(
            calendar=known.get(name)
            if (name := link.fields.get("calendar"))
            else chosen.get(link.before, link.calendar)
        )
        for link in plan.links
    ]
    return named


def working_days_of(
    plan: Plan, works: list[Work], calendar: HourlyCalendar, stated: Calendar, reading: Reading
) -> Days:
    """Widen the project's calendar to hold the plan's first and last day."""
    first = min(work.task.actual_start or work.start for work in works).date()
    first = min(first, *(work.start.date() for work in works))
    if first > stated.start and not any(work.task.has_begun for work in works):
        first = stated.start
    elif first < stated.start:
        reading.note(f"The plan starts on {first} with its first task, and not on {stated.start}.")
    closing = max(works, key=lambda work: work.finish)
    last = closing.day_clock.boundary(closing.finish) - timedelta(1)
    is_on_main = not closing.clock.calendar.differs_from(calendar)
    if is_on_main and first < last == closing.finish.date() and not calendar.works(last):
        reading.note(f"The plan ends on {last}, which its main calendar does not work. That day is added.")
        calendar = calendar._replace(days_off=calendar.days_off - {last}, days_on=calendar.days_on | {last})
        plan.settings["calendar"]["worked"] = [*stated.worked, last]
    if plan.calendar:
        plan.settings["calendar"] |= calendar_fields(calendar, first)
    plan.settings["calendar"]["start"] = first
    return Days(calendar, first)


def last_day(finish: datetime) -> date:
    return (finish - timedelta(minutes=1)).date()
