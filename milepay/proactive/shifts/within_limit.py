"""As much of a better timing as the credit limit allows."""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Ints
from milepay.instances.compiled.problem import Problem
from milepay.proactive.shifts.timing import Timing
from milepay.runtime.budget import Budget


class WithinLimitParams(NamedTuple):
    seconds_per_try: float = 5e-4  # the work that is counted for valuing and checking one shift


PARAMS = WithinLimitParams()


def towards(problem: Problem, timing: Timing, starts: Ints, wanted: Ints, budget: Budget) -> Ints:
    """``wanted`` if it keeps the limit. Otherwise ``starts``, with those shifts towards it that do and gain.

    The last activities go first. A shift that fails is tried again at half its length.
    """
    if problem.keeps_limit(wanted):
        return wanted
    value = problem.npv(starts)
    for activity in np.argsort(-starts, kind="stable").tolist():
        step = int(wanted[activity] - starts[activity])
        while step and not budget.spent:
            budget.charge(PARAMS.seconds_per_try)
            moved = timing.moved(starts, activity, step)
            if problem.keeps_limit(moved) and (better := problem.npv(moved)) > value:
                starts, value = moved, better
                break
            step = int(step / 2)
    return starts
