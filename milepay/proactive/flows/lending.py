"""Units that are lent while their holder pauses. No flow network can show that.

In a flow network an activity takes its units at its start, and hands them on at its finish.
"""

from dataclasses import replace

import numpy as np

from milepay.instances.arrays import Ints
from milepay.instances.compiled.problem import Problem
from milepay.instances.errors import listing
from milepay.instances.phrases import moment


def lending(problem: Problem, starts: Ints) -> str | None:
    """Where a feasible schedule first needs the units of paused work, in words. None if it never does."""
    network = problem.network
    if network.working_time is None:
        return None
    finishes = network.finish(starts)
    unbroken, end = replace(network, duration=finishes - starts, working_time=None), int(finishes.max())
    if not (is_short := unbroken.load(starts, end) > network.available(end)).any():
        return None
    period, resource = np.argwhere(is_short.T)[0]
    holds = (network.demand[:, resource] > 0) & (starts <= period) & (period < finishes)
    paused = np.flatnonzero(holds & (network.days_between(period, period + 1) == 0))
    day = np.asarray(problem.contract.timeline.starting(np.array([period])).days).item()
    return (
        f"on {moment(int(period), day)}, resource "
        f"{problem.resource_ids[resource]!r} suffices only because paused work lets go of it: "
        f"{listing(repr(problem.ids[i]) for i in paused)}."
    )
