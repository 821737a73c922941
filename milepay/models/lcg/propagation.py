"""All the propagators together: running them to a fixed point, and asking any of them for a reason.

The cheap ones (nogoods, links, disjunctive pairs, ranks) run for each new entry of the trail. The events
and the timetable run when those are done, and the objective and the credit limit when they are too
(Schulte and Stuckey 2008). Each must be able to explain any of its entries later, from the trail alone.
"""

from typing import NamedTuple

from milepay.instances.arrays import Ints
from milepay.models.lcg.credit import Credit, explain_credit, propagate_credit
from milepay.models.lcg.disjunctive import Disjunctions, explain_disjunction, propagate_disjunctions
from milepay.models.lcg.events import HeldEvents, explain_event, propagate_events
from milepay.models.lcg.nogoods import Nogoods, propagate_nogoods
from milepay.models.lcg.objective import Objective, explain_sum, propagate_sum
from milepay.models.lcg.precedences import Precedences, explain_link, propagate_links
from milepay.models.lcg.ranks import Ranks, explain_rank, propagate_ranks
from milepay.models.lcg.store import CREDIT, DISJUNCTION, EVENT, LINK, RANK, RESOURCE, SUM, Store, side_of
from milepay.models.lcg.timetable import Timetable, explain_timetable, propagate_timetable
from milepay.runtime.jit import called, inlined


class Propagators(NamedTuple):
    precedences: Precedences
    disjunctions: Disjunctions
    timetable: Timetable
    objective: Objective
    nogoods: Nogoods
    ranks: Ranks | None
    events: HeldEvents | None
    credit: Credit | None


@inlined
def propagate(store: Store, propagators: Propagators) -> bool:
    """Narrow the bounds until nothing moves. Returns False at a conflict."""
    counters = store.counters[0]
    while True:
        while counters.propagated < counters.entries:
            entry = store.trail[counters.propagated]
            counters.propagated += 1
            if not propagate_nogoods(store, propagators.nogoods, entry.side, entry.old, entry.new):
                return False
            superseded = store.sides[entry.side].bound > entry.new
            if not superseded and not (
                propagate_links(store, propagators.precedences, entry.side)
                and propagate_disjunctions(store, propagators.disjunctions, entry.side)
                and propagate_ranks(store, propagators.ranks, entry.side)
            ):
                return False
        counters.work += 1
        if not propagate_events(store, propagators.events):
            return False
        for word in range(len(propagators.timetable.words.guards)):
            if not propagate_timetable(store, propagators.timetable, word):
                return False
        if counters.propagated < counters.entries:
            continue
        for number in range(len(propagators.objective.sums)):
            if not propagate_sum(store, propagators.objective, number):
                return False
        if counters.propagated == counters.entries and not propagate_credit(store, propagators.credit):
            return False
        if counters.propagated == counters.entries:
            return True


@called
def explain(store: Store, propagators: Propagators, position: int, bound: int, reason: Ints) -> int:
    """Write why an entry of the trail brought its side to at least ``bound``, and return the count."""
    entry = store.trail[position]
    if entry.kind == LINK:
        return explain_link(store, propagators.precedences, entry.cause, bound, reason)
    if entry.kind == DISJUNCTION:
        return explain_disjunction(store, propagators.disjunctions, position, bound, reason)
    if entry.kind == RESOURCE:
        return explain_timetable(store, propagators.timetable, position, reason)
    if entry.kind == SUM:
        return explain_sum(store, propagators.objective, position, bound, reason)
    if entry.kind == RANK:
        return explain_rank(store, propagators.ranks, position, bound, reason)
    if entry.kind == EVENT:
        return explain_event(propagators.events, entry.cause, bound, reason)
    if entry.kind == CREDIT:
        return explain_credit(store, propagators.credit, position, bound, reason)
    header, size = propagators.nogoods.headers[entry.cause], 0
    header.used = store.counters[0].conflicts
    for at in range(header.start, header.end):
        reason[size] = propagators.nogoods.literals[at]
        size += side_of(reason[size]) != entry.side ^ 1
    return size
