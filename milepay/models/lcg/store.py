"""The bounds of the variables, and the trail of how they got there (Eén and Sörensson 2003).

- Variable ``v`` has two *sides*: ``2v`` holds its lower bound and ``2v + 1`` that of its negative. So
  each propagator is written once for both. ``side ^ 1`` is the opposite side, ``side >> 1`` the variable.
- A *literal* is the statement "this side is at least that much", packed into one integer.
- The *trail* lists every change of a bound in order, with its decision level and its cause.
- The *reason* for an entry of the trail is a list of literals that held before it and imply it. Reasons
  are worked out only in a conflict, and are kept weak so that what is learned applies widely.

Invariants: bounds only rise along the trail, and its levels never fall. A conflict is a variable whose
bounds have crossed, and the entry that crossed them is the last of the trail.
"""

from typing import Any, NamedTuple, cast

import numpy as np

from milepay.instances.arrays import Ints
from milepay.runtime.jit import inlined

Records = Any  # arrays with named fields

SIDE_BITS = 16
# Why a bound moved. They are numpy integers, as numba compiles ``tighten`` anew for each plain constant.
DECISION, LINK, DISJUNCTION, RESOURCE, SUM, NOGOOD, CREDIT, RANK, EVENT = cast(list[int], np.arange(9))


def records(count: int, *fields: str) -> Records:
    return np.zeros(count, [(field, np.int64) for field in fields])


class Store(NamedTuple):
    """Three arrays of records.

    A side has its ``bound``, the ``entry`` of the trail that set it, its ``root`` bound, which holds
    whatever is decided, and its ``base`` bound from when the search was set up. ``bucket`` and ``shift``
    belong to ``nogoods``, and ``needed`` and ``needed_at`` to ``conflicts``.

    An entry of the trail has its ``side``, the ``old`` and ``new`` bound, the side's ``previous`` entry,
    its decision ``level``, the ``kind`` of propagator that made it, and a ``cause`` that this kind reads.
    The trail holds only what came after the last ``commit``.

    The one record of ``counters`` counts the trail's ``entries``, those ``propagated``, the ``level``,
    the ``nogoods`` and their ``literals``, the ``conflicts``, and the ``work`` in passes of propagation.
    """

    sides: Records
    trail: Records
    counters: Records


def new_store(first: Ints, last: Ints, trail_length: int) -> Store:
    sides = records(
        2 * len(first), "bound", "entry", "root", "base", "bucket", "shift", "needed", "needed_at"
    )
    sides["bound"] = sides["root"] = sides["base"] = np.column_stack([first, -last]).ravel()
    sides["entry"] = sides["needed_at"] = -1
    trail = records(trail_length, "side", "old", "new", "previous", "level", "kind", "cause")
    counters = records(1, "entries", "propagated", "level", "nogoods", "literals", "conflicts", "work")
    return Store(sides, trail, counters)


@inlined
def literal(side: int, bound: int) -> int:
    return bound << SIDE_BITS | side


@inlined
def side_of(literal: int) -> int:
    return literal & (1 << SIDE_BITS) - 1


@inlined
def bound_of(literal: int) -> int:
    return literal >> SIDE_BITS


@inlined
def tighten(store: Store, side: int, bound: int, kind: int, cause: int) -> bool:
    """Raise a side to a higher bound. Returns False if that leaves its variable no value."""
    counters, state = store.counters[0], store.sides[side]
    entry = store.trail[counters.entries]
    entry.side, entry.old, entry.new, entry.previous = side, state.bound, bound, state.entry
    entry.level, entry.kind, entry.cause = counters.level, kind, cause
    state.bound, state.entry = bound, counters.entries
    counters.entries += 1
    return bound + store.sides[side ^ 1].bound <= 0


@inlined
def backtrack(store: Store, level: int) -> None:
    """Undo all that came after a decision level."""
    counters = store.counters[0]
    while counters.entries and store.trail[counters.entries - 1].level > level:
        counters.entries -= 1
        entry = store.trail[counters.entries]
        store.sides[entry.side].bound, store.sides[entry.side].entry = entry.old, entry.previous
    counters.level, counters.propagated = level, min(counters.propagated, counters.entries)


@inlined
def bound_before(store: Store, side: int, position: int) -> int:
    """The bound that a side had before the trail's entry at ``position``."""
    bound, at = store.sides[side].bound, store.sides[side].entry
    while at >= position:
        bound, at = store.trail[at].old, store.trail[at].previous
    return bound


@inlined
def position_of(store: Store, side: int, bound: int) -> int:
    """The entry of the trail that made a true literal true, or -1 if it needed no decision."""
    at = store.sides[side].entry
    while at >= 0 and store.trail[at].old >= bound:
        at = store.trail[at].previous
    return at


@inlined
def commit(store: Store) -> None:
    """Make the bounds permanent. Nothing may have been decided."""
    for state in store.sides:
        state.root, state.entry = state.bound, -1
    store.counters[0].entries = store.counters[0].propagated = 0
