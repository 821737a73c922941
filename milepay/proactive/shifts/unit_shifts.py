"""RS1 and RS2: shifts to the right by one period at a time (Klimek and Łebkowski 2015, section 3).

A unit shift starts one activity a period later, and pushes every successor whose arc has no slack.
It is first tried, which only adds up its gain, and then made if that is positive.

Invariants: between shifts, ``starts`` keep to every arc and window, and ``reached`` holds the last
finish among each event's members. No start moves earlier, and the NPV never falls.
"""

from typing import Literal, NamedTuple

import numpy as np

from milepay.instances.arrays import Groups, Ints
from milepay.instances.compiled.problem import Problem
from milepay.instances.money.values import Values
from milepay.proactive.shifts.timing import Timing
from milepay.runtime.budget import Budget
from milepay.runtime.jit import inlined, kernel
from milepay.runtime.valuing import activity_value


class UnitShiftParams(NamedTuple):
    # The activities that trials visit before the kernel returns to look at the budget.
    steps_per_slice: int = 1_000_000
    seconds_per_step: float = 2e-8  # the work charged for each visit
    noise: float = 1e-6  # a gain below this share of the problem's tolerance is rounding


PARAMS = UnitShiftParams()

# The entries of ``Shifting.counts``: trials so far, activities moved, candidates left, visits in this slice.
TRIAL, MOVED, OPEN, STEPS = range(4)


class Shifting(NamedTuple):
    """A schedule being shifted. The first ``counts[OPEN]`` of ``candidates`` may still gain."""

    duration: Ints
    latest: Ints
    successors: Groups
    gaps: Ints  # beside ``successors.items``
    events: Groups  # of each activity
    starts: Ints
    reached: Ints  # the time of each event
    candidates: Ints
    moved: Ints  # the activities that the last trial moves
    activity_trial: Ints  # the last trial that moved each activity
    event_trial: Ints  # and each event
    counts: Ints


def shifted(
    problem: Problem, timing: Timing, starts: Ints, rule: Literal["rs1", "rs2"], budget: Budget
) -> Ints:
    """Shift until no unit shift gains, or the budget ends."""
    size, members = len(starts), problem.values.members
    before, after, gap = timing.gaps
    state = Shifting(
        duration=problem.network.duration,
        latest=timing.latest,
        successors=Groups.by_key(before, after, size),
        gaps=Groups.by_key(before, gap, size).items,
        events=Groups.by_key(members.items, members.keys(), size),
        starts=starts.copy(),
        reached=members.largest(problem.network.finish(starts)),
        candidates=np.argsort(problem.network.finish(starts), kind="stable")
        if rule == "rs2"
        else np.arange(size),
        moved=np.zeros(size, np.int64),
        activity_trial=np.zeros(size, np.int64),
        event_trial=np.zeros(len(members.first) - 1, np.int64),
        counts=np.array([0, 0, size, 0], np.int64),
    )
    while True:
        state.counts[STEPS] = 0
        _shift(state, problem.values, rule == "rs1", PARAMS.noise * problem.tolerance, PARAMS.steps_per_slice)
        budget.charge(PARAMS.seconds_per_step * int(state.counts[STEPS]))
        if not state.counts[OPEN] or budget.spent:
            return state.starts


@kernel
def _shift(state: Shifting, values: Values, steepest: bool, noise: float, steps: int) -> None:
    """RS1 makes the best of all shifts. RS2 looks only at the last candidate, which finishes latest.

    Both drop an activity for good once its shift fails to gain.
    """
    counts, candidates = state.counts, state.candidates
    while counts[OPEN] and counts[STEPS] < steps:
        kept = 0 if steepest else counts[OPEN] - 1
        best, best_gain = -1, noise
        for at in range(kept, counts[OPEN]):
            gain = _try_shift(state, values, candidates[at])
            if gain > best_gain:
                best, best_gain = candidates[at], gain
            if gain > noise:
                candidates[kept] = candidates[at]
                kept += 1
        counts[OPEN] = kept
        if best >= 0:
            if steepest:
                _try_shift(state, values, best)
            _keep_shift(state)


@kernel
def _try_shift(state: Shifting, values: Values, first: int) -> float:
    """The gain from starting an activity a period later, and with it all that it pushes."""
    state.counts[TRIAL] += 1
    trial, gain, at, count = state.counts[TRIAL], 0.0, 0, 1
    state.moved[0], state.activity_trial[first] = first, trial
    while at < count:
        i = state.moved[at]
        at += 1
        state.counts[STEPS] += 1
        start, finish = state.starts[i], state.starts[i] + state.duration[i]
        if start == state.latest[i]:
            return -np.inf
        gain += activity_value(values, i, start + 1, finish + 1) - activity_value(values, i, start, finish)
        for entry in range(state.events.first[i], state.events.first[i + 1]):
            event = state.events.items[entry]
            if state.reached[event] == finish and state.event_trial[event] != trial:
                state.event_trial[event] = trial
                gain += values.event_value[event, finish + 1] - values.event_value[event, finish]
        for arc in range(state.successors.first[i], state.successors.first[i + 1]):
            after = state.successors.items[arc]
            if state.starts[after] == start + state.gaps[arc] and state.activity_trial[after] != trial:
                state.moved[count], state.activity_trial[after] = after, trial
                count += 1
    state.counts[MOVED] = count
    return gain


@inlined
def _keep_shift(state: Shifting) -> None:
    for at in range(state.counts[MOVED]):
        i = state.moved[at]
        state.starts[i] += 1
        for entry in range(state.events.first[i], state.events.first[i + 1]):
            event = state.events.items[entry]
            state.reached[event] = max(state.reached[event], state.starts[i] + state.duration[i])
