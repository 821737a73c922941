"""A problem laid out for the kernels, in both directions of time.

Scheduling backward is scheduling forward on the mirror image of the project, in which an activity
that finishes at ``t`` starts at ``horizon - t``. So every kernel is written once, for a ``Direction``.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from milepay.instances.arrays import Groups, Ints
from milepay.instances.compiled.network import Network
from milepay.instances.compiled.problem import Problem
from milepay.runtime.packing import pack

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
    the periods of one word of packed resources, which begin at ``ROW`` in a profile.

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
    leads: bool  # whether some link lets a successor start first


class Layout(NamedTuple):
    forward: Direction
    backward: Direction


def lay_out(problem: Problem) -> Layout:
    network, horizon = problem.network, problem.horizon
    last_start = 2 * max(horizon, min(int(problem.early_starts.max()), 4 * horizon))
    return lay_out_network(network, horizon, last_start, *network.scarce(profile_length(network, last_start)))


def profile_length(network: Network, last_start: int) -> int:
    return last_start + int(network.duration.max()) + PADDING


def lay_out_network(network: Network, horizon: int, last_start: int, available: Ints, demand: Ints) -> Layout:
    """``available`` and ``demand`` stand for the network's resources, over the whole ``profile_length``."""
    duration, (before, after, gap) = network.duration, network.arcs
    latest_finish, periods = np.minimum(network.latest_finish, horizon), available.shape[1]
    words = pack(available, demand, demand.max(axis=0), WORD_BITS)
    unused = words.unused.astype(np.uint32)
    activity, word = np.nonzero(words.amounts.T)
    needs = np.column_stack([word * periods, words.amounts[word, activity], words.guards[word]])
    # Before period 0, the mirror image sees the capacity of period 0.
    mirrored_periods = np.maximum(horizon - 1 - np.arange(periods), 0)
    first_need = np.searchsorted(activity, np.arange(network.size + 1))

    def direction(release: Ints, due: Ints, owner: Ints, other: Ints, gap: Ints, unused: Words) -> Direction:
        links = Groups.by_key(owner, np.column_stack([other, gap]), network.size)
        times = (np.append(column, 0) for column in (duration, release, due))
        activities = np.column_stack([*times, links.first, first_need])
        leads = bool((gap < 0).any())
        return Direction(activities, links.items, needs, unused.ravel(), periods, last_start, horizon, leads)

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
