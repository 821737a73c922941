"""What the kernels that decode a list work with, and how they score a schedule.

A ``Setup`` is only read. A ``Workspace`` belongs to one decoder, and each kernel leaves its schedule in
``starts``, in real time. ``counts`` is all zeros between calls.
"""

from typing import NamedTuple

import numpy as np

from milepay.heuristics.decoding.layout import DURATION, Direction, Words
from milepay.heuristics.decoding.scoring import overrun, worth
from milepay.instances.arrays import Floats, Ints
from milepay.instances.money.values import Values
from milepay.runtime.jit import inlined

NO_SHIFTS, ONCE, REPEATED = range(3)

# The entries of ``Workspace.progress``: the event being shifted, whether this round has gained, and the
# schedules that the list has had so far.
EVENT, GAINED, STEP = range(3)
FRESH = -1


class Setup(NamedTuple):
    """The problem and the way of decoding, which stay the same from list to list."""

    forward: Direction
    backward: Direction
    values: Values
    deadlines: Ints  # of each event: its first target
    file_order: Ints  # the list that breaks ties in justification
    is_backward: bool
    is_parallel: bool
    by_finish: bool  # whether the parallel scheme goes by finishes, in the time of its direction
    shifts: int  # NO_SHIFTS, ONCE or REPEATED
    slides: bool  # whether a schedule can move as a whole: no time windows, no changes of capacity
    penalty: float  # for each period of overrun


class Workspace(NamedTuple):
    """The arrays that the kernels write to."""

    profile: Words
    counts: Ints  # by period, for the counting sort
    targets: Ints  # the time by which each event's members finish
    progress: Ints  # EVENT, GAINED and STEP
    shifted_score: Floats  # one number: the score of ``shifted``
    sequence: Ints  # the list in the order in which it is scheduled
    release: Ints  # the earliest starts that it is scheduled with
    retry: Ints  # for the parallel scheme
    mirrored: Ints  # a backward schedule, in mirrored time
    shifted: Ints  # the best schedule of the milestone shifts
    starts: Ints  # the schedule that comes out


@inlined
def score(forward: Direction, values: Values, penalty: float, starts: Ints) -> float:
    """The NPV less ``penalty`` for each period of overrun; minus infinity past the end of the tables."""
    late = overrun(forward, starts)
    for activity in range(len(starts) if late else 0):
        if starts[activity] + forward.activities[activity, DURATION] > forward.horizon:
            return -np.inf
    return worth(forward, values, starts) - penalty * late
