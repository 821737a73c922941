"""Timing work that is paid by activity, whose value has a *peak* wherever it finishes at a month's end.

Later is then not always better: a valuation pays sooner for work that is done sooner. So a backward pass
starts from an *intended* schedule, and takes each activity only as much further as pays. The moves here
change what is intended.

A project that is paid by its events alone has ``None`` for its peaks, and numba then compiles none of this.
"""

from typing import NamedTuple

import numpy as np

from milepay.heuristics.annealing.params import PEAKS
from milepay.heuristics.decoding.ends import finish_of, start_for
from milepay.heuristics.decoding.generation import ready_time
from milepay.heuristics.decoding.layout import Direction
from milepay.heuristics.random_numbers import Stream, uniform
from milepay.instances.arrays import Ints
from milepay.instances.money.items import RECEIPT
from milepay.instances.money.values import Values
from milepay.runtime.jit import inlined
from milepay.runtime.valuing import activity_value


class Peaks(NamedTuple):
    """For each finish, the first and the last finish that are paid at the same time."""

    month_start: Ints
    month_end: Ints


def new_peaks(values: Values) -> Peaks | None:
    if not values.earned.any():
        return None
    ends = np.flatnonzero(np.diff(values.tables[RECEIPT], append=np.inf))
    month = np.searchsorted(ends, np.arange(ends[-1] + 1))
    return Peaks(np.append(0, ends + 1)[month], ends[month])


@inlined
def stop_at_peaks(
    forward: Direction, values: Values, peaks: Peaks | None, intended: Ints, release: Ints
) -> None:
    """Raise the releases of a backward pass to the better of each intended finish and its month's end.

    Work that loses money may also be best at its latest.
    """
    if peaks is None:
        return
    for i in range(len(intended)):
        start, latest = max(intended[i], 0), forward.horizon - release[i]
        finish = finish_of(forward, i, start)
        if values.earned[i] > 0 and finish < latest:
            best = activity_value(values, i, start, finish)
            for later in (min(peaks.month_end[finish], latest), latest):
                start = max(start_for(forward, i, later), 0)
                value = activity_value(values, i, start, finish_of(forward, i, start))
                if value >= best:
                    best, finish = value, later
                if values.earned[i] > values.cost[i]:
                    break
            release[i] = forward.horizon - finish


@inlined
def keep_waiting(peaks: Peaks | None, current: Ints, earliest: Ints, intended: Ints, random: Stream) -> None:
    """Perhaps let the work that a forward move did not bring before its ``earliest`` keep its current start.

    Otherwise the forward pass undoes every wait for a later month, however well it paid.
    """
    if peaks is None:
        return
    if uniform(random) < PEAKS.keep_waiting:
        for i in range(len(intended)):
            if intended[i] >= earliest[i]:
                intended[i] = max(intended[i], current[i])


@inlined
def retime(
    forward: Direction, peaks: Peaks, activity: int, backward_order: Ints, intended: Ints, random: Stream
) -> None:
    """Intend an activity for the month before or after, or a few periods away. Its successors give way."""
    is_later = uniform(random) < 0.5
    finish = min(max(finish_of(forward, activity, intended[activity]), 0), forward.horizon)
    if uniform(random) < PEAKS.steps:
        step = 1 + int(uniform(random) ** 2 * PEAKS.longest_step)
        finish += step if is_later else -step
    elif is_later:
        finish = peaks.month_end[finish] + 1
        if uniform(random) < 0.5:  # it may push its successors further, to reach its own peak
            finish = peaks.month_end[min(finish, forward.horizon)]
    else:
        finish = peaks.month_start[finish] - 1
    intended[activity] = start_for(forward, activity, finish)
    if is_later:
        for i in backward_order[::-1]:
            intended[i] = ready_time(forward, intended, i, intended[i])
