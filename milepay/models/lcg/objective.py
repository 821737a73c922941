"""The objective as a constraint: a sum of losses that must stay within a limit.

A node's *loss* at a time is how much less it is worth there than at its best time, scaled to an integer.
A schedule beats the cutoff only if the losses add up to no more than the limit. This propagates like a
weighted sum, on bounds, with a table in place of each weight.

The losses are added up stage by stage, and each partial sum is a variable of its own. A nogood can then
speak of what the first stages lose without saying how, and is not learned anew for each way of
scheduling them.

Invariant: each term only rises with the bound of one side, so that bound gives its least value.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Floats, Ints
from milepay.models.graph import Windows
from milepay.models.lcg.store import SUM, Records, Store, bound_before, literal, records, tighten
from milepay.runtime.jit import inlined


class Objective(NamedTuple):
    """Each of ``sums`` keeps its ``terms`` within its ``limit``. A term rises with one side: it is
    ``table[origin + bound]``, or the bound itself where it is a partial sum, a ``total``."""

    sums: Records
    terms: Records
    table: Ints
    # Working space of ``explain_sum``: the terms in a reason, their bounds, and their losses above the root.
    reason_term: Ints
    reason_bound: Ints
    reason_loss: Ints


def new_objective(
    losses: Sequence[Floats], windows: Windows, stages: Sequence[Ints], limit: int
) -> Objective:
    """``losses`` gives each node's loss over its window, which must only rise or only fall.

    The partial sums are the variables that follow the nodes, one fewer than the stages.
    """
    sums, tables, length = records(len(stages), "start", "end", "limit"), [np.zeros(1)], 1
    terms: list[tuple[int, int, bool, int]] = []
    for number, nodes in enumerate(stages):
        sums["start"][number], total = len(terms), len(losses) + number
        for node in nodes.tolist():
            if losses[node][0] != losses[node][-1]:
                rises = losses[node][0] < losses[node][-1]
                tables.append(losses[node] if rises else losses[node][::-1])
                least = windows.first[node] if rises else -windows.last[node]
                terms.append((2 * node + (not rises), length - least, False, number))
                length += len(losses[node])
        # The partial sum before this stage, plus the stage, less the partial sum after it, is at most 0.
        if number:
            terms.append((2 * total - 2, 0, True, number))
        if number < len(stages) - 1:
            terms.append((2 * total + 1, 0, True, number))
        sums["end"][number] = len(terms)
    sums["limit"][-1] = limit
    layout = records(0, "side", "origin", "total", "sum").dtype
    table = np.concatenate(tables).astype(np.int64)
    return Objective(sums, np.array(terms, layout), table, *np.zeros((3, len(terms)), np.int64))


@inlined
def _loss(objective: Objective, term: Records, bound: int) -> int:
    return bound if term.total else objective.table[term.origin + bound]


@inlined
def propagate_sum(store: Store, objective: Objective, number: int) -> bool:
    """Keep each term within what the least values of the others leave. Returns False at a conflict."""
    row = objective.sums[number]
    slack = row.limit
    for at in range(row.start, row.end):
        slack -= _loss(objective, objective.terms[at], store.sides[objective.terms[at].side].bound)
    for at in range(row.start, row.end):
        term = objective.terms[at]
        least, most = store.sides[term.side].bound, -store.sides[term.side ^ 1].bound
        allowed = slack + _loss(objective, term, least)
        if _loss(objective, term, most) > allowed:
            if term.total:
                most = max(allowed, least - 1)
            while most >= least and _loss(objective, term, most) > allowed:
                most -= 1
            if not tighten(store, term.side ^ 1, -most, SUM, at):
                return False
    return True


@inlined
def explain_sum(store: Store, objective: Objective, position: int, bound: int, reason: Ints) -> int:
    """The lower bounds of the other terms, which left too little for the one that was capped.

    They may exceed the limit by more than is needed. That surplus is spent on a weaker reason: first to
    drop the smallest terms, and then to lower the bounds of the rest.
    """
    capped = store.trail[position].cause
    terms, bounds, above_root = objective.reason_term, objective.reason_bound, objective.reason_loss
    row = objective.sums[objective.terms[capped].sum]
    surplus, size = _loss(objective, objective.terms[capped], 1 - bound) - row.limit - 1, 0
    for at in range(row.start, row.end):
        term = objective.terms[at]
        if at != capped:
            least = bound_before(store, term.side, position)
            loss = _loss(objective, term, least)
            surplus += loss
            terms[size], bounds[size] = at, least
            above_root[size] = loss - _loss(objective, term, store.sides[term.side].root)
            size += above_root[size] > 0
    while size:
        smallest = 0
        for k in range(1, size):
            smallest = k if above_root[k] < above_root[smallest] else smallest
        if above_root[smallest] > surplus:
            break
        size, surplus = size - 1, surplus - above_root[smallest]
        terms[smallest], bounds[smallest], above_root[smallest] = terms[size], bounds[size], above_root[size]
    for k in range(size - 1, -1, -1):  # from the end, where the partial sums are: they can use any surplus
        term, least = objective.terms[terms[k]], bounds[k]
        enough = _loss(objective, term, least) - surplus
        if term.total:
            least = enough
        while _loss(objective, term, least - 1) >= enough:
            least -= 1
        surplus = _loss(objective, term, least) - enough
        reason[k] = literal(term.side, least)
    return size
