"""A contract as tables of undiscounted cash by time. Solvers know no more of a credit limit than this.

The balance can only be at its lowest on the eve of some income. So the days from one possible income
until the next are one *checkpoint*, at whose end the balance is tested. Checkpoint 0 is all that lies
before the status date. A *channel* says, for money that arises in each period, which checkpoint pays it.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np

from milepay.instances import limits
from milepay.instances.arrays import Floats, Groups, Ints
from milepay.instances.data.timeline import Moments, Timeline
from milepay.instances.errors import InputError
from milepay.instances.money.charges import Cash, Rule
from milepay.instances.money.contract import Contract
from milepay.instances.money.items import AT_FINISH, AT_START, SPREAD, CashItems, Itemisation
from milepay.instances.money.running import Running


class EventItems(NamedTuple):
    """At a time of its event, an item brings ``rate`` for each period from ``begin`` until ``end``."""

    first: Ints  # the first item of each event
    channel: Ints  # by item
    rate: Floats  # item × time
    begin: Ints
    end: Ints


class CashTable(NamedTuple):
    """The nodes are the activities, and then the events of ``Values``. Kernels use ``runtime.cash``.

    ``items`` are read as those of ``Values`` are, with a channel for each row.
    """

    fixed: Floats  # by checkpoint: the cash that no schedule changes
    items: CashItems
    events: EventItems
    paid_at: Ints  # channel × period; it never falls with the period
    paid_alike_until: Ints  # the next period that is paid at another checkpoint
    counted: Ints  # channel × time: the periods before it in which money arises, which are its working days
    now: int

    @property
    def turnover(self) -> float:
        """The most cash that can move, in and out."""
        of_events = np.abs(self.events.rate * (self.events.end - self.events.begin)).max(axis=1)
        return float(np.abs(self.fixed).sum() + np.abs(self.items.amount).sum() + of_events.sum())

    def paid_by(self, node: int, times: Ints, finishes: Ints, checkpoints: Ints) -> Floats:
        """All that a node has brought in by each checkpoint, for each of its times: time × checkpoint.

        An event has no use for the ``finishes`` that go with the times.
        """
        total = np.zeros((len(times), len(checkpoints)))
        for channel, rate, begin, end in self._spells(node, times, finishes):
            paid_until = np.searchsorted(self.paid_at[channel], checkpoints, "right")
            paid, counted = np.minimum(paid_until, end[:, None]), self.counted[channel]
            total += rate[:, None] * (counted[paid] - counted[begin, None]).clip(0)
        return total

    def spans(self, first: Ints, last_finish: Ints) -> Ints:
        """For each node, the first checkpoint with its cash, and the first that no time of it can change."""
        size, count, (amount, channel, reading) = len(last_finish), len(self.fixed), self.items
        soonest = self.paid_at[channel, first[:size, None]]
        latest = self.paid_at[channel, last_finish[:, None]]
        soonest = np.minimum(soonest, self.paid_at[channel + (reading == SPREAD), first[:size, None]])
        end = latest.max(axis=1, where=amount != 0, initial=0)
        spans = np.full((len(first), 2), count)
        spans[:size] = np.column_stack([np.where(amount != 0, soonest, end[:, None]).min(axis=1), end])
        node = size + Groups(self.events.first, self.events.channel).keys()
        begins = self.events.begin[np.arange(len(node)), first[node]]
        np.minimum.at(spans[:, 0], node, self.paid_at[self.events.channel, begins])
        return spans

    def _spells(self, node: int, times: Ints, finishes: Ints) -> Iterator[tuple[int, Floats, Ints, Ints]]:
        """Each item of a node as its channel, and by time its rate, its first period and its end."""
        if (event := node - len(self.items.amount)) >= 0:
            first, channels, *tables = self.events
            for item in range(*first[event:][:2]):
                yield channels[item], *(table[item, times] for table in tables)
            return
        for amount, channel, reading in zip(*(column[node].tolist() for column in self.items), strict=True):
            begin = finishes if reading == AT_FINISH else times
            end = begin + 1
            if reading == SPREAD:
                begin, end = np.maximum(times, self.now), finishes
                if end[-1] <= begin[-1]:
                    channel, begin, end = channel + 1, finishes, finishes + 1
            if amount:
                yield (
                    channel,
                    amount / np.maximum(self.counted[channel, end] - self.counted[channel, begin], 1),
                    begin,
                    end,
                )


def tabulate_cash(
    contract: Contract, horizon: int, earliest: Ints, paying: Iterable[Rule], durations: Ints | None = None
) -> CashTable:
    """Tabulate the cash for all times from 0 to ``horizon``, given the ``earliest`` time of each event.

    Under the ``paying`` rules, work can bring money in. All modes get the same, and so share the checkpoints.
    The event of a running cost's leader is its finish where there are ``durations``, and else its start.
    """
    book = _Book(contract, np.arange(horizon + 1))
    book.add_fixed(contract.fixed)
    items = book.with_curves(book.activity_items())
    book.add_paydays(paying)
    of_events = [book.points(contract.on_milestone(m, book.times)) for m in contract.milestones]
    if len(earliest) > len(of_events):
        of_events.append(book.of_finish())
    else:  # what the finish sets off is past, if there is any
        book.settle(book.of_finish(), min(int(contract.actuals.finish.max()), horizon))
    for event_items, time in zip(of_events, earliest.tolist(), strict=False):
        for channel, rate, begin, end in event_items:
            gains = time + np.flatnonzero(rate[time:] > 0)
            if len(gains):
                book.income_days.append(book.channels[channel][begin[gains[0]] : end[gains[-1]]])
    for (
        running
    ) in contract.running:  # only their net cash is real, so the ``paying`` rules have their paydays
        of_events += book.of_running(running, durations)

    status = status_day(contract.timeline)
    opening_days = np.unique(np.maximum(np.concatenate([[status], *book.income_days]), status))
    paid_at = np.searchsorted(opening_days, book.channels, "right")
    days, amounts = map(np.concatenate, zip(*book.fixed, strict=True))
    columns = zip(*(item for event in of_events for item in event), strict=True)
    fixed = np.bincount(np.searchsorted(opening_days, days, "right"), amounts, len(opening_days) + 1)
    return CashTable(
        fixed=fixed.astype(np.float64),
        items=items,
        events=EventItems(np.cumsum([0, *map(len, of_events)]), *map(np.array, columns)),
        paid_at=paid_at,
        paid_alike_until=np.array([np.searchsorted(row, row, "right") for row in paid_at]),
        counted=np.cumsum(np.pad(book.arises, ((0, 0), (1, 0))), axis=1),
        now=contract.actuals.now,
    )


def status_day(timeline: Timeline) -> int:
    """The number of the status date, or else of the project's first day."""
    return timeline.now if timeline.today is None else int(np.datetime64(timeline.today).astype(np.int64))


_EventItem = tuple[int, Floats, Ints, Ints]  # the columns of ``EventItems``, for one item


class _Book:
    """Gathers the channels by day, before the checkpoints are known."""

    def __init__(self, contract: Contract, times: Ints) -> None:
        self.contract, self.times = contract, times
        self.channels: list[Ints] = []
        self.arises: list[Ints] = []  # by channel: 1 for each period in which its money arises
        self.fixed: list[tuple[Ints, Floats]] = []  # days and amounts
        self.income_days: list[Ints] = []

    def channel(self, moments: Moments, works: Ints | None = None) -> int:
        days = moments.numbers
        self.arises.append(np.ones_like(self.times) if works is None else works)
        self.channels.append(np.pad(days, (0, len(self.times) - len(days)), "edge"))
        return len(self.channels) - 1

    def add_fixed(self, parts: Iterable[Cash]) -> None:
        for cash in parts:
            self.fixed.append((days := cash.moments.numbers, cash.amounts))
            self.income_days.append(days[cash.amounts > 0])

    def settle(self, items: list[_EventItem], time: int) -> None:
        for channel, rate, begin, end in items:
            days = self.channels[channel][begin[time] : end[time]]
            self.fixed.append((days, rate[time] * self.arises[channel][begin[time] : end[time]]))
            self.income_days.append(days)

    def activity_items(self) -> CashItems:
        """The items of the activities, net of what is taken off them. Their rows are the first channels."""
        itemised = Itemisation(self.contract, self.times)
        for cash in itemised.past:
            self.add_fixed(cash)
        for unit, works in itemised.rows:
            self.channel(unit[0].moments, works)
        net = np.array([sum(cash.amounts[0] for cash in unit) for unit, _ in itemised.rows])
        return itemised.items._replace(amount=net[itemised.items.table] * itemised.items.amount)

    def with_curves(self, items: CashItems) -> CashItems:
        """Add an item for each day of a curve, with a channel for that day's number."""
        contract, timeline, width = self.contract, self.contract.timeline, items.amount.shape[1]
        channels: dict[tuple[Rule, int, int], int] = {}
        added: dict[int, list[tuple[float, int, int]]] = {}
        for rule, amounts in contract.spending.curves:
            for i, daily in amounts.items():
                calendar = int(contract.actuals.calendar[i])
                for number in np.flatnonzero(daily).tolist():
                    if (key := (rule, calendar, number)) not in channels:
                        days = timeline.working_days(calendar, self.times, number)
                        channels[key] = self.channel(rule.paid_for_days(timeline, days))
                        _refuse_large(len(channels) * len(self.times))
                    added.setdefault(i, []).append((-daily[number], channels[key], AT_START))
        most = max(map(len, added.values()), default=0)
        _refuse_large(most * len(items.amount))
        items = CashItems._make(np.pad(column, ((0, 0), (0, most))) for column in items)
        for i, entries in added.items():
            for column, values in zip(items, zip(*entries, strict=True), strict=True):
                column[i, width : width + len(entries)] = values
        return items

    def of_running(self, running: Running, durations: Ints | None) -> Iterator[list[_EventItem]]:
        """Its events: all that runs until its last finish, and the return of that before its first start."""
        timeline, times = self.contract.timeline, self.times
        works = np.diff(timeline.own_days(np.arange(len(times) + 1)))
        daily = list(running.on_days(times)) or [Cash("cost", np.zeros(len(times)), timeline.starting(times))]
        rates = [(self.channel(cash.moments, works), cash.amounts) for cash in daily]
        now = np.full_like(times, min(timeline.now, len(times) - 1))
        yield [(channel, rate, now, np.maximum(times, now)) for channel, rate in rates]
        if (leader := running.leader) is not None:
            if durations is not None and durations[leader]:
                times = timeline.working_days(
                    self.contract.actuals.calendar[leader], times, -durations[leader]
                )
            yield [(channel, -rate, now, np.maximum(times, now)) for channel, rate in rates]

    def add_paydays(self, rules: Iterable[Rule]) -> None:
        """Add every day on which money that comes in under the rules can be paid."""
        timeline, times = self.contract.timeline, self.times
        not_before: list[int | Ints] = [0, timeline.now, *[times] * (timeline.working_time is not None)]
        for rule in rules:
            finishes = (rule.paid_for_finishes(timeline, times, t) for t in not_before)
            self.income_days += [paid.numbers for paid in (rule.paid_for_days(timeline, times), *finishes)]

    def points(self, parts: Iterable[Cash]) -> list[_EventItem]:
        """Cash that an event sets off once. Amounts that move together make one item."""
        items = []
        for _, group in groupby(parts, lambda cash: id(cash.moments)):
            together = list(group)
            net = np.sum([cash.amounts for cash in together], axis=0)
            items.append((self.channel(together[0].moments), net, self.times, self.times + 1))
        return items

    def of_finish(self) -> list[_EventItem]:
        """All that depends on the project's finish: also the overhead and the instalments before it."""
        contract, times, from_start = self.contract, self.times, np.zeros_like(self.times)
        overhead = contract.overhead(len(times))
        items = self.points(list(contract.on_finish(times)))
        channel = self.channel(
            overhead.moments, np.diff(contract.timeline.own_days(np.arange(len(times) + 1)))
        )
        items.append((channel, np.full(len(times), -float(contract.terms.overhead)), from_start, times))
        earlier, amount = contract.instalments(times)
        if most := int(earlier.max()):
            unit = list(contract.on_intervals(most, 1.0))
            net = sum(cash.amounts[0] for cash in unit)
            items.append((self.channel(unit[0].moments), net * amount, from_start, earlier))
        return items


def _refuse_large(cells: int) -> None:
    if cells > limits.TABLE_CELLS:
        raise InputError(
            "the costs on curves cover too many days to follow their cash, as a credit limit needs. "
            "Spread the longest of them evenly."
        )
