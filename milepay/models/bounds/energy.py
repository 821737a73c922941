"""How soon an event can come, given the work that the resources must do first.

An activity has a *head*, its earliest start, and a *tail*, the least time from its finish to the event.
A set of activities keeps the event waiting for its least head, then for its work on a resource, and
then for its least tail (Carlier 1982).
"""

import numpy as np

from milepay.instances.arrays import Ints
from milepay.instances.compiled.network import FOREVER
from milepay.models.graph import Graph, Windows
from milepay.models.redundant import PARAMS, Resources


def delay_events(graph: Graph, resources: Resources, windows: Windows) -> bool:
    """Raise each event's first time to what the work before it needs. Say whether all windows still hold."""
    size, duration = graph.activities, graph.problem.network.duration
    supplied = np.cumsum(np.pad(resources.available, ((0, 0), (1, 0))), axis=1)
    for event in sorted(graph.events, key=lambda event: windows.first[event]):
        # Work that the event does not wait for has a tail too, if its window ends before the event's begins.
        tail = np.maximum(graph.tails(event), windows.first[event] - graph.timing.finish(windows.last)[:size])
        for demand, supply in zip(resources.demand.T, supplied, strict=True):
            users = np.flatnonzero((demand > 0) & (tail >= 0))
            earliest = _end_of_work(
                windows.first[users], demand[users] * duration[users], tail[users], supply
            )
            windows.first[event] = max(windows.first[event], earliest)
        if not graph.narrow(windows):
            return False
    return True


def _end_of_work(head: Ints, work: Ints, tail: Ints, supplied: Ints) -> int:
    """The most that head, work and tail add up to. ``supplied`` is the capacity up to each time."""
    if not len(head):
        return -FOREVER
    latest_first = np.argsort(-head)
    head, work, tail = head[latest_first], work[latest_first], tail[latest_first]
    quantiles = np.arange(PARAMS.tails_tried) * len(tail) // PARAMS.tails_tried
    least_tails = np.unique(np.sort(tail)[quantiles])[:, None]
    total = np.cumsum(work * (tail >= least_tails), axis=1)
    return int((np.searchsorted(supplied, supplied[head] + total) + least_tails)[total > 0].max())
