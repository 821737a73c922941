"""Counting working time on one calendar, as a planning tool does."""

from bisect import bisect_left, bisect_right
from datetime import date, datetime, timedelta
from functools import cache
from itertools import accumulate

from milepay.formats.plans.plan import Edge, HourlyCalendar
from milepay.formats.spans import Span

SECOND = 1 / 86_400  # of a day
DAYS = range(date(1800, 1, 1).toordinal(), date(9000, 1, 1).toordinal())  # far wider than any sound plan


class Clock:
    """Turns moments into positions, which count working days of the usual length, and back."""

    def __init__(self, calendar: HourlyCalendar) -> None:
        self.calendar = calendar
        self._days_a_week, usual = calendar.usual_week
        self._week = [hours / usual for hours in calendar.hours]
        self._week_so_far = [0.0, *accumulate(self._week)]
        self._odd = {day.toordinal(): 0.0 for day in calendar.days_off}
        self._odd |= {day.toordinal(): self._week[day.weekday()] or 1.0 for day in calendar.days_on}
        self._odd_days = sorted(self._odd)
        gains = (self._odd[day] - self._week[(day - 1) % 7] for day in self._odd_days)
        self._gained_so_far = [0.0, *accumulate(gains)]
        self._minutes = sum(closes - opens for opens, closes in calendar.shifts)
        self._day_at, self._share_at = cache(self._find_day), cache(self._find_share)

    def length(self, day: date) -> float:
        return self._odd.get(day.toordinal(), self._week[day.weekday()])

    def before(self, day: date) -> float:
        """The position at which a day begins."""
        return self._before(day.toordinal())

    def share_worked(self, moment: datetime) -> float:
        """How much of a usual day's work is done by this time of day."""
        return self._share_at(60 * moment.hour + moment.minute)

    def boundary(self, moment: datetime) -> date:
        """The first day before whose work a moment lies.

        Starts and finishes round the same way, so work in sequence stays in sequence, and ends on its day.
        """
        return moment.date() + timedelta(self.share_worked(moment) > 0)

    def position(self, moment: datetime) -> float:
        return self.before(moment) + self.length(moment) * self.share_worked(moment)

    def moment(self, position: float, edge: Edge) -> datetime:
        """A position between two days is the next one's morning for a start, and an evening for a finish."""
        day = self._day_at(position + (SECOND if edge == "start" else -SECOND))
        left = round((position - self.before(day)) / (self.length(day) or 1) * self._minutes)
        for opens, closes in self.calendar.shifts:
            if (minute := opens + max(0, left)) < closes + (edge == "finish"):
                break
            left -= closes - opens
        return datetime(day.year, day.month, day.day) + timedelta(minutes=min(minute, closes))

    def after(self, moment: datetime, span: Span) -> datetime:
        """When a span that begins at a moment ends."""
        if not span.amount:
            return moment
        if span.kind == "elapsed" and not (self.calendar.is_round_the_clock and self.calendar.days_off):
            day = moment.toordinal()
            return moment + timedelta(max(DAYS.start - day, min(span.amount, DAYS.stop - day)))
        days = span.amount * self._days_a_week / (span.week or self._days_a_week)
        return self.moment(self.position(moment) + days, "finish" if days > 0 else "start")

    def _before(self, day: int) -> float:
        weeks, weekday = divmod(day - 1, 7)
        usual = weeks * self._week_so_far[7] + self._week_so_far[weekday]
        return usual + self._gained_so_far[bisect_left(self._odd_days, day)]

    def _find_share(self, minute: int) -> float:
        worked = sum(max(0, min(minute, closes) - opens) for opens, closes in self.calendar.shifts)
        return worked / self._minutes

    def _find_day(self, position: float) -> date:
        return date.fromordinal(DAYS.start + max(0, bisect_right(DAYS, position, key=self._before) - 1))


class Days:
    """The whole working days of a calendar, numbered from the project's ``first``."""

    def __init__(self, calendar: HourlyCalendar, first: date) -> None:
        equal_days = tuple(float(bool(hours)) for hours in calendar.hours)
        self.calendar, self.first, self.clock = calendar, first, Clock(calendar._replace(hours=equal_days))
        self._origin = self.clock.before(first)
        self.period, self.day = cache(self._period), cache(self._day)  # a large plan asks for few days, often

    def _period(self, day: date) -> int:
        """The first period on or after a day."""
        return round(self.clock.before(day) - self._origin)

    def _day(self, period: int) -> date:
        return self.clock.moment(self._origin + period, "start").date()

    def between(self, first: date, last: date) -> int:
        return self.period(last) - self.period(first)
