"""The rule of resources: no activity covers a period that others are sure to fill.

It is explained one period at a time, after Schutt, Feydy, Stuckey and Wallace (2011).
"""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Ints
from milepay.instances.jit import inlined
from milepay.instances.packing import Packing, pack
from milepay.models.graph import Graph, Windows
from milepay.models.learning.store import RESOURCE, Store, bound_before, literal, tighten

WORD_BITS = 63


class Timetable(NamedTuple):
    duration: Ints
    demand: Ints  # resource × activity
    users: Ints  # resource × rank: the activities by falling demand
    available: Ints  # resource × period
    words: Packing
    free: Ints


def new_timetable(graph: Graph, windows: Windows) -> Timetable:
    duration, demand = graph.problem.network.duration, graph.demand.T.copy()
    periods = int((windows.last[: graph.activities] + duration).max()) + 1
    available = np.pad(graph.available, ((0, 0), (0, 1)))[:, :periods].copy()
    # Fields are wide enough for every demand at once, so that an overload borrows from no neighbour.
    words = pack(available, graph.demand, demand.sum(axis=1), WORD_BITS)
    users = np.argsort(-demand, axis=1, kind="stable")
    return Timetable(duration, demand, users, available, words, np.zeros(periods, np.int64))


@inlined
def _fill(store: Store, table: Timetable, word: int) -> int:
    """Set ``free`` to what is not sure to be used. Returns the guards of the overloaded resources."""
    free, amounts, unused = table.free, table.words.amounts[word], table.words.unused[word]
    for period in range(len(free)):
        free[period] = 0
    for i, duration in enumerate(table.duration):
        sure_from = -store.sides[2 * i + 1].bound
        free[sure_from] += amounts[i]
        free[max(sure_from, store.sides[2 * i].bound + duration)] -= amounts[i]
    load, intact = 0, -1
    for period in range(len(free)):
        load += free[period]
        free[period] = unused[period] - load
        intact &= free[period]
    return table.words.guards[word] & ~intact


@inlined
def keep_capacity(store: Store, table: Timetable, word: int) -> bool:
    overloaded, free, guard = _fill(store, table, word), table.free, table.words.guards[word]
    for i, duration in enumerate(table.duration):
        first, last, amount = (
            store.sides[2 * i].bound,
            -store.sides[2 * i + 1].bound,
            table.words.amounts[word, i],
        )
        sure_from, sure_until = last, first + duration
        if overloaded:
            # Taking an activity out of its own sure part crosses its bounds, which is the conflict.
            for period in range(sure_from, sure_until):
                if ~free[period] & table.words.used[word, i]:
                    return tighten(store, 2 * i, period + 1, RESOURCE, period)
        elif amount and first < last:
            period = min(sure_from, sure_until) - 1
            while period >= first:
                if (free[period] - amount) & guard != guard and not sure_from <= period < sure_until:
                    first = period + 1
                    if not tighten(store, 2 * i, first, RESOURCE, period):
                        return False
                    period = first + duration
                period -= 1
            period = max(sure_from, sure_until)
            while period < last + duration:
                if (free[period] - amount) & guard != guard and not sure_from <= period < sure_until:
                    last = period - duration
                    if not tighten(store, 2 * i + 1, -last, RESOURCE, period):
                        return False
                    period = last - 1
                period += 1
    return True


@inlined
def explain_capacity(store: Store, table: Timetable, position: int, reason: Ints) -> int:
    """The moved activity would have covered a period that some others were sure to fill."""
    entry, size = store.trail[position], 1
    moved, period = entry.side >> 1, entry.cause
    reason[0] = literal(entry.side, -period if entry.side & 1 else period + 1 - table.duration[moved])
    for resource in range(len(table.demand)):
        demand, size = table.demand[resource], 1
        room = table.available[resource, period] - demand[moved]
        if not demand[moved]:
            continue
        for i in table.users[resource]:
            if room < 0 or not demand[i]:
                break
            since = period + 1 - table.duration[i]
            if store.sides[2 * i].bound < since or store.sides[2 * i + 1].bound < -period or i == moved:
                continue
            if (
                bound_before(store, 2 * i, position) >= since
                and bound_before(store, 2 * i + 1, position) >= -period
            ):
                reason[size], reason[size + 1] = literal(2 * i, since), literal(2 * i + 1, -period)
                size, room = size + 2, room - demand[i]
        if room < 0:
            break
    return size
