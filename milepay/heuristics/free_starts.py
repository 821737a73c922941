"""How far each activity can move from its start without losing money, read off the value tables."""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Floats, Ints
from milepay.instances.compiled.problem import Problem
from milepay.instances.money.items import AT_START, SPREAD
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


def narrow_to_items(free: FreeStarts, values: Values, starts: Ints, duration: Ints) -> None:
    """Keep each amount of an activity within the flat stretch of its table: its month, if paid monthly."""
    amount, table, reading = values.items
    activity, item = np.nonzero(amount * (free.first < free.last)[:, None])
    row, how, periods = table[activity, item], reading[activity, item], duration[activity]
    is_spread = (how == SPREAD) & (periods > 0)
    row = row + ((how == SPREAD) & ~is_spread)
    read_at = starts[activity] + np.where((how == AT_START) | is_spread, 0, periods)
    for number in np.unique(row).tolist():
        own, entries = row == number, values.tables[number]
        spread, noise = is_spread[own], _noise(entries)
        # A row of running sums holds the worth of each day in its differences.
        stretch = _stretches(np.diff(entries) if spread.any() else entries, noise)
        at, further_days = read_at[own], (periods[own] - 1) * spread
        earlier = at - np.searchsorted(stretch, stretch[at])
        later = np.searchsorted(stretch, stretch[at], "right") - 1 - at - further_days
        is_within_one, movers = later >= 0, activity[own]
        np.maximum.at(free.first, movers, starts[movers] - earlier * is_within_one)
        np.minimum.at(free.last, movers, starts[movers] + later * is_within_one)


def narrow_to_events(
    free: FreeStarts, values: Values, starts: Ints, duration: Ints, wanted: Ints, *, may_gain: bool
) -> None:
    """Keep each event where it is worth the same, or with ``may_gain`` no less."""
    for event, worth in enumerate(values.event_value):
        members = values.members.group(event)
        periods = duration[members]
        finishes = starts[members] + periods
        reached = int(finishes.max())
        change = worth - worth[reached]
        barred = np.flatnonzero((-change if may_gain else np.abs(change)) > _noise(worth))
        first = barred[barred < reached].max(initial=-1) + 1
        last = barred[barred > reached].min(initial=len(worth)) - 1
        free.last[members] = np.minimum(free.last[members], last - periods)
        # One member must hold the event back: the one that would rather be late anyway.
        liked = wanted[members].clip(free.first[members], free.last[members]) + periods
        holder = members[np.where(finishes >= first, liked, -1).argmax()]
        free.first[holder] = max(free.first[holder], first - duration[holder])


def _noise(entries: Floats) -> float:
    return ULPS * float(np.spacing(np.abs(entries).max()))


def _stretches(entries: Floats, noise: float) -> Ints:
    """Number the stretches of equal entries, and give each entry the number of its own."""
    return np.cumsum(np.abs(np.diff(entries, prepend=entries[0])) > noise)
