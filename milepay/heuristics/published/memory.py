"""Reusing the serial schedules of one list for a list that is one move away.

A serial schedule can only change if an activity that waited for resources now comes before one
that was in its way. Most moves do not cause that, and then nothing need be scheduled again. This only
saves time: a reused schedule is exactly the one that decoding would give.
"""

from typing import NamedTuple

import numpy as np

from milepay.heuristics.decoding.generation import ready_time
from milepay.heuristics.decoding.layout import DURATION, Direction
from milepay.instances.arrays import Floats, Ints
from milepay.runtime.jit import inlined


class Memory(NamedTuple):
    """A list, and a row for each step of its shifts: the schedule in the mirror image, and the targets."""

    order: Ints
    rows: Ints
    scores: Floats  # minus infinity where a row holds nothing

    @classmethod
    def empty(cls, steps: int, size: int, events: int) -> "Memory":
        rows = np.zeros((steps, size + events), np.int64)
        return cls(np.zeros(size, np.int64), rows, np.full(steps, -np.inf))


@inlined
def moved_span(old: Ints, new: Ints) -> tuple[int, int]:
    """The first and last place at which two lists differ."""
    first, last = 0, len(old) - 1
    while first < last and old[first] == new[first]:
        first += 1
    while first < last and old[last] == new[last]:
        last -= 1
    return first, last


@inlined
def survives(backward: Direction, release: Ints, order: Ints, starts: Ints, first: int, last: int) -> bool:
    """Whether a list's backward schedule is sure to stay when the ends of a span move across it."""
    for place in range(first, last):
        activity = order[place]
        ready = ready_time(backward, starts, activity, release[activity])
        if ready < starts[activity]:
            finish = starts[activity] + backward.activities[activity, DURATION]
            for other in order[first + 1 if place == first else last : last + 1]:
                if starts[other] < finish and ready < starts[other] + backward.activities[other, DURATION]:
                    return False
    return True
