"""Justification by extremes that holds the times of the milestones (Klimek 2017).

The activities are scheduled again in the order of their starts, or backward in that of their finishes.
Each still fits where it was, so none moves the wrong way and the pass cannot fail.
"""

from milepay.heuristics.decoding.generation import clear, finish_by, mirror, releases, serial
from milepay.heuristics.decoding.scoring import reached
from milepay.heuristics.decoding.sorting import counting_sort
from milepay.heuristics.published.workspace import Setup, Workspace, score
from milepay.runtime.jit import kernel


@kernel
def justify(setup: Setup, space: Workspace, to_the_right: bool) -> float:
    """Move each activity of ``space.starts`` as far as it goes, the outermost first; return the score.

    To the right, no activity passes the time at which one of its events is reached.
    """
    way = setup.backward if to_the_right else setup.forward
    starts, release = space.mirrored if to_the_right else space.starts, space.release
    releases(way, release)
    if to_the_right:
        mirror(way, space.starts, starts)
        for event in range(len(setup.deadlines)):
            time = reached(setup.forward, setup.values, space.starts, event)
            finish_by(setup.values.members, event, way.horizon - time, release)
    for activity in range(len(starts)):
        release[activity] = min(release[activity], starts[activity])
    counting_sort(setup.file_order[:: -1 if to_the_right else 1], starts, space.counts, space.sequence)
    # A predecessor that comes later in this order is seen at its old start, which it will not exceed.
    clear(way, space.profile)
    serial(way, space.profile, space.sequence, release, starts)
    if to_the_right:
        mirror(way, starts, space.starts)
    return score(setup.forward, setup.values, setup.penalty, space.starts)
