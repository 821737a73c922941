"""What both kernels share: changing modes, with a repair of the non-renewable resources, and decoding.

A chain may overuse those resources at a penalty, since even finding modes that do not is NP-complete
(Kolisch and Drexl 1997).
"""

from typing import NamedTuple

from milepay.heuristics.annealing.modes.layout import (
    CALENDAR,
    LAG,
    OTHER_END,
    OWN_END,
    OWNER,
    ModeDirection,
    ModeOptions,
)
from milepay.heuristics.annealing.orders import ListSpace, reverse, sort_by_start
from milepay.heuristics.decoding.ends import finish_of, start_after
from milepay.heuristics.decoding.generation import clear, first_fit, occupy
from milepay.heuristics.random_numbers import Stream, below
from milepay.instances.arrays import Floats, Ints
from milepay.runtime.jit import called, inlined

DOES_NOT_FIT, UNCHANGED = -1, -2  # what ``decode`` returns in place of an overrun
ANY_OVERRUN = 1 << 40
MOST_CHANGES = 3  # of modes, in one move


class Modes(NamedTuple):
    """A chain's choice of modes, what it spends, and how to take back the move that is being tried."""

    chosen: Ints  # by activity
    spent: Ints  # by non-renewable resource
    penalty: Floats  # for each hundredth of a unit by which a resource is overused
    price: Floats  # by mode: what steers the choice, beyond the schedule that it gives
    undo: Ints  # rows of an activity and its mode before the move


@inlined
def overuse(options: ModeOptions, modes: Modes) -> float:
    """The penalty for what is overused."""
    total = 0.0
    for r in range(len(options.totals)):
        total += modes.penalty[r] * max(0, modes.spent[r] - options.totals[r])
    return total


@inlined
def _switch(options: ModeOptions, modes: Modes, activity: int, mode: int) -> None:
    for r in range(len(options.totals)):
        modes.spent[r] += options.consumption[mode, r] - options.consumption[modes.chosen[activity], r]
    modes.chosen[activity] = mode


@inlined
def _draw(options: ModeOptions, modes: Modes, random: Stream) -> tuple[int, int, float]:
    """An activity, another of its modes, and what switching to it adds in price and penalty."""
    activity = options.flexible[below(random, len(options.flexible))]
    first, last, old = (
        options.modes.first[activity],
        options.modes.first[activity + 1] - 1,
        modes.chosen[activity],
    )
    mode = options.modes.items[first + below(random, last - first)]
    if mode == old:
        mode = options.modes.items[last]
    loss = modes.price[mode] - modes.price[old]
    for r in range(len(options.totals)):
        over = modes.spent[r] - options.totals[r]
        change = options.consumption[mode, r] - options.consumption[old, r]
        loss += modes.penalty[r] * (max(0, over + change) - max(0, over))
    return activity, mode, loss


@called
def change_modes(options: ModeOptions, modes: Modes, count: int, tries: int, random: Stream) -> float:
    """Switch the modes of ``count`` activities, and return what that adds in price and penalty.

    The first is any. Each further one is the best of some ``tries``, and so tends to repair the first.
    """
    total = 0.0
    for change in range(count):
        activity, mode, loss = _draw(options, modes, random)
        for _ in range(tries - 1 if change else 0):
            other = _draw(options, modes, random)
            if other[2] < loss and other[0] != modes.undo[0, 0]:
                activity, mode, loss = other
        modes.undo[change, 0], modes.undo[change, 1] = activity, modes.chosen[activity]
        _switch(options, modes, activity, mode)
        total += loss
    return total


@inlined
def take_back(options: ModeOptions, modes: Modes, count: int) -> None:
    for change in range(count - 1, -1, -1):
        _switch(options, modes, modes.undo[change, 0], modes.undo[change, 1])


@called
def decode(
    way: ModeDirection,
    space: ListSpace,
    order: Ints,
    chosen: Ints,
    release: Ints,
    due: Ints,
    base: Ints,
    ends: Ints,
    span: tuple[int, int],
    most_overrun: int,
) -> int:
    """Decode a list into ``ends``, and return the periods by which activities pass ``due``, summed.

    The list and its modes differ only within ``span`` from those that gave ``base``. It is given up as
    soon as the overrun is too large, or if nothing has moved by the span's last place.
    """
    first, last = span
    clear(way.modes, space.profile)
    overrun, moved = 0, 0
    for at in range(len(order)):
        activity = order[at]
        mode, start = chosen[activity], base[2 * activity]
        if at >= first:
            start = release[activity]
            for link in range(way.first_link[activity], way.first_link[activity + 1]):
                start = max(start, _allowed_by(way, way.links, link, ends, mode))
            start = first_fit(way.modes, space.profile, mode, start)
            moved |= start ^ base[2 * activity]
            if at == last and not moved:
                return UNCHANGED
        finish = finish_of(way.modes, mode, start)
        overrun += max(0, finish - due[activity])
        if start > way.modes.last_start or overrun > most_overrun:
            return DOES_NOT_FIT
        occupy(way.modes, space.profile, mode, start, 1)
        ends[2 * activity], ends[2 * activity + 1] = start, finish
    overrun += broken_by(way, chosen, ends)
    return overrun if overrun <= most_overrun else DOES_NOT_FIT


@inlined
def _allowed_by(way: ModeDirection, links: Ints, link: int, ends: Ints, mode: int) -> int:
    end, lag, calendar = ends[links[link, OTHER_END]], links[link, LAG], links[link, CALENDAR]
    return start_after(way.modes, way.modes.calendars, mode, end, lag, calendar, links[link, OWN_END])


@inlined
def broken_by(way: ModeDirection, chosen: Ints, ends: Ints) -> int:
    """The periods by which a schedule passes its maximal lags, summed."""
    total = 0
    for link in range(len(way.back_links)):
        owner = way.back_links[link, OWNER]
        total += max(0, _allowed_by(way, way.back_links, link, ends, chosen[owner]) - ends[2 * owner])
    return total


@called
def turn_round(opposite: ModeDirection, ends: Ints, space: ListSpace, order: Ints) -> None:
    """Turn a list that gave ``ends`` into the list of the same schedule for the ``opposite`` direction."""
    reverse(order, space.ties)
    latest = 0
    for activity in range(len(order)):
        latest = max(latest, ends[2 * activity + 1])
    for activity in range(len(order)):
        space.starts[activity] = latest - ends[2 * activity + 1]
    sort_by_start(opposite.activities, space.starts, space, order)
