"""Scheduling a list forward, or backward with milestone shifts (Klimek and Łebkowski 2017).

A backward schedule ends each milestone's work by a target, at first its deadline. A shift moves one
target a period earlier and schedules the list again. It is kept if the score rises.

Invariants: ``space.shifted`` is the best schedule of the list so far, and ``space.targets`` are its
targets. ``space.progress`` says where a paused call goes on.
"""

import numpy as np

from milepay.heuristics.decoding.generation import clear, copy, finish_by, mirror, releases, serial
from milepay.heuristics.decoding.layout import RELEASE, Direction, Words
from milepay.heuristics.published.memory import Memory, moved_span, survives
from milepay.heuristics.published.parallel import parallel
from milepay.heuristics.published.workspace import (
    EVENT,
    FRESH,
    GAINED,
    NO_SHIFTS,
    REPEATED,
    STEP,
    Setup,
    Workspace,
    score,
)
from milepay.instances.arrays import Ints
from milepay.runtime.jit import inlined, kernel


@inlined
def _slide(starts: Ints) -> None:
    """Move a schedule that starts before period 0 to the right, as a whole."""
    first = 0
    for start in starts:
        first = min(first, start)
    for activity in range(len(starts) if first else 0):
        starts[activity] -= first


@inlined
def _repair(forward: Direction, profile: Words, order: Ints, starts: Ints, fitted: bool) -> bool:
    """Repair a schedule that starts too early and cannot slide: each activity waits only as it must."""
    is_feasible = fitted
    for activity in range(len(starts)):
        release = forward.activities[activity, RELEASE]
        if starts[activity] < release or not fitted:
            starts[activity], is_feasible = release, False
    if is_feasible:
        return True
    clear(forward, profile)
    return serial(forward, profile, order, starts, starts)


@inlined
def _equal(one: Ints, other: Ints) -> bool:
    differences = 0
    for at in range(len(one)):
        differences += one[at] != other[at]
    return not differences


@kernel
def schedule(setup: Setup, space: Workspace, near: Memory, own: Memory, order: Ints, most: int) -> float:
    """Schedule a list into ``space.starts`` and return its score, or minus infinity if it does not fit.

    Each event's target in turn is moved a period earlier for as long as that gains. After ``most``
    steps the shifts pause: until ``progress[EVENT]`` is ``FRESH`` again, another call takes them
    further. The steps are saved in ``own``, and those of ``near``, a list one move away, are reused.
    """
    progress, targets, release, starts = space.progress, space.targets, space.release, space.starts
    forward, size, events = setup.forward, len(order), len(targets)
    way, placed = (setup.backward, space.mirrored) if setup.is_backward else (forward, starts)
    if progress[EVENT] == FRESH:
        copy(setup.deadlines, targets)
        copy(order, own.order)
        for step in range(len(own.scores)):
            own.scores[step] = -np.inf
        progress[GAINED], progress[STEP], space.shifted_score[0] = False, 0, -np.inf
    event, step, best = progress[EVENT], progress[STEP], space.shifted_score[0]
    first, last = moved_span(near.order, order)

    while event < events and step < progress[STEP] + most:
        if event != FRESH:
            targets[event] -= 1
        releases(way, release)
        for held in range(events if setup.is_backward else 0):
            finish_by(setup.values.members, held, way.horizon - targets[held], release)

        # Schedule the list for these targets, unless the neighbouring list's schedule holds for it.
        value = near.scores[step] if step < len(near.scores) else -np.inf
        fitted = known = (
            value > -np.inf
            and _equal(near.rows[step, size:], targets)
            and survives(way, release, near.order, near.rows[step], first, last)
        )
        if known:
            copy(near.rows[step, :size], placed)
        else:
            for at in range(size):
                space.sequence[at] = order[size - 1 - at if setup.is_backward else at]
            clear(way, space.profile)
            if setup.is_parallel:
                fitted = parallel(
                    way, space.profile, space.sequence, release, space.retry, placed, setup.by_finish
                )
            else:
                fitted = serial(way, space.profile, space.sequence, release, placed)
        if setup.is_backward:
            mirror(way, placed, starts)
            if setup.slides:
                _slide(starts)
            else:
                fitted = _repair(forward, space.profile, order, starts, fitted)
        if not known:
            value = score(forward, setup.values, setup.penalty, starts) if fitted else -np.inf
        if step < len(own.scores):
            own.scores[step] = value
            copy(placed, own.rows[step])
            copy(targets, own.rows[step, size:])

        # Keep a shift that gains and try the same event again. Otherwise undo it and take the next.
        step, gained = step + 1, value > best
        if gained:
            best = value
            copy(starts, space.shifted)
        if event == FRESH:
            event = events if setup.shifts == NO_SHIFTS else 0
        elif gained:
            progress[GAINED] = True
        else:
            targets[event] += 1
            event += 1
            if event == events and progress[GAINED] and setup.shifts == REPEATED:
                event, progress[GAINED] = 0, False

    progress[EVENT], progress[STEP], space.shifted_score[0] = event if event < events else FRESH, step, best
    copy(space.shifted, starts)
    return best
