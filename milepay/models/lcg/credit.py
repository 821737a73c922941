"""The propagator of the credit limit: at each checkpoint, the cash in hand may not fall below it.

Each node is taken at its best for a checkpoint, within its bounds. What the limit then leaves is the
row's *slack*, and no node may take a time that costs the row more. As in the timetable, each entry of the
trail moves a bound past times that one row forbids, and that row, its ``cause``, explains it.

A project with no limit has ``None`` here, and numba then compiles none of this.
"""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Ints
from milepay.models.cash_rows import CashRows
from milepay.models.graph import Windows
from milepay.models.lcg.store import CREDIT, Records, Store, bound_before, literal, records, tighten
from milepay.runtime.jit import called, inlined

RISES, FALLS, NEITHER = range(3)  # how a node's cash goes with its time, in all of its rows


class Credit(NamedTuple):
    """Node ``v`` at time ``t`` adds ``table[origin + t * width + k]`` to row ``first_row + k``.

    Its best for each row is at ``best`` in the table. Where its ``trend`` is NEITHER, that is a place of its
    own, which holds the best over the times from ``best_first`` to ``best_last``.
    """

    nodes: Records
    table: Ints
    room: Ints  # by row
    slack: Ints
    involved: Records  # working space of a reason: each ``node``, its bounds, its ``best``, and the ``gain``


def new_credit(windows: Windows, rows: CashRows) -> Credit:
    count = len(windows.first)
    nodes = records(count, "origin", "first_row", "width", "trend", "best", "best_first", "best_last")
    tables, length = [], 0
    for node, first, (first_row, cash) in zip(nodes, windows.first, rows.blocks, strict=True):
        steps, width = np.diff(cash, axis=0), cash.shape[1]
        node["origin"], node["first_row"], node["width"] = length - first * width, first_row, width
        node["trend"] = RISES if (steps >= 0).all() else FALLS if (steps <= 0).all() else NEITHER
        node["best"], node["best_first"] = length + cash.size, -1
        tables += [cash.ravel(), np.zeros(width, np.int64)]
        length += cash.size + width
    return Credit(
        nodes,
        np.concatenate(tables),
        rows.room.copy(),
        np.zeros_like(rows.room),
        records(count, "node", "first", "last", "best", "gain"),
    )


@inlined
def _cash(credit: Credit, node: Records, time: int, row: int) -> int:
    return credit.table[node.origin + time * node.width + row - node.first_row]


@inlined
def _set_slack(store: Store, credit: Credit) -> None:
    """Take each node at its best for each row."""
    for row in range(len(credit.room)):
        credit.slack[row] = credit.room[row]
    for number in range(len(credit.nodes)):
        node = credit.nodes[number]
        first, last, width = store.sides[2 * number].bound, -store.sides[2 * number + 1].bound, node.width
        if node.trend != NEITHER:
            node.best = node.origin + (last if node.trend == RISES else first) * width
        best, slack = credit.table[node.best :], credit.slack[node.first_row :]
        if node.trend == NEITHER and (first != node.best_first or last != node.best_last):
            node.best_first, node.best_last = first, last
            for time in range(first, last + 1):
                cash = credit.table[node.origin + time * width :]
                for k in range(width):
                    best[k] = cash[k] if time == first else max(best[k], cash[k])
        for k in range(width):
            slack[k] += best[k]


@inlined
def _forbidding_row(credit: Credit, node: Records, time: int) -> int:
    """The last row that a node would break at a time, or -1."""
    cash, best = credit.table[node.origin + time * node.width :], credit.table[node.best :]
    slack, found = credit.slack[node.first_row :], -1
    for k in range(node.width):
        found = max(found, k if slack[k] + cash[k] < best[k] else -1)
    return found + node.first_row if found >= 0 else -1


@inlined
def _fail(store: Store, credit: Credit, row: int) -> bool:
    """Cross the bounds of the node that moved last, of those in a broken row. That is the conflict."""
    chosen, latest = 0, -2
    for number in range(len(credit.nodes)):
        node = credit.nodes[number]
        moved = max(store.sides[2 * number].entry, store.sides[2 * number + 1].entry)
        if moved > latest and 0 <= row - node.first_row < node.width:
            chosen, latest = number, moved
    return tighten(store, 2 * chosen, 1 - store.sides[2 * chosen + 1].bound, CREDIT, row)


@called
def propagate_credit(store: Store, credit: Credit | None) -> bool:
    """Move bounds past the times at which the money would run out. Returns False at a conflict."""
    if credit is None:
        return True
    _set_slack(store, credit)
    for row in range(len(credit.slack)):
        if credit.slack[row] < 0:
            return _fail(store, credit, row)
    for side in range(2 * len(credit.nodes)):
        node, sign = credit.nodes[side >> 1], -1 if side & 1 else 1
        if node.trend == (RISES if side & 1 else FALLS):  # this bound is its best time
            continue
        bound, end = store.sides[side].bound, -store.sides[side ^ 1].bound
        row = _forbidding_row(credit, node, sign * bound)
        while row >= 0:
            least = credit.table[node.best + row - node.first_row] - credit.slack[row]
            while bound <= end and _cash(credit, node, sign * bound, row) < least:
                bound += 1
            if not tighten(store, side, bound, CREDIT, row):
                return False
            row = _forbidding_row(credit, node, sign * bound)
    return True


@inlined
def _best_within(credit: Credit, node: Records, first: int, last: int, row: int) -> int:
    best = _cash(credit, node, last if node.trend == RISES else first, row)
    if node.trend == NEITHER:
        for time in range(first + 1, last + 1):
            best = max(best, _cash(credit, node, time, row))
    return best


@inlined
def _list_involved(store: Store, credit: Credit, position: int, bound: int) -> tuple[int, int]:
    """List the nodes whose bounds cost the row of an entry something, the moved one at the times it passed.

    Returns their count, and by how much more than is needed they break the row.
    """
    side, row = store.trail[position].side, store.trail[position].cause
    count, surplus = 0, -credit.room[row] - 1
    for number in range(len(credit.nodes)):
        node = credit.nodes[number]
        if 0 <= row - node.first_row < node.width:
            entry = credit.involved[count]
            entry.node = number
            entry.first = 1 - bound if side == 2 * number + 1 else bound_before(store, 2 * number, position)
            entry.last = bound - 1 if side == 2 * number else -bound_before(store, 2 * number + 1, position)
            entry.best = _best_within(credit, node, entry.first, entry.last, row)
            first, last = store.sides[2 * number].root, -store.sides[2 * number + 1].root
            entry.gain = _best_within(credit, node, first, last, row) - entry.best
            count, surplus = count + (entry.gain > 0), surplus - entry.best
    return count, surplus


@inlined
def _explain_row(store: Store, credit: Credit, position: int, bound: int, reason: Ints) -> int:
    """The bounds that left a row too little. The surplus first drops the smallest, then widens the rest."""
    side, row, involved = store.trail[position].side, store.trail[position].cause, credit.involved
    count, surplus = _list_involved(store, credit, position, bound)
    while True:
        smallest = -1
        for k in range(count):
            if 0 < involved[k].gain <= (surplus if smallest < 0 else involved[smallest].gain):
                smallest = k
        if smallest < 0:
            break
        surplus, involved[smallest].gain = surplus - involved[smallest].gain, 0
    size = 0
    for k in range(count - 1, -1, -1):  # from the end, where the events are: they can use any surplus
        entry = involved[k]
        node, most = credit.nodes[entry.node], entry.best + surplus
        for own in range(2 * entry.node, 2 * entry.node + 2 * (entry.gain > 0)):
            if own == side ^ 1 or node.trend == (FALLS if own & 1 else RISES):
                continue
            sign, least = (-1, -entry.last) if own & 1 else (1, entry.first)
            while least > store.sides[own].root and _cash(credit, node, sign * (least - 1), row) <= most:
                least -= 1
                surplus = min(surplus, most - _cash(credit, node, sign * least, row))
            reason[size] = literal(own, least)
            size += 1
    return size


@called
def explain_credit(store: Store, credit: Credit | None, position: int, bound: int, reason: Ints) -> int:
    if credit is None:
        return 0
    return _explain_row(store, credit, position, bound, reason)
