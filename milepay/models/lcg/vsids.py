"""What to decide next: the open literal that took most part in recent conflicts.

This is VSIDS (Moskewicz et al. 2001). Its "activity" is called a score here, as that word is taken.
Old scores do not decay: the increment grows with each conflict, which ranks them the same.

Invariant: a variable's score is the highest of its buckets, so most variables are passed over at once.
"""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Floats, Ints
from milepay.models.lcg.nogoods import Nogoods, bucket_of
from milepay.models.lcg.store import Store
from milepay.runtime.jit import inlined

RESCALE_AT = 1e100  # well before a float overflows


class Vsids(NamedTuple):
    """Scores belong to literals "variable ≥ threshold". Neighbouring thresholds may share a bucket."""

    bucket_score: Floats
    threshold: Ints  # of each bucket: the one that was last bumped
    variable_score: Floats
    increment: Floats  # one number: what a bump adds
    phase: Ints  # the preferred value of each variable; a decision takes the branch that it lies in


def new_vsids(store: Store, nogoods: Nogoods) -> Vsids:
    buckets, variables = len(nogoods.buckets), len(store.sides) // 2
    return Vsids(
        bucket_score=np.zeros(buckets),
        threshold=np.zeros(buckets, np.int64),
        variable_score=np.zeros(variables),
        increment=np.ones(1),
        phase=np.zeros(variables, np.int64),
    )


def rescale(vsids: Vsids) -> None:
    if vsids.increment[0] > RESCALE_AT:
        for amounts in (vsids.bucket_score, vsids.variable_score, vsids.increment):
            amounts /= RESCALE_AT


@inlined
def bump(store: Store, vsids: Vsids, side: int, bound: int) -> None:
    """Raise the score of a literal that took part in a conflict. Its negation has the same score."""
    threshold = 1 - bound if side & 1 else bound
    bucket = bucket_of(store, side & ~1, threshold)
    vsids.bucket_score[bucket] += vsids.increment[0]
    vsids.threshold[bucket] = threshold
    vsids.variable_score[side >> 1] = max(vsids.variable_score[side >> 1], vsids.bucket_score[bucket])


@inlined
def next_decision(store: Store, vsids: Vsids, nodes: int) -> tuple[int, int]:
    """The side and bound to decide, or side -1 if the first ``nodes`` variables are all fixed."""
    best_score, chosen, threshold, all_fixed = -1.0, 0, 0, True
    for variable in range(len(vsids.phase)):
        first, last = store.sides[2 * variable].bound, -store.sides[2 * variable + 1].bound
        all_fixed &= first == last or variable >= nodes
        if first == last or vsids.variable_score[variable] <= best_score:
            continue
        if best_score < 0:  # in case no open literal has a score, split the first open variable at its phase
            best_score, chosen, threshold = 0.0, variable, min(max(vsids.phase[variable], first + 1), last)
        low, high = bucket_of(store, 2 * variable, first + 1), bucket_of(store, 2 * variable, last)
        for bucket in range(low, high + 1):
            if vsids.bucket_score[bucket] > best_score and first < vsids.threshold[bucket] <= last:
                best_score, chosen, threshold = vsids.bucket_score[bucket], variable, vsids.threshold[bucket]
    if all_fixed:
        return -1, 0
    return (2 * chosen, threshold) if vsids.phase[chosen] >= threshold else (2 * chosen + 1, 1 - threshold)
