"""The rows of the relaxation that follow no fixed pattern, as a sparse matrix.

They are those of a credit limit, and with calendars also those of the resources and the links. A project
with neither has ``None`` here, and numba then compiles none of this.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Floats, Ints
from milepay.models.cash_rows import CashRows
from milepay.models.graph import Graph, Windows
from milepay.runtime.jit import inlined


class SparseRows(NamedTuple):
    """A sparse matrix: each entry says what ``amount`` of a ``row`` a whole ``variable`` uses up.

    The entries of a variable run from its ``first_entry`` to that of the next.
    """

    first_entry: Ints
    variable: Ints
    row: Ints
    amount: Floats
    first_variable: Ints  # of each node
    largest: Floats  # by node: the most that one of its variables moves, over all rows


class Rows(NamedTuple):
    """Some rows, numbered from 0. Each entry is what a node uses by coming at a ``time`` or later."""

    node: Ints
    time: Ints
    row: Ints
    amount: Floats
    room: Floats  # by row: what is left when every node is at its first time


def new_sparse_rows(parts: Sequence[Rows], first_row: int, origin: Ints, windows: Windows) -> SparseRows:
    """Join some rows, which then begin at ``first_row``. A node's variable is ``origin + time``."""
    firsts = np.cumsum([first_row, *(len(part.room) for part in parts)])
    moved = (part._replace(row=part.row + first) for part, first in zip(parts, firsts, strict=False))
    node, time, row, amount, _ = map(np.concatenate, zip(*moved, strict=True))
    variable, variables = origin[node] + time, origin[-1] + windows.last[-1] + 1
    order, first_variable = np.argsort(variable, kind="stable"), origin + windows.first
    largest = np.maximum.reduceat(np.bincount(variable, np.abs(amount), variables), first_variable)
    first_entry = np.searchsorted(variable[order], np.arange(variables + 1))
    return SparseRows(first_entry, variable[order], row[order], amount[order], first_variable, 1.0 * largest)


def rows_of_credit(limit: CashRows, windows: Windows, weight: float) -> Rows:
    """They are scaled so that the largest entry is ``weight``."""
    entries = []
    for number, (first, block) in enumerate(zip(windows.first, limit.blocks, strict=True)):
        uses = -np.diff(block.cash, axis=0)
        step, row = np.nonzero(uses)
        entries.append((np.full(len(row), number), first + 1 + step, block.first_row + row, uses[step, row]))
    node, time, row, amount = map(np.concatenate, zip(*entries, strict=True))
    scale = weight / np.abs(amount).max(initial=1)
    return Rows(node, time, row, amount * scale, limit.room * scale)


def rows_of_links(graph: Graph, windows: Windows) -> Rows:
    """On calendars: a row for each time of a predecessor that needs a later start than the time before."""
    links, timing = graph.links, graph.timing
    link, time = graph.spread_out(links.before, windows)
    before, after = links.before[link], links.after[link]
    needed = timing.earliest_after(links.select(link), timing.first_start(time, before))
    # A link's first time needs no more than the successor's first, as the links have narrowed the windows.
    at = np.flatnonzero((needed > windows.first[after]) & (needed > np.roll(needed, 1)))
    row, amount = np.tile(np.arange(len(at)), 2), np.repeat([1.0, -1.0], len(at))
    return Rows(
        np.append(before[at], after[at]), np.append(time[at], needed[at]), row, amount, np.zeros(len(at))
    )


def rows_of_resources(graph: Graph, windows: Windows, scale: Floats) -> Rows:
    """On calendars: work that starts after a working period leaves that one, and enters one at its end."""
    timing, periods = graph.timing, graph.problem.horizon
    user, resource = np.nonzero(graph.demand)
    need, left = graph.spread_out(user, Windows(windows.first, windows.last - 1))
    is_working = timing.first_start(left, user[need]) == left
    need, left = need[is_working], left[is_working]
    entered = timing.finish(left + 1, user[need]) - 1
    amount = (graph.demand[user, resource] * scale[resource])[need]
    peak = graph.available.max(axis=1, initial=0)
    network = replace(graph.problem.network, demand=graph.demand, capacity=peak)
    room = (graph.available - network.load(windows.first[: graph.activities], periods)) * scale[:, None]
    row = np.tile(resource[need] * periods, 2) + np.append(left, entered)
    return Rows(np.tile(user[need], 2), np.tile(left + 1, 2), row, np.append(-amount, amount), room.ravel())


@inlined
def _open_entries(sparse: SparseRows, origin: Ints, windows: Windows, node: int) -> range:
    after = origin[node] + 1
    return range(
        sparse.first_entry[after + windows.first[node]], sparse.first_entry[after + windows.last[node]]
    )


@inlined
def prepare_rows(
    sparse: SparseRows | None,
    origin: Ints,
    windows: Windows,
    room: Floats,
    row_sums: Floats,
    node_sums: Floats,
) -> None:
    """Take from ``room`` what the windows have settled, and add the rest to the sums that size the steps."""
    if sparse is None:
        return
    for node in range(len(origin)):
        entries = _open_entries(sparse, origin, windows, node)
        node_sums[node] += sparse.largest[node]
        for entry in range(sparse.first_entry[sparse.first_variable[node]], entries.start):
            room[sparse.row[entry]] -= sparse.amount[entry]
        for entry in entries:
            row_sums[sparse.row[entry]] += abs(sparse.amount[entry])


@inlined
def charge_rows(
    sparse: SparseRows | None, origin: Ints, windows: Windows, prices: Floats, gradient: Floats
) -> None:
    """Take from each variable's gain what it pays for what it uses."""
    if sparse is None:
        return
    for node in range(len(origin)):
        for entry in _open_entries(sparse, origin, windows, node):
            gradient[sparse.variable[entry]] -= sparse.amount[entry] * prices[sparse.row[entry]]


@inlined
def use_rows(sparse: SparseRows | None, origin: Ints, windows: Windows, shares: Floats, used: Floats) -> None:
    """Add to each row what the shares use of it."""
    if sparse is None:
        return
    for node in range(len(origin)):
        for entry in _open_entries(sparse, origin, windows, node):
            used[sparse.row[entry]] += sparse.amount[entry] * shares[sparse.variable[entry]]
