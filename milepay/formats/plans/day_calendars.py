"""From the calendars by the hour that a plan's work uses, to a project's calendars in whole days."""

from collections import Counter
from collections.abc import Iterable
from datetime import date, timedelta
from functools import cache
from typing import Any

from milepay.formats.plans.clock import Clock, Days
from milepay.formats.plans.plan import ROUND_THE_CLOCK, HourlyCalendar, Plan, Task
from milepay.formats.plans.planning_tools import calendar_fields
from milepay.formats.reading import Effect, Reading
from milepay.instances import limits
from milepay.instances.data.parts import EVERY_DAY, OWN_CALENDAR

LEFT_OUT = (
    f"A project holds at most {limits.CALENDARS} further calendars. "
    "Work on these, which are used least, keeps to the project's own: {}."
)
SPARE_CALENDARS = 8  # that pauses leave free, for a terms file


class DayCalendars:
    """Gives each calendar an id. Those that work on the same days from the ``first`` on share one.

    ``used`` has a calendar once for each use, and ``named`` those that the plan states by id.
    """

    def __init__(
        self,
        main: HourlyCalendar,
        first: date,
        used: Iterable[HourlyCalendar],
        named: dict[str, HourlyCalendar],
        reading: Reading,
    ) -> None:
        self._first, self._named = first, named
        self._by_id = {OWN_CALENDAR: main, EVERY_DAY: ROUND_THE_CLOCK} | named
        self._ids = {self._pattern(c): name for name, c in reversed(self._by_id.items())}
        self.id_of, self.days = cache(self._id_of), cache(lambda name: Days(self._by_id[name], first))
        for calendar, _ in Counter(used).most_common():
            if (pattern := self._pattern(calendar)) in self._ids:
                continue
            if len(self._by_id) - 2 < limits.CALENDARS:
                self._ids[pattern] = name = self._free_id(calendar.name.strip() or "Calendar")
                self._by_id[name] = calendar
            else:
                reading.note(LEFT_OUT, calendar.name, effect=Effect.FINISH)

    def fields(self, ids: set[str]) -> list[dict[str, Any]]:
        """The calendars with these ids, but for those that a project has anyway."""
        return [
            {"id": name} | calendar_fields(calendar, self._first)
            for name, calendar in self._by_id.items()
            if name in ids and name not in (OWN_CALENDAR, EVERY_DAY, *self._named)
        ]

    def _id_of(self, calendar: HourlyCalendar) -> str:
        if self._named.get(calendar.name) == calendar:
            return calendar.name
        return self._ids.get(self._pattern(calendar), OWN_CALENDAR)

    def _pattern(self, calendar: HourlyCalendar) -> tuple[object, ...]:
        week = tuple(hours > 0 for hours in calendar.hours)
        odd = (day for day in calendar.days_off | calendar.days_on if day >= self._first)
        return week, frozenset(day for day in odd if calendar.works(day) != week[day.weekday()])

    def _free_id(self, name: str) -> str:
        copies = (f"{name} ({number})" for number in range(2, len(self._by_id) + 3))
        return next(option for option in (name, *copies) if option not in self._by_id)


def add_pauses(plan: Plan, main: HourlyCalendar, reading: Reading) -> None:
    """Work in progress whose rest begins after the status date has the days until then off.

    That takes a calendar, so it is done only for work that would else hold resources or spend money.
    """
    if plan.status is None:
        return
    paused: list[tuple[Task, list[date]]] = []
    for task in plan.work:
        if task.resumes and task.has_begun and not task.is_done and (task.demand or task.cost):
            stopped = min(filter(None, (task.suspended, plan.status)))
            own, began = task.calendar or main, (task.actual_start or stopped).date()
            first = max(Clock(own).boundary(stopped), began + timedelta(1))
            days = (first + timedelta(n) for n in range((task.resumes.date() - first).days))
            if pause := list(filter(own.works, days)):
                paused.append((task, pause))
    room = limits.CALENDARS - SPARE_CALENDARS - len({task.calendar for task in plan.work})
    for number, (task, pause) in enumerate(sorted(paused, key=lambda pair: -len(pair[1]))):
        if number >= room:
            reading.note("Too much work has paused. These tasks count as running: {}.", task.id)
            continue
        own = task.calendar or main
        task.calendar = own._replace(
            name=f"{own.name}, paused until {task.resumes:%Y-%m-%d}",
            days_off=own.days_off.union(pause),
            days_on=own.days_on.difference(pause),
        )
        reading.note("This work has paused, and holds and spends nothing until it resumes: {}.", task.id)
