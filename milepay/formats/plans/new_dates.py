"""From the whole days of a schedule to dates by the hour, on the calendars of the planner's file."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from milepay.formats.plans.clock import Days
from milepay.formats.plans.dated_task import DatedTask
from milepay.formats.plans.moves import Dates


class Change(NamedTuple):
    """The day on which a task starts in the planner's plan, and in the schedule.

    It is ``due`` on the day on which the schedule reaches its stage, or else finishes.
    """

    planned: date
    new: date
    due: date


def shifted(dated: DatedTask, change: Change, days: Days) -> Dates:
    """The task's dates on its new day. It keeps its time of day, so that a moved chain still fits."""
    start, clock = dated.old.start, dated.clock
    planned, new, own = days.period(change.planned), days.period(change.new), days.period(start)
    is_as_planned = planned in (own, days.boundary(start, clock))  # or else the import has moved it
    ends_a_day = not dated.length and clock.share_worked(start) == 1
    if is_as_planned and new == planned:
        return dated.old
    if is_as_planned and days.clock.length(start.date()):
        # Work that starts in the course of a day counts from the next, and a move keeps that so.
        moment = datetime.combine(days.day(new - 1) if own < planned else change.new, start.time())
    elif ends_a_day:
        moment = datetime.combine(change.new - timedelta(1), start.time())
    else:
        moment = clock.moment(clock.before(change.new), "start")
    if not clock.length(moment.date()):
        moment = clock.moment(clock.position(moment), "finish" if ends_a_day else "start")
    return dated.starting(moment)


def making_room(
    tasks: Mapping[str, DatedTask], wanted: Mapping[str, Dates], changes: Mapping[str, Change]
) -> dict[str, Dates]:
    """Give up as much of each delay as would break a constraint, or hold up a stage or work that stays.

    The schedule knows only one calendar, and on its own a task can take longer in its new place. Nor does
    it know that the tools make the rest of work that began out of sequence wait for its predecessors.
    """
    dates, limits = dict(wanted), {name: _own_limit(tasks[name], changes[name].due) for name in wanted}
    for name, dated in reversed(list(tasks.items())):
        if dated.task.is_done:
            continue
        if name not in wanted:
            latest = dated.rest
        elif wanted[name] == dated.old:
            latest = dated.old
        else:
            start, latest = wanted[name].start, dated.starting(limits[name])
            if latest.start < start and not dated.agree(latest.start, start):
                latest = dates[name] = dated.starting(max(latest.start, min(start, dated.old.start)))
        for link in dated.links:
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
