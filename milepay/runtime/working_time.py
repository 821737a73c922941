"""How kernels read a ``WorkingTime``. Its methods of the same names do this on arrays."""

from milepay.instances.data.working_time import LEAD, Table, WorkingTime
from milepay.runtime.jit import inlined


@inlined
def _read(time: WorkingTime, table: Table, row: int, column: int) -> int:
    return table[row, min(max(column, -LEAD), time.end)] + 0  # the sum has 64 bits


@inlined
def counted(time: WorkingTime, calendar: int, at: int) -> int:
    return _read(time, time.worked, calendar, at)


@inlined
def time_after(time: WorkingTime, calendar: int, at: int, periods: int) -> int:
    return _read(time, time.first, calendar, counted(time, calendar, at) + periods)


@inlined
def time_before(time: WorkingTime, calendar: int, at: int, periods: int) -> int:
    return _read(time, time.last, calendar, counted(time, calendar, at) - periods)


@inlined
def first_allowed(time: WorkingTime, kind: int, at: int) -> int:
    return _read(time, time.later, kind, at)


@inlined
def last_allowed(time: WorkingTime, kind: int, at: int) -> int:
    return _read(time, time.earlier, kind, at)
