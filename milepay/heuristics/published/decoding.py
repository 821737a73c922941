"""From an activity list to a schedule: generation, milestone shifts and justification."""

from typing import NamedTuple

import numpy as np

from milepay.heuristics.generation import clear, copy, mirror, serial
from milepay.heuristics.layout import DURATION, RELEASE, Direction, Words
from milepay.heuristics.published.parallel import parallel
from milepay.heuristics.scoring import overrun, reached, worth
from milepay.instances.arrays import Floats, Ints
from milepay.instances.jit import inlined, kernel
from milepay.instances.values import Values

LEFT, RIGHT = range(2)
NO_SHIFTS, ONCE, REPEATED = range(3)

# The entries of ``Space.progress``: the event being shifted, whether this round has gained, and
# the schedules generated in the last call.
EVENT, GAINED, GENERATED = range(3)
FRESH = -1


class Recipe(NamedTuple):
    """What stays the same from list to list.

    A schedule's score is its NPV less ``fine`` for each period of overrun. ``slides`` says that the
    project has no time windows and no changes of capacity.
    """

    forward: Direction
    backward: Direction
    values: Values
    deadlines: Ints
    file_order: Ints
    passes: Ints
    is_backward: bool
    is_parallel: bool
    shifts: int
    slides: bool
    fine: float


class Space(NamedTuple):
    """Working space. ``shifted`` is the best schedule of the shifts, and ``starts`` the final one."""

    profile: Words
    tally: Ints
    targets: Ints
    progress: Ints
    shifted_score: Floats
    sequence: Ints
    release: Ints
    mirrored: Ints
    shifted: Ints
    starts: Ints


@inlined
def _release(way: Direction, release: Ints) -> None:
    for activity in range(len(release)):
        release[activity] = way.activities[activity, RELEASE]


@inlined
def _finish_by(recipe: Recipe, release: Ints, event: int, time: int) -> None:
    """Hold an event's members to ``time``, in the mirror image."""
    members = recipe.values.members
    for member in members.items[members.first[event] : members.first[event + 1]]:
        release[member] = max(release[member], recipe.backward.horizon - time)


@inlined
def _sort_by_start(recipe: Recipe, space: Space, starts: Ints, reverse_ties: bool) -> None:
    """A counting sort into ``space.sequence``. The tally is left at zero for the next."""
    first, last, size = len(space.tally), 0, len(starts)
    for start in starts:
        space.tally[start] += 1
        first, last = min(first, start), max(last, start)
    for time in range(first, last):
        space.tally[time + 1] += space.tally[time]
    for at in range(size):
        activity = recipe.file_order[at if reverse_ties else size - 1 - at]
        space.tally[starts[activity]] -= 1
        space.sequence[space.tally[starts[activity]]] = activity
    for time in range(first, last + 1):
        space.tally[time] = 0


@inlined
def _justify(recipe: Recipe, space: Space, side: int) -> None:
    """Justify by extremes. To the right, no activity passes the time at which its events are reached."""
    way = recipe.backward if side == RIGHT else recipe.forward
    starts = space.mirrored if side == RIGHT else space.starts
    _release(way, space.release)
    if side == RIGHT:
        mirror(way, space.starts, starts)
        for event in range(len(recipe.deadlines)):
            _finish_by(
                recipe, space.release, event, reached(recipe.forward, recipe.values, space.starts, event)
            )
    for activity in range(len(starts)):
        space.release[activity] = min(space.release[activity], starts[activity])
    _sort_by_start(recipe, space, starts, side == RIGHT)
    # A predecessor that comes later in this order is seen at its old start, which it will not exceed.
    clear(way, space.profile)
    serial(way, space.profile, space.sequence, space.release, starts)
    if side == RIGHT:
        mirror(way, starts, space.starts)


@inlined
def _generate(recipe: Recipe, space: Space, order: Ints) -> bool:
    """Schedule a list into ``space.starts``: forward, or backward from the targets."""
    way = recipe.backward if recipe.is_backward else recipe.forward
    _release(way, space.release)
    for at in range(len(order)):
        space.sequence[at] = order[len(order) - 1 - at if recipe.is_backward else at]
    for event in range(len(space.targets) if recipe.is_backward else 0):
        _finish_by(recipe, space.release, event, space.targets[event])
    clear(way, space.profile)
    if recipe.is_parallel:
        fitted = parallel(way, space.profile, space.sequence, space.release, space.starts)
    else:
        fitted = serial(way, space.profile, space.sequence, space.release, space.starts)
    if not recipe.is_backward:
        return fitted
    mirror(way, space.starts, space.starts)
    return _mend(recipe, space, order, fitted)


@inlined
def _mend(recipe: Recipe, space: Space, order: Ints, fitted: bool) -> bool:
    """Move a backward schedule that starts too early to the right.

    The papers slide it as a whole. That would break windows and meet other capacities, so where
    there are any, each activity waits only as long as it must.
    """
    forward, starts, early = recipe.forward, space.starts, 0
    for activity in range(len(starts)):
        release = forward.activities[activity, RELEASE]
        early = max(early, release - starts[activity])
        space.release[activity] = max(release, starts[activity]) if fitted else release
    if fitted and (recipe.slides or not early):
        for activity in range(len(starts)):
            starts[activity] += early
        return True
    clear(forward, space.profile)
    return serial(forward, space.profile, order, space.release, starts)


@inlined
def _score(recipe: Recipe, starts: Ints) -> float:
    forward = recipe.forward
    for activity in range(len(starts)):
        if starts[activity] + forward.activities[activity, DURATION] > forward.horizon:
            return -np.inf
    return worth(forward, recipe.values, starts) - recipe.fine * overrun(forward, starts)


@kernel
def decode(recipe: Recipe, space: Space, order: Ints, most: int) -> float:
    """Decode a list into ``space.starts`` and return its score, or minus infinity if it does not fit.

    Each event in turn is moved a period earlier for as long as that gains. After ``most`` schedules
    the shifts pause; until ``progress[EVENT]`` is ``FRESH`` again, another call takes them further.
    """
    progress, targets, events = space.progress, space.targets, len(space.targets)
    event, best, generated = progress[EVENT], space.shifted_score[0], 0
    while event < events and generated < most:
        if event == FRESH:
            copy(recipe.deadlines, targets)
            progress[GAINED], best = False, -np.inf
        else:
            targets[event] -= 1
        score = _score(recipe, space.starts) if _generate(recipe, space, order) else -np.inf
        generated += 1
        gained = score > best
        if gained:
            best = score
            copy(space.starts, space.shifted)
        if event == FRESH:
            event = events if recipe.shifts == NO_SHIFTS else 0
        elif gained:
            progress[GAINED] = True
        else:
            targets[event] += 1
            event += 1
            if event == events and progress[GAINED] and recipe.shifts == REPEATED:
                event, progress[GAINED] = 0, False
    progress[EVENT] = event if event < events else FRESH
    progress[GENERATED], space.shifted_score[0] = generated + len(recipe.passes), best
    if best == -np.inf:
        return best
    copy(space.shifted, space.starts)
    for side in recipe.passes:
        _justify(recipe, space, side)
    return _score(recipe, space.starts)
