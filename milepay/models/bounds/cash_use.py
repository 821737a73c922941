"""The credit limit in the relaxation. Its rows follow those of the resources, and are priced like them.

A project with no limit has ``None`` here, and numba then compiles none of this.
"""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Floats, Ints
from milepay.models.cash_rows import CashRows
from milepay.models.graph import Windows
from milepay.runtime.jit import inlined


class CashUse(NamedTuple):
    """A sparse matrix: each entry says what ``amount`` of a ``row`` a whole ``variable`` uses up.

    The entries of a variable run from its ``first_entry`` to that of the next.
    """

    first_entry: Ints
    variable: Ints
    row: Ints
    amount: Floats
    first_variable: Ints  # of each node
    largest: Floats  # by node: the most that one of its variables moves, over all rows


def new_cash_use(rows: CashRows, first_row: int, weight: float) -> tuple[CashUse, Floats]:
    """The matrix, and the room of its rows. They are scaled so that the largest entry is ``weight``."""
    lengths = np.array([len(block.cash) for block in rows.blocks])
    first_variable, entries, largest = np.cumsum(lengths) - lengths, [], []
    for first, block in zip(first_variable, rows.blocks, strict=True):
        uses = -np.diff(block.cash, axis=0)
        time, row = np.nonzero(uses)
        entries.append((first + 1 + time, first_row + block.first_row + row, uses[time, row]))
        largest.append(np.abs(uses).sum(axis=1).max(initial=0))
    variable, row, amount = map(np.concatenate, zip(*entries, strict=True))
    scale = weight / np.abs(amount).max(initial=1)
    first_entry = np.searchsorted(variable, np.arange(lengths.sum() + 1))
    use = CashUse(first_entry, variable, row, amount * scale, first_variable, np.array(largest) * scale)
    return use, rows.room * scale


@inlined
def _open_entries(cash: CashUse, origin: Ints, windows: Windows, node: int) -> range:
    after = origin[node] + 1
    return range(cash.first_entry[after + windows.first[node]], cash.first_entry[after + windows.last[node]])


@inlined
def prepare_cash(
    cash: CashUse | None, origin: Ints, windows: Windows, room: Floats, row_sums: Floats, node_sums: Floats
) -> None:
    """Take from ``room`` what the windows have settled, and add the rest to the sums that size the steps."""
    if cash is None:
        return
    for node in range(len(origin)):
        entries = _open_entries(cash, origin, windows, node)
        node_sums[node] += cash.largest[node]
        for entry in range(cash.first_entry[cash.first_variable[node]], entries.start):
            room[cash.row[entry]] -= cash.amount[entry]
        for entry in entries:
            row_sums[cash.row[entry]] += abs(cash.amount[entry])


@inlined
def charge_cash(
    cash: CashUse | None, origin: Ints, windows: Windows, prices: Floats, gradient: Floats
) -> None:
    """Take from each variable's gain what it pays for the credit that it uses."""
    if cash is None:
        return
    for node in range(len(origin)):
        for entry in _open_entries(cash, origin, windows, node):
            gradient[cash.variable[entry]] -= cash.amount[entry] * prices[cash.row[entry]]


@inlined
def use_cash(cash: CashUse | None, origin: Ints, windows: Windows, shares: Floats, used: Floats) -> None:
    """Add to each row what the shares use of it."""
    if cash is None:
        return
    for node in range(len(origin)):
        for entry in _open_entries(cash, origin, windows, node):
            used[cash.row[entry]] += cash.amount[entry] * shares[cash.variable[entry]]
