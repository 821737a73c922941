"""A contract as tables of present value by period. Solvers know no more of it than this."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Floats, Groups, Ints
from milepay.instances.data.timeline import Moments
from milepay.instances.money.charges import Cash
from milepay.instances.money.contract import Contract
from milepay.instances.money.items import AT_START, SPREAD, CashItems, Itemisation

Weigh = Callable[[Moments], Floats]


class WorkingDays(NamedTuple):
    """The days that a spread item is shared among, where there are several calendars."""

    calendar: Ints  # by activity
    before: Ints  # calendar × time: its working periods before then


class Values(NamedTuple):
    """The NPV of a schedule is ``constant``, plus for each item of an activity and for each event::

        amount * tables[table], as read at the activity's start and finish
        event_value[e, latest finish among the members of e]

    The events are the milestones in file order, then the project's finish if money depends on it.
    Those of the running costs come last; see ``running_events``.
    The row of a spread item holds running sums. No table need be monotone.
    Kernels read the items through ``runtime.valuing``.
    """

    constant: float
    items: CashItems
    tables: Floats  # row × time
    cost: Floats  # all that each activity spends, undiscounted; nothing once it has started
    earned: Floats  # and all that it is paid
    event_value: Floats  # event × time
    members: Groups
    now: int
    has_spread: bool  # lets kernels skip what most contracts lack
    days: WorkingDays | None = None

    def of_activity(self, activity: int | Ints, starts: Ints, duration: int | Ints) -> Floats:
        """What an activity adds to the NPV at each of ``starts``. Give one activity, or one per start.

        The ``duration`` is the time until the finish, with any days off.
        """
        total = np.zeros(starts.shape)
        for amount, table, reading in zip(*(column[activity].T for column in self.items), strict=True):
            unit = self.tables[table, starts + (reading != AT_START) * duration]
            if (is_spread := reading == SPREAD).any():
                first, finishes = np.maximum(starts, self.now), starts + duration
                days = finishes - first
                if self.days is not None:
                    calendar, before = self.days.calendar[activity], self.days.before
                    days = before[calendar, finishes] - before[calendar, np.minimum(first, finishes)]
                mean = (unit - self.tables[table, np.minimum(first, finishes)]) / np.maximum(days, 1)
                unit = np.where(
                    is_spread, np.where(days > 0, mean, self.tables[table + is_spread, finishes]), unit
                )
            total += amount * unit
        return total

    def ceiling(self) -> float:
        """The crudest bound: every amount at its best time, whatever the constraints."""
        amount, table, reading = self.items
        most, least = self.tables.max(axis=1), self.tables.min(axis=1)
        for row in np.unique(table[reading == SPREAD]):
            units = np.append(np.diff(self.tables[row]), self.tables[row + 1])
            most[row], least[row] = units.max(), units.min()
        best = np.where(amount > 0, most[table], least[table])
        return float(self.constant + (amount * best).sum() + self.event_value.max(axis=1).sum())


def tabulate(contract: Contract, horizon: int, weigh: Weigh | None = None) -> Values:
    """Tabulate the contract for all times from 0 to ``horizon``.

    ``weigh`` says what a unit of money counts for at each moment. By default, that is its present value.
    """
    times, actuals = np.arange(horizon + 1), contract.actuals
    weigh = weigh or contract.timeline.factors

    def worth(cash: Iterable[Cash]) -> Floats:
        return np.sum([part.amounts * weigh(part.moments) for part in cash], axis=0)

    def possible(members: Ints) -> Ints:
        """The times, each moved to the nearest at which an event can happen. This keeps its table smooth."""
        first = min(actuals.finish[members].max(), actuals.now + 1)  # work in progress may end early
        return np.full_like(times, first) if actuals.done[members].all() else np.maximum(times, first)

    everything = np.arange(len(contract.costs))
    finish = possible(everything)
    earlier, amount = contract.instalments(finish)
    most = int(earlier.max())
    of_finish = np.zeros(horizon + 1) + worth(contract.on_finish(finish))
    of_finish += amount * _running_total(worth(contract.on_intervals(most, 1.0)))[earlier]
    of_finish += _running_total(worth([contract.overhead(int(finish[-1]))]))[finish]

    members = [contract.members.group(number) for number in range(len(contract.milestones))]
    of_events = [
        worth(contract.on_milestone(milestone, possible(group)))
        for milestone, group in zip(contract.milestones, members, strict=True)
    ]
    if of_finish.any() or contract.running or not of_events:
        of_events.append(of_finish)
        members.append(everything)

    of_starts = {i: values.take(times, mode="clip") for i, values in contract.start_values.items()}
    for i, row in _of_curves(contract, times, weigh):
        of_starts[i] = of_starts.get(i, 0) + row
    for running in contract.running:
        of_events.append(until := running.worth_until(horizon, weigh))
        if (leader := running.leader) is not None:
            of_starts[leader] = of_starts.get(leader, 0) - until
            of_events.append(np.zeros(horizon + 1))
    members += running_events(contract)

    itemised = Itemisation(contract, times)
    rows = [
        worth(unit) if works is None else _running_total(worth(unit) * works)[:-1]
        for unit, works in itemised.rows
    ]
    items, working = itemised.items, None
    if of_starts:
        items = CashItems._make(np.pad(column, ((0, 0), (0, 1))) for column in items)
        valued = list(of_starts)
        items.amount[valued, -1], items.table[valued, -1] = 1, len(rows) + np.arange(len(valued))
        rows += of_starts.values()
    if (time := contract.timeline.working_time) is not None:
        working = WorkingDays(
            actuals.calendar, np.cumsum(np.pad(time.works(horizon), ((0, 0), (1, 0))), axis=1)
        )
    return Values(
        constant=sum(float(worth([cash]).sum()) for cash in contract.fixed)
        + sum(float(worth(cash).sum()) for cash in itemised.past),
        items=items,
        days=working,
        tables=np.array(rows),
        cost=contract.spending.ahead * ~actuals.started,
        earned=contract.earned,
        event_value=np.array(of_events),
        members=Groups.of([group.tolist() for group in members]),
        now=actuals.now,
        has_spread=bool((itemised.items.reading == SPREAD).any()),
    )


def running_events(contract: Contract) -> list[Ints]:
    """The members of the events of each running cost: its work, and then its leader alone, if it has one.

    The leader's event has no value. It is there for the cash table, whose items cannot run from a start.
    """
    return [
        members
        for running in contract.running
        for members in (running.members, *([] if running.leader is None else [np.array([running.leader])]))
    ]


def _of_curves(contract: Contract, times: Ints, weigh: Weigh) -> Iterator[tuple[int, Floats]]:
    """What each activity's costs on curves are worth, for each start."""
    timeline, calendars = contract.timeline, contract.actuals.calendar
    for rule, amounts in contract.spending.curves:
        numbers, units = np.arange(len(times) + max(map(len, amounts.values()))), {}
        for calendar in np.unique(calendars[list(amounts)]).tolist():
            days = timeline.working_days(calendar, 0, numbers)
            units[calendar] = weigh(rule.paid_for_days(timeline, days)), np.searchsorted(days, times)
        for i, daily in amounts.items():
            unit, first = units[calendars[i]]
            yield i, -np.correlate(unit, daily)[first]


def _running_total(values: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(values)])
