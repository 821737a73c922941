"""How kernels read the items of the value tables. ``Values.of_activity`` does the same on arrays."""

from milepay.instances.money.items import AT_START, SPREAD
from milepay.instances.money.values import Values, WorkingDays
from milepay.runtime.jit import inlined


@inlined
def activity_value(values: Values, activity: int, start: int, finish: int) -> float:
    """What an activity adds to the NPV. Both times must lie within the tables."""
    items, total, first = values.items, 0.0, max(start, values.now)
    if values.has_spread and finish > first:
        return _with_spread_items(values, activity, start, first, finish)
    for item in range(items.amount.shape[1]):
        row, reading = items.table[activity, item], items.reading[activity, item]
        if values.has_spread and reading == SPREAD:
            row += 1
        total += items.amount[activity, item] * values.tables[row, start if reading == AT_START else finish]
    return total


@inlined
def _with_spread_items(values: Values, activity: int, start: int, first: int, finish: int) -> float:
    """The value of an activity that has days left, from ``first`` until ``finish``."""
    items, once, over_all_days = values.items, 0.0, 0.0
    for item in range(items.amount.shape[1]):
        amount, row, reading = (
            items.amount[activity, item],
            items.table[activity, item],
            items.reading[activity, item],
        )
        if reading == SPREAD:
            over_all_days += amount * (values.tables[row, finish] - values.tables[row, first])
        else:
            once += amount * values.tables[row, start if reading == AT_START else finish]
    return once + over_all_days / _days_between(values.days, activity, first, finish)


@inlined
def _days_between(days: WorkingDays | None, activity: int, first: int, finish: int) -> int:
    if days is None:
        return finish - first
    return max(days.before[days.calendar[activity], finish] - days.before[days.calendar[activity], first], 1)
