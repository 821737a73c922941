"""The timetable propagator of the resources, explained after Schutt, Feydy, Stuckey and Wallace (2011).

An activity's *compulsory part* runs from its latest start to its earliest finish: it covers those periods
wherever it starts. No other activity may cover a period in which the compulsory parts leave too little.
With calendars, it covers only its own working periods (Kreter, Schutt and Stuckey 2017).

Each entry that this puts on the trail moves a bound past one period, its ``cause``, so that one period
explains it. Several resources are packed into a word and tested at once; see ``runtime.packing``.
"""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Groups, Ints
from milepay.models.calendars import Calendars, finish_of, last_start_for, works
from milepay.models.graph import Graph, Windows
from milepay.models.lcg.store import RESOURCE, Store, literal, position_of, tighten
from milepay.runtime.jit import inlined
from milepay.runtime.packing import Packing, pack

WORD_BITS = 63


class Shifts(NamedTuple):
    """The calendars on which resources are used."""

    of_activity: Ints  # the number of its row
    works: Ints  # row × period, as 0 or 1
    load_change: Ints  # row × period; it takes the place of the timetable's


class Timetable(NamedTuple):
    duration: Ints
    calendars: Calendars | None
    shifts: Shifts | None
    demand: Ints  # resource × activity
    users: Groups  # of each resource
    available: Ints  # resource × period
    words: Packing
    load_change: Ints  # by period, of the compulsory parts on one word; all zeros between calls
    free: Ints  # by period, what they leave of that word
    covering: Ints  # the activities in a reason
    known_at: Ints  # and the position in the trail from which each had to cover the period


def new_timetable(graph: Graph, windows: Windows) -> Timetable:
    duration, demand = graph.problem.network.duration, graph.demand.T.copy()
    periods = int(graph.timing.finish(windows.last)[: graph.activities].max()) + 1
    available = np.pad(graph.available, ((0, 0), (0, 1)))[:, :periods].copy()
    # Fields are wide enough for every demand at once, so that an overload borrows from no neighbour.
    words = pack(available, graph.demand, demand.sum(axis=1), WORD_BITS)
    resource, activity = np.nonzero(demand)
    users = Groups.by_key(resource, activity, len(demand))
    scratch = (np.zeros(size, np.int64) for size in (periods, periods, graph.activities, graph.activities))
    shifts = None
    if graph.calendars:
        used, row = np.unique(graph.problem.network.calendar * demand.any(axis=0), return_inverse=True)
        working = graph.calendars.time.works(periods)[used].astype(np.int64)
        shifts = Shifts(row, working, np.zeros_like(working))
    return Timetable(duration, graph.calendars, shifts, demand, users, available, words, *scratch)


@inlined
def _finish(table: Timetable, i: int, start: int) -> int:
    return finish_of(table.calendars, i, start, table.duration[i])


@inlined
def _first_covering(table: Timetable, i: int, period: int) -> int:
    """The first start from which an activity has not finished before a period."""
    return last_start_for(table.calendars, i, period, table.duration[i]) + 1


@inlined
def _build_profile_by_shift(store: Store, table: Timetable, shifts: Shifts, word: int) -> int:
    free, amounts, intact = table.free, table.words.amounts[word], -1
    for i, row in enumerate(shifts.of_activity):
        part_start = -store.sides[2 * i + 1].bound
        shifts.load_change[row, part_start] += amounts[i]
        shifts.load_change[row, max(part_start, _finish(table, i, store.sides[2 * i].bound))] -= amounts[i]
    for period in range(len(free)):
        free[period] = table.words.unused[word, period]
    for row in range(len(shifts.works)):
        load = 0
        for period in range(len(free)):
            load += shifts.load_change[row, period]
            free[period] -= load * shifts.works[row, period]
            shifts.load_change[row, period] = 0
    for period in range(len(free)):
        intact &= free[period]
    return table.words.guards[word] & ~intact


@inlined
def _build_profile(store: Store, table: Timetable, shifts: Shifts | None, word: int) -> int:
    """Set ``free`` to what the compulsory parts leave. Returns the guards of the overloaded resources."""
    if shifts is not None:
        return _build_profile_by_shift(store, table, shifts, word)
    free, amounts, unused = table.free, table.words.amounts[word], table.words.unused[word]
    for i, duration in enumerate(table.duration):
        part_start = -store.sides[2 * i + 1].bound
        table.load_change[part_start] += amounts[i]
        table.load_change[max(part_start, store.sides[2 * i].bound + duration)] -= amounts[i]
    load, intact = 0, -1
    for period in range(len(free)):
        load += table.load_change[period]
        free[period], table.load_change[period] = unused[period] - load, 0
        intact &= free[period]
    return table.words.guards[word] & ~intact


@inlined
def propagate_timetable(store: Store, table: Timetable, word: int) -> bool:
    """Move starts away from the periods without room, for one word. Returns False at a conflict."""
    overloaded = _build_profile(store, table, table.shifts, word)
    free, guard, calendars = table.free, table.words.guards[word], table.calendars
    for i in range(len(table.duration)):
        first, last, amount = (
            store.sides[2 * i].bound,
            -store.sides[2 * i + 1].bound,
            table.words.amounts[word, i],
        )
        part_start, part_end = last, _finish(table, i, first)
        if overloaded:
            # Taking an activity out of its own compulsory part crosses its bounds, which is the conflict.
            for period in range(part_start, part_end):
                if ~free[period] & table.words.used[word, i] and works(calendars, i, period):
                    return tighten(store, 2 * i, period + 1, RESOURCE, period)
        elif amount and first < last:
            # Raise the earliest start past each full period that it would cover.
            period = min(part_start, part_end) - 1
            while period >= first:
                is_full = (free[period] - amount) & guard != guard
                if is_full and not part_start <= period < part_end and works(calendars, i, period):
                    first = period + 1
                    if not tighten(store, 2 * i, first, RESOURCE, period):
                        return False
                    period = _finish(table, i, first)
                period -= 1
            # And lower the latest start likewise.
            period = max(part_start, part_end)
            while period < _finish(table, i, last):
                is_full = (free[period] - amount) & guard != guard
                if is_full and not part_start <= period < part_end and works(calendars, i, period):
                    last = _first_covering(table, i, period) - 1
                    if not tighten(store, 2 * i + 1, -last, RESOURCE, period):
                        return False
                    period = last - 1
                period += 1
    return True


@inlined
def _list_covering(store: Store, table: Timetable, position: int, resource: int) -> tuple[int, int]:
    """List the others whose compulsory parts used a resource in the period of a trail entry.

    Returns their count, and by how much they and the moved activity exceed the capacity.
    """
    moved, period = store.trail[position].side >> 1, store.trail[position].cause
    count, excess = 0, table.demand[resource, moved] - table.available[resource, period]
    for i in table.users.items[table.users.first[resource] : table.users.first[resource + 1]]:
        if not works(table.calendars, i, period):
            continue
        since = _first_covering(table, i, period)
        if store.sides[2 * i].bound >= since and store.sides[2 * i + 1].bound >= -period and i != moved:
            known_at = max(position_of(store, 2 * i, since), position_of(store, 2 * i + 1, -period))
            if known_at < position:
                table.covering[count], table.known_at[count] = i, known_at
                count, excess = count + 1, excess + table.demand[resource, i]
    return count, excess


@inlined
def explain_timetable(store: Store, table: Timetable, position: int, reason: Ints) -> int:
    """The moved activity would have covered a period that the compulsory parts of others filled."""
    side, period = store.trail[position].side, store.trail[position].cause
    resource, count, excess = -1, 0, 0
    while excess <= 0:
        resource += 1
        if table.demand[resource, side >> 1]:
            count, excess = _list_covering(store, table, position, resource)
    while True:
        # Drop the activities that the overload does not need, the most recent first.
        dropped = -1
        for k in range(count):
            is_later = dropped < 0 or table.known_at[k] > table.known_at[dropped]
            if is_later and table.demand[resource, table.covering[k]] < excess:
                dropped = k
        if dropped < 0:
            break
        count, excess = count - 1, excess - table.demand[resource, table.covering[dropped]]
        table.covering[dropped], table.known_at[dropped] = table.covering[count], table.known_at[count]
    reason[0] = literal(side, -period if side & 1 else _first_covering(table, side >> 1, period))
    for k in range(count):
        i = table.covering[k]
        reason[2 * k + 1] = literal(2 * i, _first_covering(table, i, period))
        reason[2 * k + 2] = literal(2 * i + 1, -period)
    return 2 * count + 1
