"""Periods, dates and discounting.

Time ``t`` is the boundary between periods ``t - 1`` and ``t``. On a calendar, work that starts at
``t`` starts on working day ``t``, and work that finishes at ``t`` finishes on working day ``t - 1``.
With several calendars, a working day is one on which any of them works.
"""

from datetime import date
from typing import NamedTuple, Self

import numpy as np

from milepay.instances.arrays import Days, Flags, Floats, Ints
from milepay.instances.data.calendars import further_calendars, period_days
from milepay.instances.data.delays import months_later, months_of
from milepay.instances.data.parts import OWN_CALENDAR, Calendar, Discount, Parts, WorkCalendar
from milepay.instances.data.working_time import EVERY_PERIOD, OWN, WorkingTime

DAYS_PER_YEAR = 365  # as in the spreadsheet function XNPV


class Moments(NamedTuple):
    """When some payments happen: their periods, and their days if there is a calendar."""

    periods: Ints
    days: Days | None

    @staticmethod
    def joined(*parts: "Moments") -> "Moments":
        days = [part.days for part in parts if part.days is not None]
        return Moments(
            np.concatenate([part.periods for part in parts]), np.concatenate(days) if days else None
        )

    @property
    def numbers(self) -> Ints:
        """The days that a balance is struck for: calendar days where there are any, or else periods."""
        return self.periods if self.days is None else self.days.astype(np.int64)

    def at(self, places: Ints) -> "Moments":
        return Moments(self.periods[places], None if self.days is None else self.days[places])

    def where(self, chosen: Flags, others: "Moments") -> "Moments":
        """These moments where ``chosen``, and the ``others`` elsewhere."""
        days = None if self.days is None or others.days is None else np.where(chosen, self.days, others.days)
        return Moments(np.where(chosen, self.periods, others.periods), days)


class Timeline:
    """Turns dates into periods, periods into dates, and moments into discount factors.

    ``now`` and ``today`` are the period and the day of the status date, or else of the project's start.
    ``working_time`` is None where there is only one calendar.
    """

    def __init__(
        self,
        discount: Discount,
        calendar: Calendar | None,
        status: int | date | None = None,
        others: tuple[WorkCalendar, ...] = (),
    ) -> None:
        self.discount = discount
        self.calendar = calendar
        if calendar:
            self._days = period_days(calendar, others)
        self.working_time: WorkingTime | None = self._days.working_time if others else None
        self._numbers = {None: OWN, OWN_CALENDAR: OWN} | {c.id: n for n, c in enumerate(others, OWN + 1)}
        self.has_status = status is not None
        self.now = self.start_period(status or 0)
        self.today: date | None = None
        if calendar and isinstance(status, int):
            self.today = np.asarray(self.starting(np.array(status)).days).item()
        elif calendar:
            self.today = status if isinstance(status, date) else calendar.start

    @classmethod
    def of(cls, project: Parts) -> Self:
        return cls(project.discount, project.calendar, project.status_date, further_calendars(project))

    def calendar_number(self, name: str | None) -> int:
        """The row of a calendar in ``working_time``. None is the project's own."""
        return EVERY_PERIOD if self.working_time is None else self._numbers[name]

    def own_days(self, times: Ints) -> Ints:
        """The working days of the project's own calendar before each time."""
        return times if self.working_time is None else self.working_time.counted(OWN, times)

    def working_days(self, calendar: Ints | int, starts: Ints | int, numbers: Ints | int) -> Ints:
        """The periods of a calendar's working days, by their ``numbers`` from 0 at ``starts``."""
        time = self.working_time
        return np.add(starts, numbers) if time is None else time.before(calendar, starts, -numbers)

    def eve(self) -> Moments:
        """The last moment that is past."""
        return Moments(np.array([self.now - 1]), np.array([self.today], "M8[D]") - 1 if self.today else None)

    def start_period(self, when: int | date) -> int:
        """The first period that starts on or after ``when``."""
        return when if isinstance(when, int) else max(0, int(self._days.before(np.array(when, "M8[D]"))))

    def finish_period(self, when: int | date) -> int:
        """The last time at which work can finish and be done by the end of ``when``."""
        return when if isinstance(when, int) else int(self._days.before(np.array(when, "M8[D]") + 1))

    def starting(self, periods: Ints) -> Moments:
        if not self.calendar:
            return Moments(periods, None)
        return Moments(periods, self._days.day(periods))

    def finishing(self, periods: Ints, not_before: int | Ints = 0) -> Moments:
        """A finish is dated on the working day before its time, but not before the day ``not_before``."""
        return Moments(periods, self.starting(np.maximum(periods - 1, not_before)).days)

    def delayed(self, moments: Moments, delay: int | str) -> Moments:
        """The moments ``delay`` later: calendar days or months on a calendar, or else periods."""
        if isinstance(delay, str):
            assert moments.days is not None
            return self._ending(months_later(moments.days, months_of(delay)))
        if moments.days is None:
            return Moments(moments.periods + delay, None)
        return self._ending(moments.days + delay) if delay else moments

    def ahead(self, moments: Moments, lead: int | str, first_day: int) -> Moments:
        """The moments ``lead`` sooner, but not before the working day ``first_day``."""
        if moments.days is None:
            return Moments(np.maximum(moments.periods - int(lead), first_day), None)
        days = moments.days - lead if isinstance(lead, int) else months_later(moments.days, -months_of(lead))
        days = np.maximum(days, self._days.day(np.array(first_day)))
        return Moments(self._days.before(days), days)

    def month_end(self, moments: Moments, closing_day: int | None = None) -> Moments:
        """The first closing day on or after each moment. A month that lacks the day closes on its last."""
        assert moments.days is not None

        def closing(months: np.ndarray) -> Days:
            return np.minimum(months.astype("M8[D]") + (closing_day or 31), (months + 1).astype("M8[D]")) - 1

        months = moments.days.astype("M8[M]")
        return self._ending(closing(months + (closing(months) < moments.days).astype(np.int64)))

    def factors(self, moments: Moments) -> Floats:
        """What one unit of money at each moment is worth now. Cash that is past counts for nothing."""
        if not self.has_status:
            return self._discounted(moments)
        factors, ahead = np.zeros(moments.periods.shape), ~self.is_past(moments)
        days = None if moments.days is None else moments.days[ahead]
        factors[ahead] = self._discounted(Moments(moments.periods[ahead], days))
        return factors

    def is_past(self, moments: Moments) -> Flags:
        return (
            moments.periods < self.now if moments.days is None else moments.days < np.datetime64(self.today)
        )

    def _discounted(self, moments: Moments) -> Floats:
        elapsed = (moments.periods - self.now).astype(np.float64)
        if self.discount.per == "year":
            assert moments.days is not None
            elapsed = (moments.days - np.datetime64(self.today)).astype(np.float64) / DAYS_PER_YEAR
        if self.discount.compounding == "continuous":
            return np.exp(-self.discount.rate * elapsed)
        return np.power(1 + self.discount.rate, -elapsed)

    def _ending(self, days: Days) -> Moments:
        return Moments(self._days.before(days + 1), days)
