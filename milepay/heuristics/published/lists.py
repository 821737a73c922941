"""Activity lists: drawing them by a priority rule, and the moves of the annealing.

Every list is precedence-feasible: each activity comes after its predecessors. The biased draw is that
of Klimek (2017), and the moves are those of Klimek and Łebkowski (2017).
"""

from typing import NamedTuple

import numpy as np

from milepay.heuristics.published.params import PARAMS
from milepay.heuristics.random_numbers import Stream, below, stream
from milepay.instances.arrays import Groups, Ints
from milepay.instances.compiled.network import Network
from milepay.runtime.jit import inlined, kernel

BY_RANK, BIASED, AT_RANDOM = range(3)
SWAP, ADJACENT_SWAP, INSERT = range(3)


class Lists(NamedTuple):
    """What it takes to build and change the lists of one network."""

    predecessors: Groups
    successors: Groups
    rank: Ints  # of each activity under the priority rule; the least is the most urgent
    random: Stream
    waiting: Ints  # how many predecessors of each activity are not listed yet
    eligible: Ints  # the activities whose predecessors all are, the most urgent last
    place: Ints  # of each activity in the list

    @classmethod
    def of(cls, network: Network, rank: Ints, seed: int) -> "Lists":
        (before, after, _), size = network.arcs, network.size
        groups = Groups.by_key(after, before, size), Groups.by_key(before, after, size)
        return cls(*groups, rank, stream(seed), *np.zeros((3, size), np.int64))

    def for_thread(self, seed: int) -> "Lists":
        """The same with working space and random numbers of its own."""
        return Lists(*self[:3], stream(seed), *np.zeros((3, len(self.rank)), np.int64))


@inlined
def _links(groups: Groups, activity: int) -> range:
    return range(groups.first[activity], groups.first[activity + 1])


@inlined
def _admit(lists: Lists, count: int, activity: int) -> int:
    """Add to the ``count`` eligible activities, which stand with the most urgent last."""
    at = count
    while at and lists.rank[lists.eligible[at - 1]] < lists.rank[activity]:
        lists.eligible[at] = lists.eligible[at - 1]
        at -= 1
    lists.eligible[at] = activity
    return count + 1


@inlined
def _draw(random: Stream, count: int, how: int) -> int:
    """The place among the ``count`` eligible activities of the one to list next."""
    if how == BY_RANK:
        return count - 1
    if how == AT_RANDOM:
        return below(random, count)
    # Place k has k + 1 chances: those from the k-th triangular number up to the next.
    return int((np.sqrt(8 * below(random, count * (count + 1) // 2) + 1) - 1) / 2)


@kernel
def complete(lists: Lists, order: Ints, kept: int, how: int) -> None:
    """Keep the first ``kept`` of ``order``, and draw each later activity from those that are eligible.

    ``BIASED`` gives the least urgent one chance, the next two, and so on (Klimek 2017).
    """
    waiting, count = lists.waiting, 0
    for activity in range(len(order)):
        waiting[activity] = len(_links(lists.predecessors, activity))
    for activity in order[:kept]:
        waiting[activity] = -1
        for link in _links(lists.successors, activity):
            waiting[lists.successors.items[link]] -= 1
    for activity in range(len(order)):
        if waiting[activity] == 0:
            count = _admit(lists, count, activity)
    for place in range(kept, len(order)):
        drawn = _draw(lists.random, count, how)
        order[place] = lists.eligible[drawn]
        count -= 1
        for at in range(drawn, count):
            lists.eligible[at] = lists.eligible[at + 1]
        for link in _links(lists.successors, order[place]):
            successor = lists.successors.items[link]
            waiting[successor] -= 1
            if waiting[successor] == 0:
                count = _admit(lists, count, successor)


@inlined
def _room(lists: Lists, activity: int) -> tuple[int, int]:
    """The first and last place that an activity can move to."""
    first, last = 0, len(lists.place) - 1
    for link in _links(lists.predecessors, activity):
        first = max(first, lists.place[lists.predecessors.items[link]] + 1)
    for link in _links(lists.successors, activity):
        last = min(last, lists.place[lists.successors.items[link]] - 1)
    return first, last


@kernel
def neighbour(lists: Lists, order: Ints, move: int, moved: Ints) -> None:
    """Write ``order`` after one random move to ``moved``. Where links seem to allow none, it is a copy."""
    for place, activity in enumerate(order):
        moved[place], lists.place[activity] = activity, place
    for _ in range(PARAMS.tries_per_move):
        source = below(lists.random, len(order))
        first, last = _room(lists, order[source])
        target = source + 1 if move == ADJACENT_SWAP else first + below(lists.random, last - first + 1)
        if target == source or target > last:
            continue
        if move == INSERT:
            step = 1 if target > source else -1
            for place in range(source, target, step):
                moved[place] = order[place + step]
        else:
            first, last = _room(lists, order[target])
            if not first <= source <= last:
                continue
            moved[source] = order[target]
        moved[target] = order[source]
        return
