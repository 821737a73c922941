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
from milepay.models.lcg.store import DECISION, Store, backtrack, bound_of, commit, side_of, tighten
from milepay.models.lcg.vsids import Vsids, next_decision
from milepay.runtime.jit import inlined, kernel

UNDECIDED, FOUND, EXHAUSTED, REFUTED = range(4)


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
    work: int,
) -> int:
    """Search from the top, within ``bounds`` for the sides of the nodes, for some passes of ``work``.

    When it has FOUND a schedule, the store holds it until the next call. It has REFUTED the ``assumed``
    literals when no schedule keeps them all.
    """
    counters = store.counters[0]
    backtrack(store, 0)
    if not _restrict(store, bounds):
        return EXHAUSTED
    began, restart_at = counters.work, counters.conflicts + PARAMS.restart_conflicts
    last_conflict = counters.conflicts + PARAMS.conflicts_per_call - 2 * PARAMS.restart_conflicts
    while True:
        if not propagate(store, propagators):
            counters.conflicts += 1
            vsids.increment[0] *= PARAMS.score_growth
            if not counters.level or not learn(store, propagators, vsids, analysis):
                return EXHAUSTED
            if counters.work > began + PARAMS.patience * work:
                restart_at = 0
            if counters.conflicts >= restart_at:
                backtrack(store, 0)
            continue
        if not counters.level:
            commit(store)
            if counters.conflicts >= restart_at:
                if counters.work >= began + work or counters.conflicts >= last_conflict:
                    return UNDECIDED
                restart_at = counters.conflicts + PARAMS.restart_conflicts
        side, bound = _next_assumption(store, assumed)
        if side < 0:
            side, bound = next_decision(store, vsids, len(bounds) // 2)
        elif bound + store.sides[side ^ 1].bound > 0:
            return REFUTED
        if side < 0:
            return FOUND
        counters.level += 1
        tighten(store, side, bound, DECISION, side)
