import math

import numpy as np
import pytest

from milepay.instances.compiled.feasibility import is_feasible
from milepay.proactive.shifts.unit_shifts import shifted
from milepay.runtime.budget import Budget
from tests.proactive.shifts.timings import enumerated


def shifted_by_definition(problem, schedules, starts, rule):
    """A unit shift leads to the earliest schedule that is nowhere earlier, and later for the activity."""

    def shift(starts, i):
        later = schedules[(schedules >= starts).all(axis=1) & (schedules[:, i] > starts[i])]
        gain = problem.npv(later.min(axis=0)) - problem.npv(starts) if len(later) else -math.inf
        return gain, later.min(axis=0, initial=10**6)

    noise = 1e-6 * problem.tolerance
    if rule == "rs2":
        for i in np.argsort(starts + problem.network.duration, kind="stable")[::-1]:
            while (trial := shift(starts, i))[0] > noise:
                starts = trial[1]
        return starts
    candidates = range(len(starts))
    while trials := {i: trial for i in candidates if (trial := shift(starts, i))[0] > noise}:
        starts, candidates = max(trials.values(), key=lambda trial: trial[0])[1], list(trials)
    return starts


@pytest.mark.parametrize("rule", ["rs1", "rs2"])
def test_unit_shifts_follow_the_papers_listings(rule):
    moved = 0
    for problem, given, timing, schedules in enumerated():
        starts = shifted(problem, timing, given, rule, Budget(math.inf))
        expected = shifted_by_definition(problem, schedules, given, rule)
        assert problem.npv(starts) == pytest.approx(problem.npv(expected), rel=1e-9)
        assert is_feasible(problem, starts)
        moved += (starts != given).any()
    assert moved > 30
