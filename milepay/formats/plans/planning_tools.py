"""What P6 and MS Project have in common: several projects, calendars by the hour, dated limits."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from functools import reduce
from typing import Any, NamedTuple

from milepay.formats.plans.plan import Constraint, Edge, HourlyCalendar, Plan, Task
from milepay.formats.reading import Effect, Reading
from milepay.formats.spelling import WEEKDAYS
from milepay.instances.errors import InputError, listing, suggestion

BEGUN = 0.01  # the share done of active work: P6 goes by the remaining duration
MATERIALS = "Materials and expenses keep their cost, but set no limit: {}."
MERGED = "Several calendars are merged into one, and work on the others keeps about its length in weeks: {}."
RESOURCE_CALENDARS = (
    "The own calendars of these resources are dropped where they do not drive a task: {}. "
    "A terms file can give them changes."
)


class Candidate(NamedTuple):
    """One of the projects in a file."""

    id: str
    name: str
    size: int


def chosen_project(candidates: Sequence[Candidate], reading: Reading) -> int:
    """The number of the project that ``--select`` names, or else of the largest."""
    filled = [candidate for candidate in candidates if candidate.size]
    if not filled:
        raise InputError("holds no project with activities. Export the project again.")
    if (wanted := reading.choices.select) is None:
        largest = max(filled, key=lambda candidate: candidate.size)
        if others := [f"{other.id!r} ({other.size:,})" for other in filled if other is not largest]:
            reading.note(
                f"The file holds several projects, and the largest, {largest.id!r}, is read. "
                f"--select takes another: {listing(others, 20)}.",
                effect=Effect.SCOPE,
            )
        return candidates.index(largest)
    for candidate in filled:
        if wanted.casefold() in (candidate.id.casefold(), candidate.name.casefold()):
            return candidates.index(candidate)
    raise InputError(
        f"holds no project {wanted!r} with activities. {suggestion(wanted, [c.id for c in filled])}"
    )


def set_main_calendar(plan: Plan, used: Iterable[HourlyCalendar], start: datetime, reading: Reading) -> Plan:
    """Give the plan its start, and the calendar that most tasks work to."""
    main, *others = [calendar for calendar, _ in Counter(used).most_common()] or [HourlyCalendar("")]
    if not reading.profile.dates:
        main = _alone(main, others, start.date(), reading)
    if len(set(main.hours) - {0}) > 1:
        reading.note("The working days differ in length, and each counts as one period.", effect=Effect.MINOR)
    plan.calendar, plan.start = main, start
    plan.settings["calendar"] = {"start": start.date()} | calendar_fields(main, start.date())
    return plan


def _alone(
    main: HourlyCalendar, others: Sequence[HourlyCalendar], start: date, reading: Reading
) -> HourlyCalendar:
    """Version 0.1 had one calendar, with no extra working days."""
    if different := [other.name for other in others if other.differs_from(main)]:
        reading.note(MERGED, f"{main.name} (kept)", *different)
    if extra := calendar_fields(main, start)["worked"]:
        reading.note("Extra working days outside the usual week are dropped: {}.", *extra)
    return main._replace(days_on=main.days_on.difference(extra))


def drive(task: Task, calendars: Sequence[HourlyCalendar]) -> None:
    """Put a task on the calendars that drive it: on the days that all of them work.

    The tools let each resource keep its own days. Where the task's dates show that, one calendar must do.
    """
    if not calendars or task.duration.kind != "working" or not task.duration.amount:
        return
    ends = [task.start, task.finish and task.finish - timedelta(minutes=1)][task.has_begun :]
    for calendar in (reduce(HourlyCalendar.shared_with, calendars), *calendars):
        if any(calendar.hours) and all(calendar.works(end.date()) for end in ends if end):
            task.calendar, task.duration = calendar, task.duration._replace(week=None)
            task.remaining = task.remaining and task.remaining._replace(week=None)
            return


def calendar_fields(calendar: HourlyCalendar, start: date) -> dict[str, Any]:
    """A calendar's week, and the days from ``start`` on that differ from it."""

    def listed(days: Iterable[date]) -> list[date]:
        return sorted(day for day in days if start <= day < date(2200, 1, 1))

    return {
        "working_days": [day for day, hours in zip(WEEKDAYS, calendar.hours, strict=True) if hours],
        "holidays": listed(calendar.days_off),
        "worked": listed(day for day in calendar.days_on if not calendar.hours[day.weekday()]),
    }


def capacity_over_time(steps: Iterable[tuple[date, float]], start: date) -> dict[str, Any]:
    """A resource's capacity and changes, from the dates on which each limit takes effect."""
    capacity, changes = None, []
    for day, units in sorted(dict(steps).items()):
        if capacity is None or day <= start:
            capacity = last = units
        elif units != last:
            changes.append({"start": day, "capacity": (last := units)})
    return {"capacity": capacity, "changes": changes}


def constrain(task: Task, kind: str, moment: datetime | None, reading: Reading) -> None:
    """Add a constraint such as ``START_NO_LATER_THAN`` or ``MUST_FINISH_ON``, as MPXJ names them."""
    if kind == "AS_LATE_AS_POSSIBLE":
        task.as_late_as_possible = True
        reading.note(
            "'As late as possible' sets no limit of its own, as the money decides: {}.",
            task.id,
            effect=Effect.FREEDOM,
        )
    elif moment is None or not ("START" in kind or "FINISH" in kind):
        reading.note(
            "A constraint of an unknown kind, or with no date, is dropped: {}.", task.id, effect=Effect.FINISH
        )
    else:
        edge: Edge = "start" if "START" in kind else "finish"
        sides = [True] if "LATER" in kind else [False] if "EARLIER" in kind else [False, True]
        task.constraints += [Constraint(edge, latest, moment) for latest in sides]
