"""The constraints. Where an amount must be rounded, that favours a schedule, so no proof is false."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model

from milepay.instances.arrays import Ints
from milepay.instances.compiled.network import Outage
from milepay.instances.data.working_time import EVERY_PERIOD
from milepay.models.cash_rows import Block, CashRows, cash_rows
from milepay.models.cpsat.params import PARAMS
from milepay.models.cpsat.variables import Variables, weighted_sum


def add_links(variables: Variables) -> None:
    graph, ends = variables.graph, (variables.times, variables.finishes)
    links, time = np.column_stack(graph.problem.network.all_links), graph.timing.working_time
    for before, after, lag, from_finish, to_finish, calendar in links.tolist():
        if time is None or calendar == EVERY_PERIOD:
            variables.model.add(ends[to_finish][after] >= ends[from_finish][before] + lag)
            continue
        for mode in variables.modes[before]:
            starts = variables.starts(mode)
            since = graph.timing.finish(starts, mode) if from_finish else starts
            variables.at_least(ends[to_finish][after], mode, time.after(calendar, since, lag))


def add_events(variables: Variables) -> None:
    """Each event comes with the last finish of its members."""
    graph = variables.graph
    for event in graph.events:
        members = graph.links.before[graph.links.after == event].tolist()
        variables.model.add_max_equality(variables.times[event], [variables.finishes[i] for i in members])


def add_resource(variables: Variables, resource: int) -> None:
    table = variables.graph.problem.modes
    if resource in table.nonrenewables:
        column = table.nonrenewables.index(resource)
        _add_total(variables, table.consumption[:, column], int(table.totals[column]))
        return
    network = table.network
    outages = (outage for outage in network.outages if outage.resource == resource)
    add_cumulative(variables, network.demand[:, resource], int(network.capacity[resource]), outages)


def add_cumulative(variables: Variables, demand: Ints, capacity: int, outages: Iterable[Outage] = ()) -> None:
    graph = variables.graph
    end, users = (
        int(graph.timing.finish(variables.windows.last).max()),
        [m for m in variables.intervals if demand[m]],
    )
    if graph.calendars is None:
        _add_cumulative(variables, users, demand, capacity, (o[1:] for o in outages), end)
        return
    available = np.full(end, capacity)
    for _, start, finish, units in outages:
        available[start:finish] -= units
    # Paused work holds nothing. So each set of calendars that work together gets a constraint on its own
    # activities. In the other periods that constraint gives way, with a full capacity for each calendar.
    calendars = np.unique(graph.timing.calendar[users])
    works = graph.calendars.time.works(end)[calendars].T
    for pattern in np.unique(works[works.any(axis=1)], axis=0):
        at_work = [mode for mode in users if graph.timing.calendar[mode] in calendars[pattern]]
        ample = capacity * int(pattern.sum())
        taken = np.where((works == pattern).all(axis=1), ample - available, 0)
        cuts = np.flatnonzero(np.diff(taken, prepend=0, append=0)).tolist()
        blocks = ((start, finish, int(taken[start])) for start, finish in pairwise(cuts) if taken[start])
        _add_cumulative(variables, at_work, demand, ample, blocks, end)


def _add_cumulative(
    variables: Variables,
    modes: list[int],
    demand: Ints,
    capacity: int,
    blocks: Iterable[tuple[int, int, int]],
    end: int,
) -> None:
    """Each of the ``blocks`` takes some units from a start until a finish."""
    model, needs = variables.model, [(variables.intervals[mode], int(demand[mode])) for mode in modes]
    needs += [
        (model.new_fixed_size_interval_var(start, min(finish, end) - start, ""), units)
        for start, finish, units in blocks
        if start < end
    ]
    model.add_cumulative([interval for interval, _ in needs], [units for _, units in needs], capacity)


def _add_total(variables: Variables, spent: Ints, total: int) -> None:
    total -= sum(int(spent[mode]) for mode in variables.intervals if mode not in variables.chosen)
    spent = spent[list(variables.chosen)]
    unit = int(np.gcd.reduce(spent)) or 1
    unit *= int(spent.sum()) // unit // PARAMS.largest_sum + 1
    variables.model.add(
        weighted_sum(list(variables.chosen.values()), (spent // unit).tolist()) <= total // unit
    )


def add_credit_limit(variables: Variables, overdraft: cp_model.IntVar | int = 0) -> float:
    """Keep the credit limit, raised by an ``overdraft``. Returns the overdraft's units per unit of money."""
    rows = _coarsened(cash_rows(variables.graph, variables.windows, PARAMS.most_cash_cells))
    terms: list[tuple[list[cp_model.IntVar], list[int]]] = [([], []) for _ in rows.room]
    for mode, (first_row, cash) in enumerate(rows.blocks):
        for column in np.flatnonzero(cash.any(axis=0)).tolist():
            booleans, weights = variables.lookup(mode, cash[:, column])
            terms[first_row + column][0].extend(booleans)
            terms[first_row + column][1].extend(weights)
    for room, (booleans, weights) in zip(rows.room.tolist(), terms, strict=True):
        variables.model.add(weighted_sum(booleans, weights) + overdraft >= -room)
    return rows.scale


def _coarsened(rows: CashRows) -> CashRows:
    """The rows in units that are safe for CP-SAT. Cash is rounded up."""
    sums = np.zeros_like(rows.room)
    for first_row, cash in rows.blocks:
        sums[first_row : first_row + cash.shape[1]] += np.abs(np.diff(cash, axis=0, prepend=0)).sum(axis=0)
    unit = int(max(sums.max(initial=0), np.abs(rows.room).max(initial=0))) // PARAMS.largest_sum + 1
    blocks = [Block(first_row, -(-cash // unit)) for first_row, cash in rows.blocks]
    return CashRows(-(-rows.room // unit), blocks, rows.scale / unit)


def strengthen_relaxation(variables: Variables) -> None:
    """Let the linear relaxation feel the links in the order literals, which carry the money.

    With fixed durations each link is repeated as clauses between them. With a choice of modes that would
    take too many, so each time is stated as the sum of its literals.
    """
    model, graph, first = variables.model, variables.graph, variables.first
    if not graph.problem.has_choice:
        for before, after, gap in np.column_stack(graph.arcs).tolist():
            slack = first[after] - gap - first[before]
            binding = variables.later(before)[max(slack, 0) :], variables.later(after)[max(-slack, 0) :]
            for late_before, late_after in zip(*binding, strict=False):
                model.add_implication(late_before, late_after)
        return
    for time, modes in zip(variables.times, variables.modes, strict=True):
        if all(mode in variables.literals for mode in modes):
            steps = [step for mode in modes for step in variables.later(mode)]
            model.add(
                time
                == sum(first[m] * variables.chosen.get(m, 1) for m in modes) + cp_model.LinearExpr.sum(steps)
            )
