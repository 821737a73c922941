"""The main loop of conflict-driven search (Marques-Silva and Sakallah 1999), with restarts.

It propagates, and then learns from a conflict or takes a decision. It runs in short calls, each from
level 0. Nogoods and scores carry over, which is sound because the bounds and the limit on the losses only
ever tighten between calls.

*Assumed* literals are its first decisions (Eén and Sörensson 2003). So what it learns holds without them.
"""

from milepay.instances.arrays import Ints
from milepay.models.lcg.conflicts import Analysis, learn
from milepay.models.lcg.params import PARAMS
from milepay.models.lcg.propagation import Propagators, propagate
from milepay.models.lcg.store import (
    DECISION,
    Records,
    Store,
    backtrack,
    bound_of,
    commit,
    records,
    side_of,
    tighten,
)
from milepay.models.lcg.vsids import Vsids, next_decision
from milepay.runtime.jit import inlined, kernel

UNDECIDED, FOUND, EXHAUSTED, REFUTED, PAUSED = range(5)


def new_call(store: Store, work: int, pauses: bool) -> Records:
    """The state of one call of ``search``, for some passes of ``work``.

    If it ``pauses``, the search returns PAUSED after each propagation, and goes on when it is called again.
    """
    call = records(1, "began", "work", "restart_at", "last_conflict", "pauses", "paused", "failed")
    began, conflicts = store.counters[0]["work"], store.counters[0]["conflicts"]
    call["began"], call["work"], call["pauses"] = began, work, pauses
    call["restart_at"] = conflicts + PARAMS.restart_conflicts
    call["last_conflict"] = conflicts + PARAMS.conflicts_per_call - 2 * PARAMS.restart_conflicts
    return call


@inlined
def _restrict(store: Store, bounds: Ints) -> bool:
    """Impose what the caller knows, at level 0. Returns False if that leaves a variable no value."""
    for side, bound in enumerate(bounds):
        if bound > store.sides[side].bound and not tighten(store, side, bound, DECISION, side):
            return False
    return True


@inlined
def _next_assumption(store: Store, assumed: Ints) -> tuple[int, int]:
    """The side and bound of the first assumed literal that does not hold yet, or side -1."""
    for literal in assumed:
        if store.sides[side_of(literal)].bound < bound_of(literal):
            return side_of(literal), bound_of(literal)
    return -1, 0


@kernel
def search(
    store: Store,
    propagators: Propagators,
    vsids: Vsids,
    analysis: Analysis,
    bounds: Ints,
    assumed: Ints,
    state: Records,
) -> int:
    """Search from the top, within ``bounds`` for the sides of the nodes. ``new_call`` makes the ``state``.

    When it has FOUND a schedule, the store holds it until the next call. It has REFUTED the ``assumed``
    literals when no schedule keeps them all.
    """
    counters, call = store.counters[0], state[0]
    if not call.paused:
        backtrack(store, 0)
        if not _restrict(store, bounds):
            return EXHAUSTED
    while True:
        if not call.paused:
            call.failed = not propagate(store, propagators)
        call.paused = call.pauses - call.paused
        if call.paused:
            return PAUSED
        if call.failed:
            counters.conflicts += 1
            vsids.increment[0] *= PARAMS.score_growth
            if not counters.level or not learn(store, propagators, vsids, analysis):
                return EXHAUSTED
            if counters.work > call.began + PARAMS.patience * call.work:
                call.restart_at = 0
            if counters.conflicts >= call.restart_at:
                backtrack(store, 0)
            continue
        if not counters.level:
            commit(store)
            if counters.conflicts >= call.restart_at:
                if counters.work >= call.began + call.work or counters.conflicts >= call.last_conflict:
                    return UNDECIDED
                call.restart_at = counters.conflicts + PARAMS.restart_conflicts
        side, bound = _next_assumption(store, assumed)
        if side < 0:
            side, bound = next_decision(store, vsids, len(bounds) // 2)
        elif bound + store.sides[side ^ 1].bound > 0:
            return REFUTED
        if side < 0:
            return FOUND
        counters.level += 1
        tighten(store, side, bound, DECISION, side)
