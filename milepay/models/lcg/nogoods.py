"""What has been learned: nogoods, which are sets of literals that cannot all hold.

They propagate by two watched literals (Moskewicz et al. 2001): when all of a nogood's literals but one
hold, that one is made false. The watches of a side are kept in buckets by bound, as linked lists, so
that a change of bound visits only those that it passes.

Invariant, after propagation: a nogood watches two literals that do not hold, or it has a false literal.
"""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Ints
from milepay.models.lcg.params import PARAMS
from milepay.models.lcg.store import NOGOOD, Records, Store, backtrack, bound_of, records, side_of, tighten
from milepay.runtime.jit import inlined, kernel


class Nogoods(NamedTuple):
    """Nogood ``g`` has the watches ``2g`` and ``2g + 1``, on its first two literals."""

    headers: Records  # ``start`` and ``end`` in ``literals``, the conflict last ``used`` in, its ``levels``
    literals: Ints
    watches: Records  # the ``next`` in its bucket, and a ``blocker``: a literal that, if false, saves a visit
    buckets: Ints  # the first watch of each, or -1


def new_nogoods(store: Store, count: int, literals: int) -> Nogoods:
    """Make room for some nogoods, and give each side of the store its buckets."""
    sides = store.sides
    widths = np.repeat(-sides["base"].reshape(-1, 2).sum(axis=1), 2)
    sides["shift"] = np.maximum(np.frexp(widths)[1] - PARAMS.bucket_bits, 0)
    buckets = (widths >> sides["shift"]) + 1
    sides["bucket"] = np.cumsum(buckets) - buckets
    headers, watches = records(count, "start", "end", "used", "levels"), records(2 * count, "next", "blocker")
    return Nogoods(headers, np.zeros(literals, np.int64), watches, np.full(buckets.sum(), -1, np.int64))


@inlined
def bucket_of(store: Store, side: int, bound: int) -> int:
    state = store.sides[side]
    return state.bucket + (bound - state.base >> state.shift)


@inlined
def _holds(store: Store, literal: int) -> bool:
    return store.sides[side_of(literal)].bound >= bound_of(literal)


@inlined
def _fails(store: Store, literal: int) -> bool:
    return store.sides[side_of(literal) ^ 1].bound + bound_of(literal) > 0


@inlined
def _watch(store: Store, nogoods: Nogoods, number: int, literal: int, other: int) -> None:
    bucket, record = bucket_of(store, side_of(literal), bound_of(literal)), nogoods.watches[number]
    record.next, record.blocker = nogoods.buckets[bucket], other
    nogoods.buckets[bucket] = number


@inlined
def add(store: Store, nogoods: Nogoods, end: int, levels: int, used: int) -> None:
    """Keep as a nogood the two or more literals that were written after the last one, up to ``end``."""
    counters = store.counters[0]
    header, start = nogoods.headers[counters.nogoods], counters.literals
    header.start, header.end, header.levels, header.used = start, end, levels, used
    for slot in range(2):
        own, other = nogoods.literals[start + slot], nogoods.literals[start + 1 - slot]
        _watch(store, nogoods, 2 * counters.nogoods + slot, own, other)
    counters.nogoods, counters.literals = counters.nogoods + 1, end


@kernel
def retain(store: Store, nogoods: Nogoods, kept: Ints) -> None:
    """Forget all nogoods but the ``kept`` ones, which ascend, and all decisions."""
    backtrack(store, 0)
    counters = store.counters[0]
    counters.nogoods = counters.literals = 0
    for bucket in range(len(nogoods.buckets)):
        nogoods.buckets[bucket] = -1
    for number in kept:
        header, end, possible = nogoods.headers[number], counters.literals, True
        for at in range(header.start, header.end):
            nogoods.literals[end] = literal = nogoods.literals[at]
            possible &= not _fails(store, literal)
            end += not _holds(store, literal)
        if possible and end > counters.literals + 1:
            add(store, nogoods, end, header.levels, header.used)


@inlined
def propagate_nogoods(store: Store, nogoods: Nogoods, side: int, old: int, new: int) -> bool:
    """Visit the nogoods whose watched literal came true as ``side`` rose from ``old`` to ``new``."""
    literals = nogoods.literals
    for bucket in range(bucket_of(store, side, old + 1), bucket_of(store, side, new) + 1):
        kept, following = -1, nogoods.buckets[bucket]
        while following >= 0:
            number, previous = following, kept
            record = nogoods.watches[number]
            kept, following = number, record.next
            if _fails(store, record.blocker):
                continue
            header = nogoods.headers[number >> 1]
            own, other = header.start + (number & 1), literals[header.start + (~number & 1)]
            record.blocker = other
            if bound_of(literals[own]) > new or _fails(store, other):
                continue
            # Move the watch to another literal that does not hold. If there is none, ``other`` must fail.
            for at in range(header.start + 2, header.end):
                if not _holds(store, literals[at]):
                    if previous < 0:
                        nogoods.buckets[bucket] = following
                    else:
                        nogoods.watches[previous].next = following
                    kept, literals[own], literals[at] = previous, literals[at], literals[own]
                    _watch(store, nogoods, number, literals[own], other)
                    break
            else:
                if not tighten(store, side_of(other) ^ 1, 1 - bound_of(other), NOGOOD, number >> 1):
                    return False
    return True
