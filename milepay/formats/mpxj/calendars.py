"""From MPXJ's calendars to calendars by the hour."""

from collections.abc import Iterator
from datetime import date, timedelta
from statistics import mode
from typing import Any
from xml.etree import ElementTree

from milepay.formats.mpxj.java import java_class
from milepay.formats.plans.plan import STANDARD_SHIFTS, STANDARD_WEEK, HourlyCalendar, Shifts

LONGEST_EXCEPTION = 3660  # days


def hourly_calendar(calendar: Any, with_seasons: bool) -> HourlyCalendar:
    week, in_hours = java_class("java.time.DayOfWeek").values(), java_class("org.mpxj.TimeUnit").HOURS
    hours = tuple(float(calendar.getWork(day, in_hours).getDuration()) for day in week)
    worked = _odd_days(calendar, with_seasons)
    days_on = frozenset(day for day, is_worked in worked.items() if is_worked)
    return HourlyCalendar(
        calendar.getName() or "",
        hours if any(hours) else STANDARD_WEEK,
        frozenset(worked.keys() - days_on),
        days_on,
        mode([shifts for day in week if (shifts := _shifts(calendar.getHours(day)))] or [STANDARD_SHIFTS]),
    )


def mend_seasons(file: Any, xml: bytes) -> None:
    """In MS Project's XML a seasonal week lists only the days that differ. MPXJ has the others off."""
    calendars = {str(calendar.getUniqueID()): calendar for calendar in file.getCalendars()}
    weekdays, usual = java_class("java.time.DayOfWeek").values(), java_class("org.mpxj.DayType").DEFAULT
    for element in ElementTree.fromstring(xml).iterfind("{*}Calendars/{*}Calendar"):
        listed = {
            week.findtext("*/{*}FromDate", "")[:10]: {kind.text for kind in week.iterfind("*/*/{*}DayType")}
            for week in element.iterfind("*/{*}WorkWeek")
        }
        calendar = calendars.get(element.findtext("{*}UID", ""))
        for week in () if calendar is None else calendar.getWorkWeeks():
            numbers = listed.get(str(week.getDateRange().getStart()), set())
            for weekday in weekdays:
                if str(weekday.getValue() % 7 + 1) not in numbers:  # Sunday is 1
                    week.setCalendarDayType(weekday, usual)


def _odd_days(calendar: Any, with_seasons: bool) -> dict[date, bool]:
    """Whether each exceptional day is worked, those of the calendar's parents included."""
    worked = {} if calendar.getParent() is None else _odd_days(calendar.getParent(), with_seasons)
    for week in calendar.getWorkWeeks() if with_seasons else ():
        kinds = [str(week.getCalendarDayType(day)) for day in java_class("java.time.DayOfWeek").values()]
        for day in _days(week.getDateRange().getStart(), week.getDateRange().getEnd()):
            if kinds[day.weekday()] in ("WORKING", "NON_WORKING"):
                worked[day] = kinds[day.weekday()] == "WORKING"
    for exception in calendar.getExpandedCalendarExceptions():
        days = _days(exception.getFromDate(), exception.getToDate())
        worked |= dict.fromkeys(days, bool(exception.getWorking()))
    return worked


def _days(first: Any, last: Any) -> Iterator[date]:
    if all(end is not None and 1900 <= end.getYear() <= 2200 for end in (first, last)):
        start, count = date.fromisoformat(str(first)), last.toEpochDay() - first.toEpochDay() + 1
        yield from (start + timedelta(day) for day in range(min(count, LONGEST_EXCEPTION)))


def _shifts(ranges: Any) -> Shifts:
    ends = [
        (part.getStart().toSecondOfDay() // 60, part.getEnd().toSecondOfDay() // 60) for part in ranges or ()
    ]
    return tuple(sorted((opens, opens + ((closes - opens) % 1440 or 1440)) for opens, closes in ends))
