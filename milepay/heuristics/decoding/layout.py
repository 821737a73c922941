"""A problem laid out for the kernels, in both directions of time.

Scheduling backward is scheduling forward on the mirror image of the project, in which an activity
that finishes at ``t`` starts at ``horizon - t``. So every kernel is written once, for a ``Direction``.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from milepay.instances.arrays import Groups, Ints
from milepay.instances.compiled.links import Links
from milepay.instances.compiled.network import Network
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.working_time import WorkingTime
from milepay.runtime.packing import pack

WORD_BITS = 32
PADDING = 64  # vector instructions reach past the last period that they need

Words = NDArray[np.uint32]

# The columns of ``Direction.activities``, ``.links`` and ``.needs``.
DURATION, RELEASE, DUE, FIRST_LINK, FIRST_NEED = range(5)
OTHER, GAP, FROM_FINISH, TO_FINISH, CALENDAR, OWNER = range(6)
ROW, AMOUNT, GUARD = range(3)


class Calendars(NamedTuple):
    """The working time of a project with several calendars, for time running one way."""

    time: WorkingTime
    calendar: Ints  # by activity: the one that its duration counts
    kinds: Ints  # activity × (start, finish); see ``working_time``
    works: Ints  # calendar × period: bit k says whether it works k periods later


class Direction(NamedTuple):
    """The constraints of a project, for time running one way.

    Activity ``i`` starts from ``RELEASE`` and should finish by ``DUE``. Its rows in ``links`` and
    ``needs`` run from its own ``FIRST_LINK`` and ``FIRST_NEED`` to those of the next row. A link
    says that it starts at least ``GAP`` after ``OTHER``. A need is the ``AMOUNT`` to subtract from
    the periods of one word of packed resources, which begin at ``ROW`` in a profile.

    A profile is a copy of ``unused``. It has room for activities that start up to ``last_start``,
    well past the horizon, so that a schedule that is too long can still be measured.

    On several ``calendars``, a link's ``GAP`` is its lag, and further columns give its type and calendar.
    ``back_links`` are the links that close a cycle, each with the ``OWNER`` that it holds back. Decoding
    cannot keep them by itself. Most projects have None for both, and numba then compiles none of that.
    Calendars always come with back links, if only with none, so that there is one kernel fewer to compile.
    """

    activities: Ints
    links: Ints
    needs: Ints
    unused: Words
    periods: int
    last_start: int
    horizon: int
    leads: bool  # whether some link lets a successor start first
    calendars: Calendars | None = None
    back_links: Ints | None = None


FORWARD, BACKWARD = range(2)  # the places in a ``Layout``


class Layout(NamedTuple):
    forward: Direction
    backward: Direction


def lay_out(problem: Problem) -> Layout:
    network, horizon = problem.network, problem.horizon
    last_start = 2 * max(horizon, min(int(problem.early_starts.max()), 4 * horizon))
    return lay_out_network(network, horizon, last_start, *network.scarce(profile_length(network, last_start)))


def profile_length(network: Network, last_start: int) -> int:
    longest = int((network.finish(last_start) - last_start).max(initial=0))
    return last_start + max(longest, int(network.duration.max())) + PADDING


def lay_out_network(network: Network, horizon: int, last_start: int, available: Ints, demand: Ints) -> Layout:
    """``available`` and ``demand`` stand for the network's resources, over the whole ``profile_length``."""
    latest_finish, periods = np.minimum(network.latest_finish, horizon), available.shape[1]
    words = pack(available, demand, demand.max(axis=0), WORD_BITS)
    unused = words.unused.astype(np.uint32)
    activity, word = np.nonzero(words.amounts.T)
    needs = np.column_stack([word * periods, words.amounts[word, activity], words.guards[word]])
    first_need = np.searchsorted(activity, np.arange(network.size + 1))

    duration, time = network.duration, network.working_time
    release = network.first_start(network.earliest_start)
    if len(network.back_links.lag):
        release = network.earliest_starts(release)
    if time is not None:
        latest_finish = network.finish(network.start_for(latest_finish))

    def rows(links: Links) -> Ints:
        gap = links.arcs(duration).gap if time is None else links.lag
        return np.column_stack(
            [links.before, gap, links.from_finish, links.to_finish, links.calendar, links.after]
        )

    def direction(release: Ints, due: Ints, links: Links, back: Links, real_periods: Ints) -> Direction:
        table = rows(links)
        into = Groups.by_key(links.after, table[:, : FROM_FINISH if time is None else OWNER], network.size)
        times = (np.append(column, 0) for column in (duration, release, due))
        return Direction(
            np.column_stack([*times, into.first, first_need]),
            np.ascontiguousarray(into.items),
            needs,
            unused[
                :, np.maximum(real_periods, 0)
            ].ravel(),  # before period 0, the capacity is that of period 0
            periods,
            last_start,
            horizon,
            leads=bool((table[:, GAP] < 0).any() or (time is not None and links.to_finish.any())),
            calendars=None if time is None else _calendars(network, time, real_periods),
            back_links=rows(back) if len(back.lag) or time is not None else None,
        )

    links, back, onward = network.links, network.back_links, np.arange(periods)
    return Layout(
        direction(release, latest_finish, links, back, onward),
        direction(
            horizon - latest_finish,
            horizon - release,
            links.mirrored(),
            back.mirrored(),
            horizon - 1 - onward,
        ),
    )


def _calendars(network: Network, time: WorkingTime, real_periods: Ints) -> Calendars:
    works = time.works(int(real_periods.max()) + 1)[:, np.maximum(real_periods, 0)] | (real_periods < 0)
    ahead = np.lib.stride_tricks.sliding_window_view(
        np.pad(works, ((0, 0), (0, WORD_BITS - 1))), WORD_BITS, axis=1
    )
    bits = np.packbits(ahead, axis=2, bitorder="little").view("<u4")[:, :, 0].astype(np.int64)
    return Calendars(WorkingTime.of(works), network.calendar * (network.duration > 0), network.kinds, bits)
