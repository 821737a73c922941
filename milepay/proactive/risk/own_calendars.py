"""Each activity's own calendar, for kernels in which durations change. It is None on a single calendar."""

from typing import NamedTuple

from milepay.instances.arrays import Ints
from milepay.instances.compiled.network import Network
from milepay.instances.data.working_time import INSTANT, WorkingTime
from milepay.runtime.jit import inlined
from milepay.runtime.working_time import counted, time_after


class OwnCalendars(NamedTuple):
    time: WorkingTime
    calendar: Ints  # by activity


def own_calendars(network: Network) -> OwnCalendars | None:
    return None if network.working_time is None else OwnCalendars(network.working_time, network.calendar)


@inlined
def finish_after(calendars: OwnCalendars | None, activity: int, start: int, duration: int) -> int:
    if calendars is None:
        return start + duration
    return time_after(calendars.time, calendars.calendar[activity] * (duration > 0), start, duration)


@inlined
def days_between(calendars: OwnCalendars | None, activity: int, since: int, until: int) -> int:
    if calendars is None:
        return until - since
    calendar = calendars.calendar[activity]
    return counted(calendars.time, calendar, until) - counted(calendars.time, calendar, since)


@inlined
def kind_of(calendar: int, duration: int, end: int) -> int:
    """Which times an ``end``, START or FINISH, may have. A scenario can make work of an instant."""
    return 3 * calendar + (end if duration else INSTANT)
