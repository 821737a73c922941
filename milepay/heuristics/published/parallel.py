"""The parallel schedule generation scheme (Kolisch 1996).

Time moves from one decision point to the next. At each, every eligible activity that fits is started,
in the order of the list. The schedule keeps the links, the releases and the capacities.

Backward, a decision point is the time at which activities finish. In another reading of Klimek and
Łebkowski (2017) it is the time at which they start, which in the mirror image is their finish. The shortest
of the waiting activities then goes first, whatever the list says.
"""

from milepay.heuristics.decoding.generation import copy, first_fit, links_into, occupy, ready_time
from milepay.heuristics.decoding.layout import DURATION, OTHER, Direction, Words
from milepay.instances.arrays import Ints
from milepay.runtime.jit import inlined, kernel

PLACED = -1


@inlined
def _held_until(way: Direction, retry: Ints, activity: int) -> int:
    """The latest ``retry`` among an activity's predecessors, which is ``PLACED`` once they all are."""
    latest = PLACED
    for link in links_into(way, activity):
        latest = max(latest, retry[way.links[link, OTHER]])
    return latest


@kernel
def parallel(
    way: Direction, profile: Words, pending: Ints, release: Ints, retry: Ints, starts: Ints, by_finish: bool
) -> bool:
    """Schedule the list ``pending``, which is used up, and return whether all of it fitted.

    ``retry`` is working space: the next decision point at which each activity could go, or ``PLACED``.
    """
    copy(release, retry)
    now, count = 0, len(pending)
    while count and now <= way.last_start:
        left, soonest = 0, way.last_start + 1
        for activity in pending[:count]:
            if retry[activity] <= now:
                held = _held_until(way, retry, activity)
                if held == PLACED:
                    lead = way.activities[activity, DURATION] if by_finish else 0
                    ready = ready_time(way, starts, activity, max(release[activity], retry[activity] - lead))
                    starts[activity] = first_fit(way, profile, activity, ready)
                    retry[activity] = starts[activity] + lead
                    if retry[activity] <= now:
                        occupy(way, profile, activity, starts[activity], 1)
                        retry[activity] = PLACED
                        continue
                else:
                    retry[activity] = held
            pending[left] = activity
            left, soonest = left + 1, min(soonest, retry[activity])
        now, count = soonest, left
    return count == 0
