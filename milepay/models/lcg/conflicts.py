"""Conflict analysis: from crossed bounds to a nogood at the first unique implication point.

The latest literal of the conflict is replaced by its reason until only one is left from the last decision
level (Zhang et al. 2001). Literals that the others imply are then dropped, and the search jumps back to the
level at which the nogood propagates.

Invariants: the involved literals all hold, and cannot hold together in a solution. Each side is involved
once, with the strongest bound that is needed of it. Between conflicts, every ``needed_at`` is -1.
"""

from typing import NamedTuple

from milepay.instances.arrays import Ints
from milepay.models.lcg.nogoods import add
from milepay.models.lcg.propagation import Propagators, explain
from milepay.models.lcg.store import (
    DECISION,
    NOGOOD,
    Store,
    backtrack,
    bound_of,
    literal,
    position_of,
    side_of,
    tighten,
)
from milepay.models.lcg.vsids import Vsids, bump
from milepay.runtime.jit import inlined


class Analysis(NamedTuple):
    """``involved`` lists the sides in the conflict. Each side holds the bound that is ``needed`` of
    it, and the position in the trail that it is ``needed_at``."""

    involved: Ints
    reason: Ints


@inlined
def _involve(store: Store, vsids: Vsids, analysis: Analysis, count: int, size: int) -> int:
    """Add the first ``size`` literals of the reason to the ``count`` involved, and return the new count."""
    for k in range(size):
        side, bound = side_of(analysis.reason[k]), bound_of(analysis.reason[k])
        state = store.sides[side]
        if bound > state.root and (state.needed_at < 0 or state.needed < bound):
            analysis.involved[count] = side
            count += state.needed_at < 0
            state.needed, state.needed_at = bound, position_of(store, side, bound)
            bump(store, vsids, side, bound)
    return count


@inlined
def _remove(store: Store, involved: Ints, count: int, at: int) -> int:
    """Take the side at a place out of the ``count`` involved, and return the new count."""
    store.sides[involved[at]].needed_at, involved[at] = -1, involved[count - 1]
    return count - 1


@inlined
def _move_latest_to(store: Store, involved: Ints, count: int, to: int) -> int:
    """Swap the latest literal from ``to`` on into that place, and return its level; 0 if there is none."""
    latest, position = to, -1
    for at in range(to, count):
        if store.sides[involved[at]].needed_at > position:
            latest, position = at, store.sides[involved[at]].needed_at
    involved[to], involved[latest] = involved[latest], involved[to]
    return store.trail[position].level if position >= 0 else 0


@inlined
def _is_implied(store: Store, propagators: Propagators, side: int, reason: Ints) -> bool:
    """Whether earlier literals of the conflict already give the reason for this one."""
    position = store.sides[side].needed_at
    if store.trail[position].kind == DECISION:
        return False
    for k in range(explain(store, propagators, position, store.sides[side].needed, reason)):
        state, bound = store.sides[side_of(reason[k])], bound_of(reason[k])
        if bound > state.root and not (0 <= state.needed_at < position and state.needed >= bound):
            return False
    return True


@inlined
def learn(store: Store, propagators: Propagators, vsids: Vsids, analysis: Analysis) -> bool:
    """Learn from the crossed bounds at the top of the trail, jump back, and propagate the nogood.

    Returns False if the conflict needs no decision, so that nothing is left to search.
    """
    counters, (involved, reason) = store.counters[0], analysis
    position = counters.entries - 1
    opposite = store.trail[position].side ^ 1
    size = explain(store, propagators, position, 1 - store.sides[opposite].bound, reason)
    reason[size] = literal(opposite, store.sides[opposite].bound)
    count, size = 0, size + 1
    while True:
        count = _involve(store, vsids, analysis, count, size)
        if not count:
            return False
        if _move_latest_to(store, involved, count, 0) > _move_latest_to(store, involved, count, 1):
            break
        size = explain(
            store, propagators, store.sides[involved[0]].needed_at, store.sides[involved[0]].needed, reason
        )
        count = _remove(store, involved, count, 0)
    for at in range(count - 1, 0, -1):
        if _is_implied(store, propagators, involved[at], reason):
            count = _remove(store, involved, count, at)

    # Write the nogood, and count its decision levels in a set of 64 bits.
    level, seen, levels = _move_latest_to(store, involved, count, 1), 0, 0
    for k in range(count):
        state = store.sides[involved[k]]
        propagators.nogoods.literals[counters.literals + k] = literal(involved[k], state.needed)
        bit = 1 << (store.trail[state.needed_at].level & 63)
        seen, levels, state.needed_at = seen | bit, levels + (not seen & bit), -1
    backtrack(store, level)
    if count > 1:
        add(store, propagators.nogoods, counters.literals + count, levels, counters.conflicts)
    return tighten(store, involved[0] ^ 1, 1 - store.sides[involved[0]].needed, NOGOOD, counters.nogoods - 1)
