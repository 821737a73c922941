"""What a file leaves unsaid: its working hours, its days off, and the time of day of a bare date."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import cache
from graphlib import CycleError

from milepay.formats.plans.clock import Clock, Days
from milepay.formats.plans.moments import ForwardPass
from milepay.formats.plans.plan import STANDARD_SHIFTS, HourlyCalendar, Relation, Task
from milepay.formats.spelling import WEEKDAYS
from milepay.instances.data.calendars import AnyCalendar, working_days
from milepay.instances.data.parts import Calendar

ODD_HOURS = 0.1  # the share of tasks that may start before the working day opens, or end after it
SHORTEST_DAY = 7 * 60  # minutes
FEWEST_WITNESSES = 2  # tasks that must be a day too long, for a day within them to count as a day off
LONGEST_WITNESS = 120  # working days; a longer task says little about any one of them


def hourly(calendar: AnyCalendar, start: date) -> HourlyCalendar:
    """A calendar of a project, with the standard hours."""
    week = tuple(8.0 * (day in calendar.working_days) for day in WEEKDAYS)
    days_off = frozenset(working_days(calendar, start.year).holidays.tolist())
    return HourlyCalendar("", week, days_off, frozenset(calendar.worked))


def work_calendar_of(calendar: Calendar, tasks: Sequence[Task]) -> HourlyCalendar:
    """A project's calendar, with the hours that the tasks show, unless the standard ones fit better."""
    standard = hourly(calendar, calendar.start)
    timed = [task for task in tasks if task.duration.amount]
    starts = sorted(60 * task.start.hour for task in timed if task.start and task.start.hour)
    finishes = sorted(60 * task.finish.hour for task in timed if task.finish and task.finish.hour)
    usual = STANDARD_SHIFTS[0][0], STANDARD_SHIFTS[-1][1]
    opens = starts[int(ODD_HOURS * len(starts))] if starts else usual[0]
    closes = finishes[-1 - int(ODD_HOURS * len(finishes))] if finishes else usual[1]
    if (opens, closes) == usual or closes - opens < SHORTEST_DAY:
        return standard

    def exact_finishes(option: HourlyCalendar) -> int:
        clock = Clock(option)
        return sum(clock.after(task.start, task.duration) == task.finish for task in timed if task.start)

    return max(standard._replace(shifts=((opens, closes),)), standard, key=exact_finishes)


def lack_times(tasks: Sequence[Task], calendar: HourlyCalendar) -> bool:
    """Whether all dates are at midnight, and the durations show that a finish means the end of its day."""
    dated = [(task, task.start, task.finish) for task in tasks if task.start and task.finish]
    if any(start.time() != time() or finish.time() != time() for _, start, finish in dated):
        return False
    clock, votes = cache(Clock), 0
    for task, start, finish in dated:
        if task.duration.amount:
            end = clock(task.calendar or calendar).after(start, task.duration) - timedelta(minutes=1)
            votes += 1 if end >= finish else -1
    return votes > 0


def give_times(tasks: Sequence[Task], calendar: HourlyCalendar) -> None:
    """A bare date is the morning for a start, and the evening for a finish."""

    def timed(moment: datetime, is_start: bool) -> datetime:
        minute = shifts[0][0] if is_start else shifts[-1][1]
        return moment + timedelta(minutes=minute) if moment.time() == time() else moment

    for task in tasks:
        shifts = (task.calendar or calendar).shifts
        task.days_only = task.start is not None and task.start.time() == time()
        task.start, task.finish = (
            task.start and timed(task.start, True),
            task.finish and timed(task.finish, False),
        )
        task.actual_finish = task.actual_finish and timed(task.actual_finish, False)
        task.constraints = [c._replace(moment=timed(c.moment, c.edge == "start")) for c in task.constraints]


def misfits(tasks: Sequence[Task], links: Sequence[Relation], calendar: HourlyCalendar) -> int:
    """How many durations and links the tasks' dates would contradict, on this calendar."""
    clock, dated = Clock(calendar), {task.id: task for task in tasks if task.start}
    durations = sum(
        clock.after(task.start, task.duration).date() != task.finish.date()
        for task in tasks
        if task.start and task.finish
    )
    between = [link for link in links if link.before in dated and link.after in dated]
    try:
        works = ForwardPass(list(dated.values()), between, calendar, datetime.min).placed(links_hold=False)
    except CycleError:
        return durations
    return durations + sum(link.is_broken for work in works.values() for link in work.links)


def fuller_week(tasks: Sequence[Task], calendar: HourlyCalendar) -> HourlyCalendar:
    """The calendar with the weekdays on which its tasks start and finish, if they then fit it far better."""
    own = [
        replace(task, duration=task.duration._replace(week=None))
        for task in tasks
        if task.calendar in (calendar, None) and task.duration.amount and task.duration.kind == "working"
        if task.start and task.finish and not task.has_begun
    ]
    used = Counter(moment.weekday() for task in own for moment in (task.start, task.finish) if moment)
    hours = tuple(
        length or calendar.usual_week[1] * (used[day] > 1) for day, length in enumerate(calendar.hours)
    )
    if (fuller := calendar._replace(hours=hours)) == calendar:
        return calendar
    return fuller if 2 * misfits(own, (), fuller) < misfits(own, (), calendar) else calendar


def days_off(tasks: Sequence[Task], calendar: HourlyCalendar) -> list[date]:
    """Days on which no task starts or finishes, and that most of the tasks across them do not count."""
    dated = [(task.start, task.finish, task.duration) for task in tasks if task.start and task.finish]
    if not dated:
        return []
    days, clock = Days(calendar, min(start for start, _, _ in dated)), Clock(calendar)
    spans = [
        (
            days.period(start),
            days.period(finish),
            clock.position(finish) - clock.position(clock.after(start, span)),
        )
        for start, finish, span in dated
        if span.amount and span.kind == "working"
    ]
    if 4 * sum(round(excess) < 0 for _, _, excess in spans) > len(spans):
        return []  # these durations were never meant to match the dates
    worked = {period for first, last, _ in spans for period in (first, last)}
    witnesses, objectors = Counter[int](), Counter[int]()
    for first, last, excess in spans:
        if last - first <= LONGEST_WITNESS:
            doubtful = [period for period in range(first, last) if period not in worked]
            if round(excess) <= 0:
                objectors.update(doubtful)
            elif round(excess) == len(doubtful):
                witnesses.update(doubtful)
    found = (p for p, count in witnesses.items() if count >= FEWEST_WITNESSES and count > objectors[p])
    return [days.day(period) for period in sorted(found)]
