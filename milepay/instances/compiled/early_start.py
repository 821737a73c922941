"""The early-start schedule in file order: the baseline of a project with no planned starts."""

from collections.abc import Callable

import numpy as np

from milepay.instances import limits
from milepay.instances.arrays import Ints, ints
from milepay.instances.compiled.critical_path import forward_pass
from milepay.instances.compiled.links import Arcs
from milepay.instances.compiled.network import FOREVER, Network
from milepay.instances.errors import InputError

REPAIRS = 10  # times that the schedule is built anew, to meet the maximal lags


def early_starts(network: Network, order: Ints | None = None) -> Ints:
    """The early-start schedule in file order, or in another topological one.

    It pays no heed to latest finishes, and may fail to meet a maximal lag. An activity for which the
    capacity never suffices again starts when its links allow.
    """
    back, order = network.back_links, network.order if order is None else order
    if not len(back.lag):
        return _serial(network, order, network.earliest_start)
    release = network.earliest_starts(network.earliest_start)
    first = starts = _serial(network, order, release)
    for _ in range(REPAIRS):
        needed = network.earliest_after(back, starts[back.before])
        if not (is_broken := needed > starts[back.after]).any():
            return starts
        np.maximum.at(release, back.after[is_broken], needed[is_broken])
        starts = _serial(network, order, release := network.earliest_starts(release))
    return first


def _serial(network: Network, order: Ints, release: Ints) -> Ints:
    """Start each activity in turn as soon as it fits. Its fit is sought among its own working periods."""
    steady_from = max((o.start if o.finish == FOREVER else o.finish for o in network.outages), default=0)
    free, time = network.available(0), network.working_time
    starts, durations = network.first_start(release).tolist(), network.duration.tolist()
    follow_links = _link_follower(network, starts)

    def number(period: int) -> int:
        return period if time is None else int(time.worked[network.calendar[i], min(period, time.end)])

    def period(number: int) -> int:
        return number if time is None else int(time.last[network.calendar[i], min(number, time.end)])

    def cells(first: int, last: int) -> tuple[Ints, Ints | slice]:
        if time is None:
            return used, slice(first, last)
        return used[:, None], time.last[network.calendar[i], first : min(last, time.end)].astype(np.int64)

    for i in order.tolist():
        follow_links(i)
        duration, used = durations[i], network.demand[i].nonzero()[0]
        if not len(used) or starts[i] > limits.PERIODS:
            continue
        need, start = network.demand[i, used, None], number(starts[i])
        steady_from = max(steady_from, starts[i])
        end, span = number(steady_from) + 2 * duration, duration + 64
        if (periods := period(end) + (time is not None)) > free.shape[1]:
            free = _extended(free, network, periods)
        while start <= number(steady_from):
            blocked = (free[cells(start, min(start + span, end))] < need).any(axis=0).tobytes()
            if (wait := blocked.find(bytes(duration))) >= 0:
                starts[i] = period(start := start + wait)
                free[cells(start, start + duration)] -= need
                steady_from = max(steady_from, min(period(start + duration), limits.PERIODS))
                follow_links(i)
                break
            start, span = start + span - duration + 1, 4 * span
    return ints(starts)


def _link_follower(network: Network, starts: list[int]) -> Callable[[int], None]:
    """A function that delays an activity in ``starts`` to what its predecessors need."""
    if network.working_time is None:

        def by_gaps(i: int) -> None:
            starts[i] = max([starts[i], *(starts[before] + gap for before, gap in network.predecessors[i])])

        return by_gaps
    arcs, calendars = network.arcs_between_ends(network.links)
    ends, columns = network.ends(ints(starts)).tolist(), [column.tolist() for column in arcs]
    rank = np.argsort(network.order)
    first, last = (np.searchsorted(rank[arcs.after // 2], rank, side) for side in ("left", "right"))

    def on_calendars(i: int) -> None:
        own, ends[2 * i] = slice(first[i], last[i]), starts[i]
        into = Arcs(*(column[own] for column in columns))
        forward_pass(into, ends, None, calendars._replace(calendar=calendars.calendar[own]))
        starts[i] = int(ends[2 * i])

    return on_calendars


def _extended(free: Ints, network: Network, periods: int) -> Ints:
    """The table of free capacity over at least ``periods``, with room to spare where the limit allows."""
    resources, known = free.shape
    most = limits.TABLE_CELLS // resources
    if periods > most:
        raise InputError(
            f"{resources:,} resources over {periods:,} periods pass the limit of {limits.TABLE_CELLS:,} "
            "for resources times periods. Use longer periods or fewer resources."
        )
    return np.hstack([free, network.available(min(2 * periods, most))[:, known:]])
