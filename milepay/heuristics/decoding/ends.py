"""From one end of an activity or of a link to the other, for kernels. ``Network`` does the same on arrays."""

from milepay.heuristics.decoding.layout import (
    CALENDAR,
    DURATION,
    FROM_FINISH,
    GAP,
    OTHER,
    TO_FINISH,
    Calendars,
    Direction,
)
from milepay.instances.arrays import Ints
from milepay.runtime.jit import inlined
from milepay.runtime.working_time import first_allowed, last_allowed, time_after, time_before


@inlined
def finish_of(way: Direction, activity: int, start: int) -> int:
    return _finish(way.calendars, activity, start, way.activities[activity, DURATION])


@inlined
def _finish(calendars: Calendars | None, activity: int, start: int, duration: int) -> int:
    if calendars is None:
        return start + duration
    return time_after(calendars.time, calendars.calendar[activity], start, duration)


@inlined
def start_for(way: Direction, activity: int, finish: int) -> int:
    """The last start from which an activity is done by ``finish``."""
    return _start(way.calendars, activity, finish, way.activities[activity, DURATION])


@inlined
def _start(calendars: Calendars | None, activity: int, finish: int, duration: int) -> int:
    if calendars is None:
        return finish - duration
    start = time_before(calendars.time, calendars.calendar[activity], finish, duration)
    return last_allowed(calendars.time, calendars.kinds[activity, 0], start)


@inlined
def start_after(
    way: Direction,
    calendars: Calendars | None,
    activity: int,
    end: int,
    lag: int,
    calendar: int,
    to_finish: int,
) -> int:
    """The first start that a link allows, given the time of the ``end`` that it comes from."""
    if calendars is None:
        return end + lag - to_finish * way.activities[activity, DURATION]
    end = first_allowed(
        calendars.time, calendars.kinds[activity, to_finish], time_after(calendars.time, calendar, end, lag)
    )
    return start_for(way, activity, end) if to_finish else end


@inlined
def allowed_by(
    way: Direction, calendars: Calendars | None, links: Ints, link: int, starts: Ints, activity: int
) -> int:
    """The first start of an activity that one of its links allows."""
    end = starts[links[link, OTHER]]
    if calendars is None:
        return end + links[link, GAP]
    if links[link, FROM_FINISH]:
        end = finish_of(way, links[link, OTHER], end)
    return start_after(
        way, calendars, activity, end, links[link, GAP], links[link, CALENDAR], links[link, TO_FINISH]
    )
