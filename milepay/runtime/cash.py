"""How kernels read a ``CashTable``: they add up the net cash that moves at each checkpoint."""

from milepay.instances.arrays import Floats
from milepay.instances.money.cash_table import CashTable
from milepay.instances.money.items import AT_FINISH, SPREAD
from milepay.runtime.jit import called, inlined


@inlined
def _pay(table: CashTable, channel: int, begin: int, end: int, rate: float, flow: Floats) -> None:
    """Add ``rate`` for each period from ``begin`` until ``end``, at the checkpoints that pay for them."""
    while begin < end:
        until = min(table.paid_alike_until[channel, begin], end)
        flow[table.paid_at[channel, begin]] += rate * (
            table.counted[channel, until] - table.counted[channel, begin]
        )
        begin = until


@called
def add_activity(table: CashTable, activity: int, start: int, finish: int, sign: float, flow: Floats) -> None:
    """Add an activity's cash to ``flow``, or with a ``sign`` of -1 take it out. Times must be tabulated."""
    items = table.items
    for item in range(items.amount.shape[1]):
        channel, reading = items.table[activity, item], items.reading[activity, item]
        begin = finish if reading == AT_FINISH else start
        end = begin + 1
        if reading == SPREAD:
            begin, end = max(start, table.now), finish
            if end <= begin:
                channel, begin, end = channel + 1, finish, finish + 1
        days = max(table.counted[channel, end] - table.counted[channel, begin], 1)
        _pay(table, channel, begin, end, sign * items.amount[activity, item] / days, flow)


@called
def add_event(table: CashTable, event: int, time: int, flow: Floats) -> None:
    """Add the cash that an event sets off."""
    events = table.events
    for item in range(events.first[event], events.first[event + 1]):
        begin, end = events.begin[item, time], events.end[item, time]
        _pay(table, events.channel[item], begin, end, events.rate[item, time], flow)
