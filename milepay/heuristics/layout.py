"""A problem laid out for the kernels, in both directions of time.

Scheduling backward is scheduling forward on the mirror image of the project, in which an activity
that finishes at ``t`` starts at ``horizon - t``. So every kernel is written once, for a ``Direction``.

Resources are packed into 32-bit words, each in a field with a guard bit on top. Subtracting an
activity's demands from a period's word clears a guard exactly when a resource runs short.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from milepay.instances.arrays import Groups, Ints
from milepay.instances.problem import Problem

WORD_BITS = 32
PADDING = 64  # vector instructions reach past the last period that they need

Words = NDArray[np.uint32]

# The columns of ``Direction.activities``, ``.links`` and ``.needs``.
DURATION, RELEASE, DUE, FIRST_LINK, FIRST_NEED = range(5)
OTHER, GAP = range(2)
ROW, AMOUNT, GUARD = range(3)


class Direction(NamedTuple):
    """The constraints of a project, for time running one way.

    Activity ``i`` starts from ``RELEASE`` and should finish by ``DUE``. Its rows in ``links`` and
    ``needs`` run from its own ``FIRST_LINK`` and ``FIRST_NEED`` to those of the next row. A link
    says that it starts at least ``GAP`` after ``OTHER``. A need is the ``AMOUNT`` to subtract from
    the periods of one word, which begin at ``ROW`` in a profile.

    A profile is a copy of ``unused``. It has room for activities that start up to ``last_start``,
    well past the horizon, so that a schedule that is too long can still be measured.
    """

    activities: Ints
    links: Ints
    needs: Ints
    unused: Words
    periods: int
    last_start: int
    horizon: int


class Layout(NamedTuple):
    forward: Direction
    backward: Direction


def lay_out(problem: Problem) -> Layout:
    network, horizon = problem.network, problem.horizon
    duration, (before, after, gap) = network.duration, network.links
    latest_finish = np.minimum(network.latest_finish, horizon)
    last_start = 2 * max(horizon, min(int(problem.early_starts.max()), 4 * horizon))
    periods = last_start + int(duration.max()) + PADDING

    # Before period 0, the mirror image sees the capacity of period 0.
    available = network.available(periods)
    mirrored_periods = np.maximum(horizon - 1 - np.arange(periods), 0)
    unused, amounts, guards = _pack(available, network.demand)
    activity, word = np.nonzero(amounts)
    needs = np.column_stack([word * periods, amounts[activity, word], guards[word]])
    first_need = np.searchsorted(activity, np.arange(network.size + 1))

    def direction(release: Ints, due: Ints, owner: Ints, other: Ints, gap: Ints, unused: Words) -> Direction:
        links = Groups.by_key(owner, np.column_stack([other, gap]), network.size)
        times = (np.append(column, 0) for column in (duration, release, due))
        activities = np.column_stack([*times, links.first, first_need])
        return Direction(activities, links.items, needs, unused.ravel(), periods, last_start, horizon)

    return Layout(
        direction(network.earliest_start, latest_finish, after, before, gap, unused),
        direction(
            horizon - latest_finish,
            horizon - network.earliest_start,
            before,
            after,
            gap + duration[after] - duration[before],
            unused[:, mirrored_periods],
        ),
    )


def _pack(available: Ints, demand: Ints) -> tuple[Words, Ints, Ints]:
    """Return each word's value by period, each activity's amount by word, and each word's guards."""
    words: list[Ints] = []
    amounts: list[Ints] = []
    guards: list[int] = []
    shift = WORD_BITS
    for supply, needed in zip(available, demand.T, strict=True):
        if needed.sum() <= supply.min():
            continue
        unit = np.gcd.reduce(needed)
        width = int(max(supply.max(), needed.max()) // unit).bit_length()
        if shift + width >= WORD_BITS:
            words.append(np.zeros_like(supply))
            amounts.append(np.zeros_like(needed))
            guards.append(shift := 0)
        words[-1] += (supply // unit + (1 << width)) << shift
        amounts[-1] += needed // unit << shift
        guards[-1] += 1 << width + shift
        shift += width + 1
    return (
        np.array(words, np.uint32).reshape(len(words), available.shape[1]),
        np.array(amounts, np.int64).reshape(len(words), len(demand)).T,
        np.array(guards, np.int64),
    )
