"""How the kernels of bounds and proofs get from a start to its finish, and back.

A project on one calendar has ``None`` for its ``Calendars``, and numba then compiles a plain sum.
"""

from typing import NamedTuple

from milepay.instances.arrays import Ints
from milepay.instances.data.working_time import START, WorkingTime
from milepay.runtime.jit import inlined
from milepay.runtime.working_time import first_allowed, time_after, time_before


class Calendars(NamedTuple):
    time: WorkingTime
    of_duration: Ints  # by mode: the calendar that counts it
    of_start: Ints  # and the kind of times at which it may start


@inlined
def finish_of(calendars: Calendars | None, mode: int, start: int, duration: int) -> int:
    """A start on a day off gives the finish of the next start that is allowed."""
    if calendars is None:
        return start + duration
    return time_after(calendars.time, calendars.of_duration[mode], start, duration)


@inlined
def last_start_for(calendars: Calendars | None, mode: int, finish: int, duration: int) -> int:
    """The inverse of ``finish_of``."""
    if calendars is None:
        return finish - duration
    return time_before(calendars.time, calendars.of_duration[mode], finish, duration)


@inlined
def first_start(calendars: Calendars | None, mode: int, not_before: int) -> int:
    if calendars is None:
        return not_before
    return first_allowed(calendars.time, calendars.of_start[mode], not_before)


@inlined
def may_start(calendars: Calendars | None, mode: int, start: int) -> bool:
    return first_start(calendars, mode, start) == start


@inlined
def works(calendars: Calendars | None, mode: int, period: int) -> bool:
    if calendars is None:
        return True
    return first_allowed(calendars.time, 3 * calendars.of_duration[mode] + START, period) == period
