"""The resources of work that has started. It keeps them, even where that breaks a capacity."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from milepay.instances.compiled.network import FOREVER, Network, Outage
from milepay.instances.data.actuals import Actuals


def set_aside(network: Network, actuals: Actuals) -> Network:
    """Turn what work in progress uses into outages, so that no solver can give it to other work."""
    if not actuals.started.any():
        return network
    network = _with_capacity(network, actuals, lambda capacity, used: max(capacity - used, 0))
    return replace(network, demand=network.demand * ~actuals.started[:, None])


def accommodated(network: Network, actuals: Actuals) -> Network:
    """Leave work in progress its demands, and raise each capacity for as long as they exceed it.

    This allows the same schedules as ``set_aside``, but shows who holds the resources meanwhile.
    """
    if not actuals.started.any():
        return network
    network = _with_capacity(network, actuals, max)
    return replace(network, demand=network.demand * ~actuals.done[:, None])


def _with_capacity(network: Network, actuals: Actuals, rule: Callable[[int, int], int]) -> Network:
    """Make each capacity ``rule(capacity, what work in progress uses)``, at all times."""
    running = np.flatnonzero(actuals.in_progress)
    finishes = network.finish(actuals.start[running], running)
    works = np.ones((len(running), finishes.max(initial=0) + 1), np.bool_)
    if network.working_time is not None:
        works = network.working_time.works(works.shape[1])[network.calendar[running]]
        works[:, : actuals.now] = True
    peaks, outages = network.capacity.tolist(), []
    for resource, demand in enumerate(network.demand[running].T):
        own = [outage for outage in network.outages if outage.resource == resource]
        ends = (time for outage in own for time in (outage.start, outage.finish))
        breaks = (np.flatnonzero(np.diff(works[demand > 0]).any(axis=0)) + 1).tolist()
        steps = []
        for start, finish in pairwise(sorted({0, FOREVER, *ends, *breaks, *finishes[demand > 0].tolist()})):
            capacity = peaks[resource] - sum(o.units for o in own if o.start <= start < o.finish)
            at_work = (finishes > start) & works[:, min(start, works.shape[1] - 1)]
            steps.append((start, finish, rule(capacity, int(demand[at_work].sum()))))
        peak = peaks[resource] = max(peaks[resource], *(units for *_, units in steps))
        outages += [Outage(resource, start, end, peak - units) for start, end, units in steps if units < peak]
    return replace(network, capacity=np.array(peaks, np.int64), outages=tuple(outages))
