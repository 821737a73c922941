"""Activity lists: sorting one from a schedule, the insertion move, and decoding only what changed.

Every list that comes in or goes out is precedence-feasible for its direction of time: each activity
stands after its predecessors. Decoding is the serial schedule generation scheme (Kolisch 1996).
"""

from typing import NamedTuple

import numpy as np

from milepay.heuristics.annealing.params import PARAMS
from milepay.heuristics.decoding.ends import allowed_by
from milepay.heuristics.decoding.generation import clear, copy, first_fit, links_into, occupy, ready_time
from milepay.heuristics.decoding.layout import OTHER, OWNER, Direction, Words
from milepay.heuristics.decoding.sorting import counting_sort
from milepay.heuristics.random_numbers import Stream, below, uniform
from milepay.instances.arrays import Ints
from milepay.runtime.jit import called, inlined


class ListSpace(NamedTuple):
    """Working space for sorting, changing and decoding a list."""

    profile: Words
    counts: Ints  # by period, for sorting
    ties: Ints  # the caller's list to be sorted, which decides between equal starts
    keys: Ints  # by activity, for sorting and for repairs
    starts: Ints  # a schedule that the caller needs for a moment, such as one to sort by
    place: Ints  # of each activity in the list
    carried: Ints  # the activities that move together
    is_carried: Ints  # by activity; all zeros between moves


def new_list_space(way: Direction, size: int, periods: int) -> ListSpace:
    return ListSpace(way.unused.copy(), np.zeros(periods, np.int64), *np.zeros((6, size), np.int64))


@called
def sort_by_start(way: Direction, starts: Ints, space: ListSpace, order: Ints) -> None:
    """Sort the list ``space.ties`` by ``starts``, into ``order``."""
    ties, keys, counts = space.ties, space.keys, space.counts
    for activity in ties:
        key = min(max(starts[activity], 0), len(counts) - 1)
        if way.leads:  # a successor may start first, but must not be listed first
            for link in links_into(way, activity):
                key = max(key, keys[way.links[link, OTHER]])
        keys[activity] = key
    counting_sort(ties, keys, counts, order)


@inlined
def reinsert(
    way: Direction, opposite: Direction, order: Ints, space: ListSpace, picks: Ints, random: Stream
) -> tuple[int, int]:
    """Move one of ``picks`` to another place in the list. Return the first and the last place changed.

    A near move stays between the activity's predecessors and successors. A far move may pass them,
    and then carries them along.
    """
    size, place = len(order), space.place
    for at in range(size):
        place[order[at]] = at
    activity = picks[below(random, len(picks))]
    old, low, high = place[activity], 0, size - 1
    for link in links_into(way, activity):
        low = max(low, place[way.links[link, OTHER]] + 1)
    for link in links_into(opposite, activity):
        high = min(high, place[opposite.links[link, OTHER]] - 1)
    if low == high or uniform(random) < PARAMS.far_moves:
        further = 1 + int(uniform(random) ** 2 * size * PARAMS.furthest_move)
        low, high = max(0, low - further), min(size - 1, high + further)
    if low == high:
        return 0, size
    new = low + below(random, high - low)
    new += new >= old
    _carry(way if new > old else opposite, order, space, old, new)
    return min(old, new), max(old, new)


@inlined
def _carry(way: Direction, order: Ints, space: ListSpace, old: int, new: int) -> None:
    """Move the activity at ``old`` past all others up to ``new``, with those that follow it in ``way``."""
    carried, is_carried = space.carried, space.is_carried
    step, free, count = 1 if new > old else -1, old, 1
    carried[0], is_carried[order[old]] = order[old], 1
    for at in range(old + step, new + step, step):
        activity, follows = order[at], 0
        for link in links_into(way, activity):
            follows |= is_carried[way.links[link, OTHER]]
        if follows:
            carried[count], is_carried[activity] = activity, 1
            count += 1
        else:
            order[free], free = activity, free + step
    for number in range(count):
        order[free + number * step], is_carried[carried[number]] = carried[number], 0


@called
def decode(
    way: Direction,
    space: ListSpace,
    order: Ints,
    release: Ints,
    base: Ints,
    starts: Ints,
    span: tuple[int, int],
) -> bool:
    """Decode into ``starts`` a list that differs only within ``span`` from the one that gave ``base``.

    Activities before the span keep their starts. Returns False if the list does not fit, or if no
    start has changed by the span's last place, since the rest would then repeat ``base`` too. A span
    that ends past the list asks for the schedule in any case.
    """
    if not _serial(way, space.profile, order, release, base, starts, span):
        return False
    return _repaired(way, way.back_links, space, order, release, starts)


@inlined
def _repaired(
    way: Direction, back_links: Ints | None, space: ListSpace, order: Ints, release: Ints, starts: Ints
) -> bool:
    """Delay the activities that a maximal lag finds too early, and decode again (Franck et al. 2001).

    What is still broken after a few rounds counts as overrun.
    """
    if back_links is None:
        return True
    copy(release, space.keys)
    for _ in range(PARAMS.repairs):
        is_broken = False
        for link in range(len(back_links)):
            owner = back_links[link, OWNER]
            needed = allowed_by(way, way.calendars, back_links, link, starts, owner)
            if needed > starts[owner]:
                space.keys[owner], is_broken = max(space.keys[owner], needed), True
        if not is_broken:
            break
        if not _serial(way, space.profile, order, space.keys, starts, starts, (0, len(order))):
            return False
    return True


@inlined
def _serial(
    way: Direction,
    profile: Words,
    order: Ints,
    release: Ints,
    base: Ints,
    starts: Ints,
    span: tuple[int, int],
) -> bool:
    first, last = span
    clear(way, profile)
    changed = False
    for at, activity in enumerate(order):
        start = base[activity]
        if at >= first:
            start = first_fit(way, profile, activity, ready_time(way, starts, activity, release[activity]))
            changed |= start != base[activity]
            if start > way.last_start or (at == last and not changed):
                return False
        occupy(way, profile, activity, start, 1)
        starts[activity] = start
    return True


@inlined
def reverse(order: Ints, reversed_order: Ints) -> None:
    for at, activity in enumerate(order):
        reversed_order[-1 - at] = activity
