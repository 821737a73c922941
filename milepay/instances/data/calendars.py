"""Which days a calendar works, and the periods that several calendars make together."""

from collections.abc import Sequence
from datetime import date
from functools import cached_property, lru_cache
from typing import get_args

import numpy as np

from milepay.instances.arrays import Days, Flags, Ints
from milepay.instances.data.countries import public_holidays
from milepay.instances.data.parts import EVERY_DAY, Calendar, Parts, Weekday, WorkCalendar
from milepay.instances.data.working_time import END, WorkingTime

AnyCalendar = Calendar | WorkCalendar


@lru_cache(maxsize=128)
def working_days(calendar: AnyCalendar, first_year: int | None = None) -> np.busdaycalendar:
    """A calendar's week and its holidays, with those of its country. Extra working days are not in it."""
    days_off = set(calendar.holidays)
    if calendar.country is not None:
        year = calendar.start.year if isinstance(calendar, Calendar) else first_year
        days_off.update(public_holidays(calendar.country, year or 1900))
    week = [day in calendar.working_days for day in get_args(Weekday)]
    return np.busdaycalendar(week, np.array([*days_off.difference(calendar.worked)], "M8[D]"))


def further_calendars(project: Parts) -> tuple[WorkCalendar, ...]:
    """The project's ``calendars``, and the built-in one of every day if anything is on it."""
    if project.calendar is None:
        return ()
    is_used = any(
        a.calendar == EVERY_DAY or any(link.calendar == EVERY_DAY for link in a.after)
        for a in project.activities
    )
    return (*project.calendars, *[WorkCalendar(id=EVERY_DAY, working_days=get_args(Weekday))] * is_used)


class PeriodDays:
    """The days on which any of some calendars works, numbered from the first on or after ``start``."""

    def __init__(self, start: date, calendars: Sequence[AnyCalendar]) -> None:
        self._origin = np.datetime64(start, "D")
        self._each = [(working_days(c, start.year), np.array(c.worked, "M8[D]")) for c in calendars]
        week = np.any([regular.weekmask for regular, _ in self._each], axis=0)
        holidays = np.concatenate([regular.holidays for regular, _ in self._each])
        self._regular = np.busdaycalendar(week, holidays[~self._works(holidays).any(axis=0)])
        extra = np.unique(np.concatenate([worked for _, worked in self._each]))
        # numpy knows days off, but no extra working days. So those are counted beside its own.
        self._extra = extra[(extra >= self._origin) & ~np.is_busday(extra, busdaycal=self._regular)]
        self._extra_periods = self.before(self._extra)

    def before(self, days: Days) -> Ints:
        """The periods from the start up to each day; negative for days before the start."""
        first, last = np.minimum(days, self._origin), np.maximum(days, self._origin)
        count = np.busday_count(first, last, busdaycal=self._regular)
        return np.where(days < self._origin, -count, count + np.searchsorted(self._extra, days)).astype(
            np.int64
        )

    def day(self, periods: Ints) -> Days:
        if not len(self._extra):
            return np.busday_offset(self._origin, periods, roll="forward", busdaycal=self._regular)
        passed = np.searchsorted(self._extra_periods, periods)
        regular = np.busday_offset(self._origin, periods - passed, roll="forward", busdaycal=self._regular)
        nearest = np.minimum(passed, len(self._extra) - 1)
        return np.where(self._extra_periods[nearest] == periods, self._extra[nearest], regular)

    @cached_property
    def working_time(self) -> WorkingTime:
        """Calendar 0 works in every period, and the given ones follow it."""
        works = self._works(
            self._origin + np.arange(int((self.day(np.array(END)) - self._origin).astype(int)))
        )
        works = works[:, works.any(axis=0)]
        return WorkingTime.of(np.vstack([np.ones(END, np.bool_), works]))

    def _works(self, days: Days) -> Flags:
        return np.array(
            [np.is_busday(days, busdaycal=regular) | np.isin(days, worked) for regular, worked in self._each]
        )


@lru_cache(maxsize=8)
def period_days(own: Calendar, others: tuple[WorkCalendar, ...]) -> PeriodDays:
    return PeriodDays(own.start, [own, *others])
