"""The propagator for losses that both rise and fall with time, as they do under monthly pay.

Such a node gets a second variable, its *rank*: the place of its loss among all that it can have. The
objective adds up the losses of the ranks, which only rise. A nogood can then say "this node loses so much"
in one literal, although that is true at the start of each month and false at its end. So no window needs
holes. This is the element constraint (Van Hentenryck and Carillon 1988), on bounds.

A project whose losses only rise or only fall has ``None`` here, and numba then compiles none of this.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Ints
from milepay.models.graph import Windows
from milepay.models.lcg.store import RANK, Records, Store, bound_before, literal, records, tighten
from milepay.runtime.jit import inlined, kernel

PAST_THE_END = -1  # lower than any rank


class Ranks(NamedTuple):
    """Each of ``rows`` keeps the lower ``side`` of a rank at or above what the time of a ``node`` gives it.

    That is the ``rank`` in ``cells[origins[own] + bound]``, for a bound of the node's side ``own``. A cell
    also says how many ``steps`` further the next lower one is. Each side's last cell is PAST_THE_END.
    """

    rows: Records
    origins: Ints
    cells: Records
    row_of: Ints  # for each side, the row that reads it, or -1


def new_ranks(nodes: Sequence[int], ranks: Sequence[Ints], windows: Windows, variables: int) -> Ranks:
    """``ranks`` gives the rank of each of ``nodes`` over its window. Their variables follow all the nodes."""
    rows, origins = records(len(nodes), "node", "side"), np.zeros(2 * len(windows.first), np.int64)
    cells, length = records(sum(2 * len(by_time) + 2 for by_time in ranks), "rank", "steps"), 0
    cells["rank"], row_of = PAST_THE_END, np.full(2 * variables, -1)
    for row, (node, by_time) in enumerate(zip(nodes, ranks, strict=True)):
        side = 2 * (len(windows.first) + row)
        rows[row] = node, side
        row_of[[2 * node, 2 * node + 1, side + 1]] = row
        for own, least, table in (
            (2 * node, windows.first[node], by_time),
            (2 * node + 1, -windows.last[node], by_time[::-1]),
        ):
            origins[own], cells["rank"][length : length + len(table)] = length - least, table
            length += len(table) + 1
    _link_to_lower(cells)
    return Ranks(rows, origins, cells, row_of)


@kernel
def _link_to_lower(cells: Records) -> None:
    for at in range(len(cells) - 1, -1, -1):
        lower = at + 1
        while cells[at].rank != PAST_THE_END and cells[lower].rank >= cells[at].rank:
            lower += cells[lower].steps
        cells[at].steps = lower - at


@inlined
def _first_below(ranks: Ranks, own: int, bound: int, rank: int) -> int:
    """The first bound of a node's side, from ``bound`` on, that gives less than ``rank``."""
    origin = ranks.origins[own]
    while ranks.cells[origin + bound].rank >= rank:
        bound += ranks.cells[origin + bound].steps
    return bound


@inlined
def _least(ranks: Ranks, own: int, bound: int, end: int) -> int:
    """The least rank that a node's side gives, from ``bound`` to ``end``."""
    origin = ranks.origins[own]
    while bound + ranks.cells[origin + bound].steps <= end:
        bound += ranks.cells[origin + bound].steps
    return ranks.cells[origin + bound].rank


@inlined
def propagate_ranks(store: Store, ranks: Ranks | None, side: int) -> bool:
    """Cut both ends of a window to what its rank allows, and raise the rank to the least in between."""
    if ranks is None:
        return True
    sides, row = store.sides, ranks.row_of[side]
    if row < 0:
        return True
    early, ranked = 2 * ranks.rows[row].node, ranks.rows[row].side
    for own in range(early, early + 2):
        bound = _first_below(ranks, own, sides[own].bound, 1 - sides[ranked ^ 1].bound)
        if bound > sides[own].bound and not tighten(store, own, bound, RANK, row):
            return False
    least = _least(ranks, early, sides[early].bound, -sides[early + 1].bound)
    return least <= sides[ranked].bound or tighten(store, ranked, least, RANK, row)


@inlined
def explain_rank(store: Store, ranks: Ranks | None, position: int, bound: int, reason: Ints) -> int:
    """A rank is explained by the widest window that has none lower.

    A bound is explained by the rank that the times which it passed would need, and by the weakest earlier
    bound from which all times need as much.
    """
    if ranks is None:
        return 0
    entry = store.trail[position]
    row, own = entry.cause, entry.side
    early, ranked = 2 * ranks.rows[row].node, ranks.rows[row].side
    if own == ranked:
        own, rank, inside = early, bound, bound_before(store, early, position)
        reason[1] = literal(early + 1, 1 - _first_below(ranks, early, inside, rank))
    else:
        rank, inside = _least(ranks, own, entry.old, bound - 1), entry.old
        reason[1] = literal(ranked ^ 1, 1 - rank)
    reason[0] = literal(own, 1 - _first_below(ranks, own ^ 1, -inside, rank))
    return 2
