"""How the kernels of bounds and proofs get from a start to its finish, and back.

A project on one calendar has ``None`` for its ``Calendars``, and numba then compiles a plain sum.
"""

from typing import NamedTuple

from milepay.instances.arrays import Ints
from milepay.instances.data.working_time import LEAD, START, WorkingTime
from milepay.runtime.jit import inlined


class Calendars(NamedTuple):
    time: WorkingTime
    of_duration: Ints  # by mode: the calendar that counts it
    of_start: Ints  # and the kind of times at which it may start


@inlined
def finish_of(calendars: Calendars | None, mode: int, start: int, duration: int) -> int:
    """A start on a day off gives the finish of the next start that is allowed."""
    if calendars is None:
        return start + duration
    time, calendar = calendars.time, calendars.of_duration[mode]
    return time.first[calendar, min(time.worked[calendar, start] + duration, time.end)]


@inlined
def last_start_for(calendars: Calendars | None, mode: int, finish: int, duration: int) -> int:
    """The inverse of ``finish_of``."""
    if calendars is None:
        return finish - duration
    time, calendar = calendars.time, calendars.of_duration[mode]
    return time.last[calendar, max(time.worked[calendar, finish] - duration, -LEAD)]


@inlined
def may_start(calendars: Calendars | None, mode: int, start: int) -> bool:
    if calendars is None:
        return True
    return calendars.time.later[calendars.of_start[mode], start] == start


@inlined
def works(calendars: Calendars | None, mode: int, period: int) -> bool:
    if calendars is None:
        return True
    return calendars.time.later[3 * calendars.of_duration[mode] + START, period] == period
