"""What has happened by the status date, and how much of the work in progress is left."""

import math
from collections.abc import Iterable, Sequence
from datetime import date, datetime

from milepay.formats.plans.calendars import last_day
from milepay.formats.plans.clock import Days
from milepay.formats.plans.plan import Relation, Task
from milepay.formats.plans.whole_days import Placed, WholeDays
from milepay.formats.reading import Effect, Reading
from milepay.instances import phrases

BEHIND = (
    "These tasks keep the file's finish, though they have more work left than fits before it: "
    "{}. If they are really behind, reschedule their remaining work in the plan."
)
FEW_OUT_OF_SEQUENCE = 3  # tasks; so many may well have begun early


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


def add_progress(whole: WholeDays, given: date | int | None, reading: Reading) -> None:
    """Set the status date, and the progress of each task. A date that is ``given`` overrules the file's."""
    plan, placed, days = whole.plan, whole.placed, whole.days
    begun = [own for own in placed.values() if own.work.task.has_begun]
    stated = None if given is not None else plan.status
    if given is not None:
        status = days.day(given) if isinstance(given, int) else given
    elif stated:
        # A data date in the course of a day leaves that day to the work that the file has on it.
        starts = (own.start for own in placed.values() if not own.work.task.has_begun)
        status = stated.date() if stated.date() in starts else days.clock.boundary(stated)
    elif begun:
        status = days.day(min(_reached(begun, days), _last_harmless_status(placed, days)))
    else:
        return
    status = min(own.day(max(0, own.period(status))) for own in whole.used_days)
    if not (begun or any(own.period(status) for own in whole.used_days)):
        return
    plan.settings["status_date"], is_stated = status, given is not None or plan.status is not None
    for own in begun:
        task = own.work.task
        _record(own, status, days, reading)
        if not task.is_done:
            needed, planned = _needed(own, status, stated), own.days.between(status, own.finish)
            # A planning tool's finish is a forecast, which allows for pauses. A sheet's was once planned.
            if plan.calendar and stated and task.finish and planned > 0:
                task.fields["remaining"] = planned
                if needed > planned + 1:
                    reading.note(BEHIND, f"{task.id} ({needed} days in {planned})", effect=Effect.FINISH)
            elif is_stated:
                task.fields["remaining"] = max(needed, planned) if plan.calendar else needed
            else:
                task.fields["remaining"] = planned if planned > 0 else needed
    done, today = sum(own.work.task.is_done for own in begun), phrases.day(status)
    reading.note(phrases.progress_note(today, len(placed), done, len(begun) - done), effect=Effect.SCOPE)
    if not is_stated:
        reading.note(
            f"The file gives no status date, so {today} is taken from its progress. A terms file can set it.",
            effect=Effect.SCOPE,
        )


def _record(own: Placed, status: date, days: Days, reading: Reading) -> None:
    """Give a task its actual dates: the planned ones if it has no others, and none after the status date."""
    work, task, now = own.work, own.work.task, days.period(status)
    start, finish = task.actual_start or work.start, task.actual_finish or work.finish
    eve = days.day(now - 1) if now else status
    latest_start = eve if task.is_done else status
    if days.period(start) > now or (task.is_done and days.period(work.day_clock.boundary(finish)) > now):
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


def _needed(own: Placed, status: date, stated: datetime | None) -> int:
    """The task's working days from the status date that its remaining duration takes."""
    work = own.work
    resumed = stated or work.clock.moment(work.clock.before(status), "start")
    finish = work.clock.after(resumed, work.task.work_left)
    return max(0, own.days.between(status, work.day_clock.boundary(finish)))


def _reached(begun: Sequence[Placed], days: Days) -> int:
    """The period up to which the work has come."""

    def reached(own: Placed) -> int:
        work, task = own.work, own.work.task
        if task.is_done:
            return days.period(work.day_clock.boundary(task.actual_finish or work.finish))
        start = days.period(task.actual_start or own.start)
        return start + max(1, int(task.share_done * days.between(own.start, own.finish)))

    return max(map(reached, begun))


def _last_harmless_status(placed: dict[str, Placed], days: Days) -> int:
    """The last period from which the work that is left can still end when the plan does."""
    end = days.period(max(own.finish for own in placed.values()))
    lengths = {name: days.between(own.start, own.finish) for name, own in placed.items()}
    status, latest = end, dict.fromkeys(placed, end)
    for name, own in reversed(placed.items()):
        task, length = own.work.task, lengths[name]
        if not task.is_done:
            left = math.ceil(task.remaining.amount) if task.has_begun and task.remaining else length
            status = min(status, latest[name] - min(left, length))
        for link in own.links if not task.has_begun else ():
            # The gap in the plan caps a lag, which may count more days than the main calendar has.
            gap = days.between(placed[link.before].boundary(link.type[0]), own.boundary(link.type[1]))
            edge = latest[name] - length * (link.type[1] == "S") - min(int(link.lag.amount), gap)
            latest[link.before] = min(
                latest[link.before], edge + lengths[link.before] * (link.type[0] == "S")
            )
    return status
