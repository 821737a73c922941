"""The propagator of disjunctive pairs: two activities that together need more than a resource has.

Such a pair cannot overlap. Once the bounds rule out one order, the other is enforced like a link
(Baptiste, Le Pape and Nuijten 2001). The timetable alone would reject the same schedules, but later.
Days off only widen the gap, so the durations serve for a pair that shares a calendar.

On odd sides time runs backward, so the same lines raise earliest starts and lower latest ones.
"""

from typing import NamedTuple

from milepay.instances.arrays import Groups, Ints
from milepay.models.graph import Graph, Windows
from milepay.models.lcg.store import DISJUNCTION, Store, bound_before, literal, tighten
from milepay.runtime.jit import inlined


class Disjunctions(NamedTuple):
    partners: Groups  # of each variable: the activities that it cannot overlap
    duration: Ints


def new_disjunctions(graph: Graph, windows: Windows, variables: int) -> Disjunctions:
    duration = graph.problem.network.duration
    one, other = graph.disjunctive_pairs
    first, end = windows.first, graph.timing.finish(windows.last)
    can_meet = (first[one] < end[other]) & (first[other] < end[one])
    return Disjunctions(Groups.by_key(one[can_meet], other[can_meet], variables), duration)


@inlined
def _gap(pairs: Disjunctions, leader: int, follower: int) -> int:
    """The least distance between the like sides of a pair, when they come in this order."""
    return pairs.duration[(follower if leader & 1 else leader) >> 1]


@inlined
def propagate_disjunctions(store: Store, pairs: Disjunctions, side: int) -> bool:
    """Order the pairs in which a side's new bound leaves one order. Returns False at a conflict."""
    sides = store.sides
    for at in range(pairs.partners.first[side >> 1], pairs.partners.first[(side >> 1) + 1]):
        partner = 2 * pairs.partners.items[at] + (side & 1)
        for leader, follower in ((partner, side), (side, partner), (side ^ 1, partner ^ 1)):
            bound = sides[leader].bound + _gap(pairs, leader, follower)
            must_lead = sides[follower].bound + _gap(pairs, follower, leader) + sides[leader ^ 1].bound > 0
            if (
                must_lead
                and bound > sides[follower].bound
                and not tighten(store, follower, bound, DISJUNCTION, leader)
            ):
                return False
    return True


@inlined
def explain_disjunction(store: Store, pairs: Disjunctions, position: int, bound: int, reason: Ints) -> int:
    """The leader's own bound, and the two bounds that kept the follower from going first."""
    follower, leader = store.trail[position].side, store.trail[position].cause
    limit = bound_before(store, leader ^ 1, position)
    reason[0] = literal(leader, bound - _gap(pairs, leader, follower))
    reason[1] = literal(leader ^ 1, limit)
    reason[2] = literal(follower, 1 - _gap(pairs, follower, leader) - limit)
    return 3
