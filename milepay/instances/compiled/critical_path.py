"""The two passes of the critical path method.

One pass settles arcs that are in topological order. Arcs that form cycles, as hand-overs and maximal lags
do, need passes until nothing moves, which is the method of Bellman and Ford.

The passes are plain Python that numba can compile. ``Network`` runs them on lists, so that checking a
schedule needs no compiler, and ``runtime.passes`` makes kernels of the same lines.
"""

from typing import NamedTuple

from milepay.instances.arrays import Ints
from milepay.instances.compiled.links import Arcs
from milepay.instances.data.working_time import LEAD, WorkingTime


class ArcCalendars(NamedTuple):
    """What the passes need where gaps count working periods. The times must be allowed ones to begin with."""

    time: WorkingTime
    calendar: Ints  # by arc
    kind: Ints  # by node: which times it may have


def forward_pass(arcs: Arcs, times: Ints, ceiling: Ints | None, calendars: ArcCalendars | None) -> bool:
    """Raise each time to what its predecessors need, up to any ``ceiling``. Say whether any had to move."""
    before, after, gap = arcs
    moved = False
    for arc in range(len(gap)):
        earliest = times[before[arc]] + gap[arc]
        if calendars is not None:
            time, calendar = calendars.time, calendars.calendar[arc]
            count = time.worked[calendar, min(max(times[before[arc]], -LEAD), time.end)] + gap[arc]
            reached = time.first[calendar, min(max(count, -LEAD), time.end)]
            earliest = time.later[calendars.kind[after[arc]], reached]
        if ceiling is not None:
            earliest = min(earliest, ceiling[after[arc]])
        moved |= times[after[arc]] < earliest
        times[after[arc]] = max(times[after[arc]], earliest)
    return moved


def backward_pass(arcs: Arcs, times: Ints, floor: Ints | None, calendars: ArcCalendars | None) -> bool:
    """Lower each time to what its successors allow, down to any ``floor``. Say whether any had to move."""
    before, after, gap = arcs
    moved = False
    for arc in range(len(gap) - 1, -1, -1):
        latest = times[after[arc]] - gap[arc]
        if calendars is not None:
            time, calendar = calendars.time, calendars.calendar[arc]
            count = time.worked[calendar, min(max(times[after[arc]], -LEAD), time.end)] - gap[arc]
            reached = time.last[calendar, min(max(count, -LEAD), time.end)]
            latest = time.earlier[calendars.kind[before[arc]], reached]
        if floor is not None:
            latest = max(latest, floor[before[arc]])
        moved |= times[before[arc]] > latest
        times[before[arc]] = min(times[before[arc]], latest)
    return moved
