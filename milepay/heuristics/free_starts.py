"""How far each activity can move from its start without losing money, read off the value tables."""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Floats, Ints
from milepay.instances.compiled.network import Network
from milepay.instances.compiled.problem import Problem
from milepay.instances.money.items import AT_FINISH, SPREAD
from milepay.instances.money.values import Values

ULPS = 8  # entries of a table that differ by no more units in the last place count as equal


class FreeStarts(NamedTuple):
    """With every start from its ``first`` to its ``last``, a schedule is worth as much as it was."""

    first: Ints
    last: Ints


def allowed_starts(problem: Problem, starts: Ints) -> FreeStarts:
    """The time windows, narrowed so that work that has started stays, and a deadline that is met stays so."""
    network, contract, started = problem.network, problem.contract, problem.actuals.started
    finishes, due = network.finish(starts), np.minimum(network.latest_finish, problem.horizon)
    for number, milestone in enumerate(contract.milestones):
        members, deadline = contract.members.group(number), contract.deadline(milestone)
        if deadline is not None and finishes[members].max() <= deadline:
            due[members] = np.minimum(due[members], deadline)
    return FreeStarts(
        np.where(started, starts, network.earliest_start), np.where(started, starts, network.start_for(due))
    )


def narrow_to_items(free: FreeStarts, values: Values, starts: Ints, network: Network) -> None:
    """Keep each amount of an activity within the flat stretch of its table: its month, if paid monthly."""
    amount, table, reading = values.items
    activity, item = np.nonzero(amount * (free.first < free.last)[:, None])
    row, how, finishes = table[activity, item], reading[activity, item], network.finish(starts)
    is_spread = (how == SPREAD) & (network.duration[activity] > 0)
    row = row + ((how == SPREAD) & ~is_spread)
    how = np.where((how == SPREAD) & ~is_spread, AT_FINISH, how)
    for number, reads in set(zip(row.tolist(), how.tolist(), strict=True)):
        movers = activity[(row == number) & (how == reads)]
        entries, noise = values.tables[number], _noise(values.tables[number])
        if reads == SPREAD:  # a row of running sums holds the worth of each day in its differences
            entries = np.diff(entries)
            if values.days is not None:  # a day off goes with the working day before it
                works = np.diff(values.days.before[values.days.calendar[movers[0]]])
                entries = entries[np.maximum.accumulate(np.arange(len(entries)) * works)]
        stretch, at = _stretches(entries, noise), (finishes if reads == AT_FINISH else starts)[movers]
        first, last = (
            np.searchsorted(stretch, stretch[at]),
            np.searchsorted(stretch, stretch[at], "right") - 1,
        )
        if reads == AT_FINISH:
            first, last = network.start_for(first - 1, movers) + 1, network.start_for(last, movers)
        elif reads == SPREAD:
            last = network.start_for(last + 1, movers)
        is_within_one = last >= starts[movers]
        np.maximum.at(free.first, movers, np.where(is_within_one, first, starts[movers]))
        np.minimum.at(free.last, movers, np.where(is_within_one, last, starts[movers]))


def narrow_to_events(
    free: FreeStarts, values: Values, starts: Ints, network: Network, wanted: Ints, *, may_gain: bool
) -> None:
    """Keep each event where it is worth the same, or with ``may_gain`` no less."""
    for event, worth in enumerate(values.event_value):
        members = values.members.group(event)
        finishes = network.finish(starts[members], members)
        reached = int(finishes.max())
        change = worth - worth[reached]
        barred = np.flatnonzero((-change if may_gain else np.abs(change)) > _noise(worth))
        first = barred[barred < reached].max(initial=-1) + 1
        last = barred[barred > reached].min(initial=len(worth)) - 1
        free.last[members] = np.minimum(free.last[members], network.start_for(last, members))
        # One member must hold the event back: the one that would rather be late anyway.
        liked = network.finish(wanted[members].clip(free.first[members], free.last[members]), members)
        holder = members[np.where(finishes >= first, liked, -1).argmax()]
        free.first[holder] = max(free.first[holder], int(network.start_for(first - 1, holder)) + 1)


def _noise(entries: Floats) -> float:
    return ULPS * float(np.spacing(np.abs(entries).max()))


def _stretches(entries: Floats, noise: float) -> Ints:
    """Number the stretches of equal entries, and give each entry the number of its own."""
    return np.cumsum(np.abs(np.diff(entries, prepend=entries[0])) > noise)
