"""The early-start schedule in file order: the baseline of a project with no planned starts."""

import numpy as np

from milepay.instances import limits
from milepay.instances.arrays import Ints, ints
from milepay.instances.compiled.network import FOREVER, Network
from milepay.instances.errors import InputError


def early_starts(network: Network, order: Ints | None = None) -> Ints:
    """The early-start schedule in file order, or in another topological one.

    It pays no heed to latest finishes. An activity for which the capacity never suffices again
    starts when its links allow.
    """
    steady_from = max((o.start if o.finish == FOREVER else o.finish for o in network.outages), default=0)
    free = network.available(0)
    starts, durations = network.earliest_start.tolist(), network.duration.tolist()
    for i in (network.order if order is None else order).tolist():
        starts[i] = max([starts[i], *(starts[before] + gap for before, gap in network.predecessors[i])])
        duration, used = durations[i], network.demand[i].nonzero()[0]
        if not len(used) or starts[i] > limits.PERIODS:
            continue
        need, start = network.demand[i, used, None], starts[i]
        steady_from = max(steady_from, start)
        if (periods := steady_from + 2 * duration) > free.shape[1]:
            free = _extended(free, network, periods)
        span = duration + 64
        while start <= steady_from:
            blocked = (free[used, start : min(start + span, periods)] < need).any(axis=0).tobytes()
            if (wait := blocked.find(bytes(duration))) >= 0:
                starts[i] = start + wait
                free[used, starts[i] : starts[i] + duration] -= need
                steady_from = max(steady_from, min(starts[i] + duration, limits.PERIODS))
                break
            start, span = start + span - duration + 1, 4 * span
    return ints(starts)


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
