"""The credit limit as linear rows over the times of the nodes, for the relaxation and both provers.

There is a row for each checkpoint at which the limit can bind within some windows. Amounts are scaled to
integers, and each row is given all that rounding can take from it. So every schedule that keeps the
limit keeps the rows, and whatever is proven of the rows holds for the true amounts.
"""

import math
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Ints
from milepay.models.graph import Graph, Windows

UNITS = 2**40  # all of a project's cash, in and out, is scaled to so many


class Block(NamedTuple):
    """What a mode adds to the rows from ``first_row`` on, at each time of its window.

    A node's only mode adds 0 at its first time, as that much is certain and is part of the ``room``.
    """

    first_row: int
    cash: Ints  # time × row


class CashRows(NamedTuple):
    """Each row says that its ``room``, plus what the nodes add to it, is at least 0."""

    room: Ints
    blocks: list[Block]
    scale: float  # units for each unit of money


def cash_cells(graph: Graph, windows: Windows) -> int:
    """The size of the blocks, at most."""
    return int(np.maximum(windows.last - windows.first + 1, 0) @ np.diff(_spans(graph, windows)).ravel())


def cash_rows(graph: Graph, windows: Windows, most_cells: int) -> CashRows:
    """The rows within some windows. Checkpoints are passed over as needed to keep within ``most_cells``."""
    problem, table = graph.problem, graph.problem.modes.cash
    scale = UNITS / (table.turnover or 1.0)
    stride = max(1, math.ceil(cash_cells(graph, windows) / most_cells))
    checkpoints = np.arange(len(table.fixed))[::-stride][::-1]
    spare = (np.cumsum(table.fixed)[checkpoints] + problem.most_funding) * scale
    # A limit above all the cash there is cannot bind, and need not fit an integer.
    room = np.ceil(np.minimum(spare, 2 * UNITS)).astype(np.int64) + len(windows.first)
    least, blocks = np.zeros_like(room), [Block(0, np.zeros((0, 0), np.int64))] * len(windows.first)
    spans = np.searchsorted(checkpoints, _spans(graph, windows)).tolist()
    for modes in graph.open_modes(windows):
        lowest = np.zeros((len(modes), len(room)), np.int64)
        for mode, low in zip(modes, lowest, strict=True):
            begin, end = spans[mode]
            # After its span the cash no longer depends on the time, so one more column stands for the rest.
            paid = table.paid_by(mode, *_ends(graph, mode, windows), checkpoints[begin : end + 1])
            cash = np.rint(paid * scale).astype(np.int64)
            certain = cash[0] * (len(modes) == 1)
            room[begin:end] += certain[: end - begin]
            room[end:] += certain[end - begin :]
            blocks[mode] = Block(begin, (cash - certain)[:, : end - begin])
            low[begin:end] = blocks[mode].cash.min(axis=0)
        least += lowest.min(axis=0)
    can_bind = room + least < 0
    row_of = np.append(0, np.cumsum(can_bind)).tolist()
    blocks = [Block(row_of[at], cash[:, can_bind[at : at + cash.shape[1]]]) for at, cash in blocks]
    return CashRows(room[can_bind], blocks, scale)


def _ends(graph: Graph, mode: int, windows: Windows) -> tuple[Ints, Ints]:
    """The start and the finish for each time in a mode's window."""
    table, first, last = graph.problem.modes, windows.first[mode], windows.last[mode]
    if mode >= len(table):
        return (times := np.arange(first, last + 1)), times
    return (starts := table.allowed_starts(mode, first, last)), table.network.finish(starts, mode)


def _spans(graph: Graph, windows: Windows) -> Ints:
    """For each mode, the checkpoints at which its cash is open. A choice of modes bears on all later ones."""
    table, is_open = graph.problem.modes, windows.is_open
    last_finish = table.network.finish(windows.last[: len(table)]) * is_open[: len(table)]
    spans = table.cash.spans(windows.first * is_open, last_finish)
    spans[np.add.reduceat(is_open, graph.first_mode, dtype=np.int64)[graph.node] > 1, 1] = len(
        table.cash.fixed
    )
    return spans
