"""Timing work that is better early, or best at some time between: inflows, and work with ``start_values``.

The plain moves take every activity as late as its events allow. Here each has an *ideal* start. A move makes
two passes, one each way, in which an activity drifts only towards its ideal and otherwise stays where it is.
To move a group that loses in part and gains in all, the first pass may delay one activity, which pushes
the rest along.

A project without such work has ``None`` for its ideals, and numba then compiles none of this.
"""

from typing import NamedTuple

import numpy as np

from milepay.heuristics.annealing.orders import ListSpace, decode, reinsert, reverse, sort_by_start
from milepay.heuristics.annealing.params import IDEALS
from milepay.heuristics.decoding.ends import finish_of
from milepay.heuristics.decoding.generation import copy, finish_by, mirror
from milepay.heuristics.decoding.layout import BACKWARD, RELEASE, Direction, Layout
from milepay.heuristics.random_numbers import Stream, below, uniform
from milepay.instances.arrays import Flags, Ints
from milepay.instances.compiled.problem import Problem
from milepay.instances.money.values import Values
from milepay.runtime.jit import called, inlined


class Ideals(NamedTuple):
    starts: Ints  # direction × activity: in that direction's time, the start that it gains by drifting to
    special: Ints  # the activities that are not simply best last
    is_urgent: Flags  # by event: whether it can lose by coming later
    share: float  # of all moves
    slope: float  # what the mean activity's value changes by in a period


# A project with maximal lags or calendars takes these in place of None, and so needs fewer kinds of kernel.
NO_IDEALS = Ideals(np.zeros((2, 0), np.int64), np.zeros(0, np.int64), np.zeros(0, np.bool_), 0.0, 0.0)


def new_ideals(problem: Problem) -> Ideals | None:
    network, horizon, values = problem.network, problem.horizon, problem.values
    is_special = values.cost < 0
    is_special[list(problem.contract.start_values)] = True
    if not (is_special & ~problem.actuals.started).any():
        return None
    # A cost is best last, and work with no money has no preference. Paid work is left to ``peaks``.
    first = np.where((values.cost > 0) | (values.earned > 0), horizon, 0)
    last, sizes = np.where(values.earned > 0, 0, horizon), np.abs(values.cost) * np.ptp(values.tables[0])
    for i in np.flatnonzero(is_special).tolist():
        table = problem.modes.value(problem.modes.first[i], 0, max(int(problem.last_starts[i]), 0))
        (first[i], last[i]), sizes[i] = np.flatnonzero(table == table.max())[[0, -1]], np.ptp(table)
    share = 2 * sizes[is_special].sum() / (sizes.sum() + np.ptp(values.event_value, axis=1).sum() or 1.0)
    return Ideals(
        starts=np.array([first, horizon - network.finish(network.first_start(last))]),
        special=np.flatnonzero(is_special),
        is_urgent=np.diff(values.event_value).min(axis=1, initial=0) < 0,
        share=float(np.clip(share, *IDEALS.shares)),
        slope=float(sizes.mean()) / max(horizon, 1),
    )


@inlined
def stop_at_ideals(forward: Direction, ideals: Ideals | None, starts: Ints, release: Ints) -> None:
    """Raise the releases of a plain backward pass, so that it takes no activity past its ideal."""
    if ideals is None:
        return
    for i in ideals.special:
        mirrored = forward.horizon - finish_of(forward, i, starts[i])
        release[i] = max(release[i], min(mirrored, ideals.starts[BACKWARD, i]))


@called
def _drift(
    way: Direction, direction: int, values: Values, ideals: Ideals, starts: Ints, release: Ints, drifts: bool
) -> None:
    """Set the releases of a pass. In the mirror image, no member of an urgent event passes its last one."""
    for i in range(len(starts)):
        wanted = min(starts[i], ideals.starts[direction, i]) if drifts else starts[i]
        release[i] = max(wanted, way.activities[i, RELEASE], 0)
    members = values.members
    for event in range(len(ideals.is_urgent) if direction == BACKWARD else 0):
        if ideals.is_urgent[event]:
            reached = way.periods
            for at in range(members.first[event], members.first[event + 1]):
                reached = min(reached, starts[members.items[at]])
            finish_by(members, event, reached, release)


@called
def move_towards_ideals(
    layout: Layout,
    direction: int,
    values: Values,
    ideals: Ideals,
    picks: Ints,
    order: Ints,
    starts: Ints,
    release: Ints,
    space: ListSpace,
    random: Stream,
) -> bool:
    """Change a schedule and its list for ``direction``, into a new schedule and its backward list."""
    way, opposite, whole_list = layout[direction], layout[1 - direction], (0, len(order))
    if direction == BACKWARD:
        mirror(opposite, starts, starts)
    inserts = uniform(random) < IDEALS.insertions
    drifts = inserts or uniform(random) >= IDEALS.still
    _drift(way, direction, values, ideals, starts, release, drifts)
    if inserts:
        reinsert(way, opposite, order, space, picks, random)
    else:
        activity = picks[below(random, len(picks))]
        delay = 1 + int(uniform(random) ** 3 * IDEALS.longest_delay * way.horizon)
        release[activity] = max(release[activity], starts[activity] + delay)
    if not decode(way, space, order, release, starts, starts, whole_list):
        return False
    mirror(way, starts, starts)
    reverse(order, space.ties)
    sort_by_start(opposite, starts, space, order)
    _drift(opposite, 1 - direction, values, ideals, starts, release, drifts)
    if not decode(opposite, space, order, release, starts, starts, whole_list):
        return False
    if direction == BACKWARD:
        reverse(order, space.ties)
        copy(space.ties, order)
    else:
        mirror(opposite, starts, starts)
    return True
