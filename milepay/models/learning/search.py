"""The loop of the search: propagate, and then learn from a conflict or decide."""

from milepay.instances.arrays import Ints
from milepay.instances.jit import inlined, kernel
from milepay.models.learning.choice import GROWTH, Heat, choose
from milepay.models.learning.conflicts import Analysis, learn
from milepay.models.learning.rules import Rules, propagate
from milepay.models.learning.store import DECISION, Store, backtrack, commit, tighten

UNDECIDED, FOUND, EXHAUSTED = range(3)
RESTART_CONFLICTS = 64
MOST_CONFLICTS = 512  # in one call


@inlined
def _restrict(store: Store, bounds: Ints) -> bool:
    for side, bound in enumerate(bounds):
        if bound > store.sides[side].bound and not tighten(store, side, bound, DECISION, side):
            return False
    return True


@kernel
def search(store: Store, rules: Rules, heat: Heat, analysis: Analysis, bounds: Ints, work: int) -> int:
    """Search from the top, within ``bounds`` for the sides of the nodes, for some passes of ``work``.

    When it has FOUND a schedule, the store holds it until the next call.
    """
    counters = store.counters[0]
    backtrack(store, 0)
    if not _restrict(store, bounds):
        return EXHAUSTED
    conflicts, since_restart, work = 0, 0, counters.work + work
    while True:
        if not propagate(store, rules):
            counters.conflicts, conflicts, since_restart = (
                counters.conflicts + 1,
                conflicts + 1,
                since_restart + 1,
            )
            heat.increment[0] *= GROWTH
            if not counters.level or not learn(store, rules, heat, analysis):
                return EXHAUSTED
            if since_restart >= RESTART_CONFLICTS:
                backtrack(store, 0)
            continue
        if not counters.level:
            commit(store)
            if since_restart >= RESTART_CONFLICTS:
                since_restart = 0
                if counters.work >= work or conflicts > MOST_CONFLICTS - 2 * RESTART_CONFLICTS:
                    return UNDECIDED
        side, bound = choose(store, heat, len(bounds) // 2)
        if side < 0:
            return FOUND
        counters.level += 1
        tighten(store, side, bound, DECISION, side)
