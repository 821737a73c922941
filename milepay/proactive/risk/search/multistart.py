"""The whole search: a descent from each starting plan, and iterated local search from the best result."""

import numpy as np

from milepay.instances.arrays import Ints
from milepay.proactive.risk.search.descent import Descent
from milepay.proactive.risk.search.reordering import Reordering


def improve(descent: Descent, plans: list[Ints], hint: Ints, random: np.random.Generator) -> Ints:
    """The best plan found. All the ``plans`` must be allowed. ``hint`` has starts that are worth trying."""
    effort, found = descent.effort, []
    for plan in plans:
        descent.restart(plan, effort)
        found.append((descent.score, plan))
    for _, plan in sorted(found, key=lambda pair: -pair[0]):
        if effort.is_over():
            break
        descent.restart(plan, effort.share(0.5))
        descent.descend()
        found.append((descent.score, descent.plan))
    descent.restart(max(found, key=lambda pair: pair[0])[1], effort)
    descent.descend()
    if descent.neighbourhood.can_reorder:
        Reordering(descent, hint, random).improve()
    return descent.plan
