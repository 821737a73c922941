"""From the whole days of a schedule to dates by the hour, on the calendars of the planner's file."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from milepay.formats.plans.dated_task import DatedTask
from milepay.formats.plans.moves import Dates


class Change(NamedTuple):
    """The ``day`` on which a schedule starts a task, in its morning or in the course of it.

    It is ``due`` on the day on which the schedule reaches its stage, or else finishes.
    """

    day: date
    in_morning: bool
    is_moved: bool
    due: date


def shifted(dated: DatedTask, change: Change) -> Dates:
    """The task's dates on its new day. It keeps its time of day, so that a moved chain still fits."""
    start, clock = dated.old.start, dated.day_clock
    if change.day == start.date() and not change.is_moved:
        return dated.old
    if (clock.share_worked(start) == 0) == change.in_morning:
        return dated.starting(datetime.combine(change.day, start.time()))
    shifts = clock.calendar.shifts
    minute = shifts[0][0] if change.in_morning else shifts[-1][1]
    return dated.starting(datetime.combine(change.day, time()) + timedelta(minutes=minute))


def making_room(
    tasks: Mapping[str, DatedTask],
    wanted: Mapping[str, Dates],
    changes: Mapping[str, Change],
    is_held_up: bool,
) -> dict[str, Dates]:
    """Give up as much of each delay as would break a constraint, or hold up a stage or work that stays.

    The schedule knows only whole days, and by the hour a task can take longer in its new place.
    ``is_held_up`` says whether the rest of work in progress waits for its predecessors.
    """
    dates, limits = dict(wanted), {name: _own_limit(tasks[name], changes[name].due) for name in wanted}
    for name, dated in reversed(list(tasks.items())):
        if dated.task.is_done:
            continue
        if name not in wanted:
            latest = dated.rest
        elif wanted[name] == dated.old:
            # A milestone stays on its day, though the work before it ends an hour later.
            evening = min(limits[name], datetime.combine(dated.old.start, time.max))
            is_event = not dated.length and not changes[name].in_morning
            latest = dated.starting(max(evening, dated.old.start)) if is_event else dated.old
        else:
            start, latest = wanted[name].start, dated.starting(limits[name])
            if latest.start < start and not dated.agree(latest.start, start):
                latest = dates[name] = dated.starting(max(latest.start, min(start, dated.old.start)))
        for link in dated.links if name in wanted or is_held_up else ():
            other = link.relation.before
            before, needed = tasks[other], link.clock.after(latest.at(link.target), -link.relation.lag)
            limit = before.latest(link.origin, needed)
            # If the file's own dates pass this limit at work that has begun, its tool ignores the link.
            if other in wanted and (name in wanted or not before.falls_short(limit, before.old.start)):
                limits[other] = min(limits[other], limit)
    return dates


def _own_limit(dated: DatedTask, due: date) -> datetime:
    starts = [dated.latest(c.edge, c.moment) for c in dated.task.constraints if c.latest]
    return min([dated.latest("finish", datetime.combine(due, time.max)), *starts])
