"""What has happened by the status date, and how much of the work in progress is left."""

import math
from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from milepay.formats.plans.calendars import last_day
from milepay.formats.plans.clock import Days
from milepay.formats.plans.moments import Work
from milepay.formats.plans.plan import Plan, Relation, Task
from milepay.formats.reading import Effect, Reading
from milepay.formats.spans import Span
from milepay.instances import phrases

FEW_OUT_OF_SEQUENCE = 3  # tasks; so many may well have begun early


class Placed(NamedTuple):
    """A task in whole periods, with the links into it."""

    work: Work
    start: int
    finish: int
    links: list[Relation]

    def edge(self, letter: str) -> int:
        return self.start if letter == "S" else self.finish


def ignore_progress(tasks: Iterable[Task], advice: str, reading: Reading) -> None:
    for task in tasks:
        if task.has_begun:
            text = f"Progress is ignored: tasks that are begun or done are scheduled in full: {{}}. {advice}"
            reading.note(text, task.id, effect=Effect.SCOPE)
            task.forget_progress()


def ignore_unsound_progress(work: Sequence[Task], links: Sequence[Relation], reading: Reading) -> None:
    """Progress that mostly disagrees with itself cannot show on which day the work stands."""
    tasks = {task.id: task for task in work}
    finished = [task for task in work if task.actual_finish]
    begun = [task for task in work if task.has_begun]
    too_soon = {
        link.after
        for link in links
        if link.type == "FS" and link.lag.amount >= 0 and tasks[link.after].has_begun
        if not tasks[link.before].is_done
    }
    if 2 * sum(0 < task.share_done < 1 for task in finished) > len(finished):
        reason = "Most have an actual finish but are under 100% complete."
    elif len(too_soon) > max(FEW_OUT_OF_SEQUENCE, len(begun) / 2):
        reason = "Most have begun before their predecessors are done, so they show no one day."
    else:
        return
    ignore_progress(begun, f"{reason} Correct that, or give a status_date in a terms file.", reading)


def add_progress(
    plan: Plan, placed: dict[str, Placed], days: Days, given: date | int | None, reading: Reading
) -> None:
    """Set the status date, and the progress of each task. A date that is ``given`` overrules the file's."""
    begun = [own for own in placed.values() if own.work.task.has_begun]
    if given is not None:
        status = given if isinstance(given, int) else days.period(given)
    elif plan.status:
        status = days.boundary(plan.status, days.clock)
    else:
        status = min(_reached(begun, days), _last_harmless_status(placed)) if begun else 0
    if not (begun or status > 0):
        return
    status, is_stated = max(0, status), given is not None or plan.status is not None
    plan.settings["status_date"] = days.day(status)
    for own in begun:
        task = own.work.task
        _record(own, status, days, reading)
        if not task.is_done:
            task.fields["remaining"] = _remaining(own, status, days, is_stated, plan.calendar is not None)
    done = sum(own.work.task.is_done for own in begun)
    today = phrases.day(days.day(status))
    reading.note(phrases.progress_note(today, len(placed), done, len(begun) - done), effect=Effect.SCOPE)
    if not is_stated:
        reading.note(
            f"The file gives no status date, so {today} is taken from its progress. A terms file can set it.",
            effect=Effect.SCOPE,
        )


def _record(own: Placed, status: int, days: Days, reading: Reading) -> None:
    """Give a task its actual dates: the planned ones if it has no others, and none after the status date."""
    work, task = own.work, own.work.task
    start, finish = task.actual_start or work.start, task.actual_finish or work.finish
    eve = days.day(status - 1) if status else days.day(0)
    latest_start = eve if task.is_done else days.day(status)
    if days.period(start) > status or (task.is_done and days.boundary(finish, work.clock) > status):
        reading.note(
            "Progress that is dated after the status date counts as made by then: {}.",
            task.id,
            effect=Effect.MINOR,
        )
    task.fields["actual_start"] = min(start.date(), latest_start)
    if task.is_done:
        last = min(last_day(finish), eve)
        if task.actual_start is None:
            task.fields["actual_start"] = min(start.date(), last)
        task.fields["actual_finish"] = max(last, task.fields["actual_start"])


def _remaining(own: Placed, status: int, days: Days, is_stated: bool, is_forecast: bool) -> int:
    """The periods of work that are left at the status date.

    A planning tool's finish is a forecast, which allows for pauses. A sheet's is only what was once
    planned.
    """
    clock, left = own.work.clock, own.work.task.remaining or Span(0)
    resumed = days.clock.moment(days.clock.before(days.day(status)), "start")
    needed = max(0, days.boundary(clock.after(resumed, left), clock) - status)
    if not is_stated:
        return own.finish - status if own.finish > status else needed
    return max(needed, own.finish - status) if is_forecast else needed


def _reached(begun: Sequence[Placed], days: Days) -> int:
    """The period up to which the work has come."""

    def reached(own: Placed) -> int:
        task = own.work.task
        if task.is_done:
            return days.boundary(task.actual_finish, own.work.clock) if task.actual_finish else own.finish
        start = days.period(task.actual_start) if task.actual_start else own.start
        return start + max(1, int(task.share_done * (own.finish - own.start)))

    return max(map(reached, begun))


def _last_harmless_status(placed: dict[str, Placed]) -> int:
    """The last period from which the work that is left can still end when the plan does."""
    end = max(own.finish for own in placed.values())
    status, latest = end, dict.fromkeys(placed, end)
    for name, own in reversed(placed.items()):
        task, length = own.work.task, own.finish - own.start
        if not task.is_done:
            left = math.ceil(task.remaining.amount) if task.has_begun and task.remaining else length
            status = min(status, latest[name] - min(left, length))
        for link in own.links if not task.has_begun else ():
            before = placed[link.before]
            edge = latest[name] - length * (link.type[1] == "S") - int(link.lag.amount)
            finish = edge + (before.finish - before.start) * (link.type[0] == "S")
            latest[link.before] = min(latest[link.before], finish)
    return status
