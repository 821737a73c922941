"""What a schedule is worth, read off the value tables, and how far it overruns its time windows.

For a schedule within the horizon, ``worth`` equals the evaluator's NPV up to rounding. It only steers a
search: the run values every schedule that it keeps with the evaluator.
"""

from milepay.heuristics.decoding.ends import allowed_by, finish_of
from milepay.heuristics.decoding.layout import DUE, OWNER, RELEASE, Direction
from milepay.instances.arrays import Ints
from milepay.instances.money.values import Values
from milepay.runtime.jit import inlined, kernel
from milepay.runtime.valuing import activity_value


@inlined
def reached(forward: Direction, values: Values, starts: Ints, event: int) -> int:
    """The latest finish among an event's members."""
    latest = -forward.periods
    for member in values.members.items[values.members.first[event] : values.members.first[event + 1]]:
        latest = max(latest, finish_of(forward, member, starts[member]))
    return latest


@inlined
def clipped(forward: Direction, time: int) -> int:
    return min(max(time, 0), forward.horizon)


@kernel
def worth(forward: Direction, values: Values, starts: Ints) -> float:
    """The NPV of a schedule. Times outside the horizon count as its ends."""
    total = values.constant
    for i in range(len(starts)):
        finish = finish_of(forward, i, starts[i])
        total += activity_value(values, i, clipped(forward, starts[i]), clipped(forward, finish))
    for event in range(len(values.event_value)):
        total += values.event_value[event, clipped(forward, reached(forward, values, starts, event))]
    return total


@kernel
def overrun(way: Direction, starts: Ints) -> int:
    """The periods by which activities pass their time windows, the horizon and maximal lags, summed."""
    total = 0
    for i in range(len(starts)):
        total += max(0, way.activities[i, RELEASE] - starts[i])
        total += max(0, finish_of(way, i, starts[i]) - way.activities[i, DUE])
    return total + _broken_by(way, way.back_links, starts)


@inlined
def _broken_by(way: Direction, back_links: Ints | None, starts: Ints) -> int:
    if back_links is None:
        return 0
    total = 0
    for link in range(len(back_links)):
        owner = back_links[link, OWNER]
        total += max(0, allowed_by(way, way.calendars, back_links, link, starts, owner) - starts[owner])
    return total
