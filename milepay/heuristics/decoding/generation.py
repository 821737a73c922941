"""Serial schedule generation (Kolisch 1996): the steps that every heuristic builds its schedules from.

A *profile* holds the capacity that is still free in each period, with several resources packed into a word.
An activity is placed at its first start that the links and the profile allow, and never moved again. So
its predecessors must be placed before it, and a profile never holds an overload.

All of it works in the time of one ``Direction``; ``mirror`` turns starts from one into the other.
"""

import numpy as np

from milepay.heuristics.decoding.ends import allowed_by, finish_of
from milepay.heuristics.decoding.layout import (
    AMOUNT,
    DURATION,
    FIRST_LINK,
    FIRST_NEED,
    GUARD,
    PADDING,
    RELEASE,
    ROW,
    Calendars,
    Direction,
    Words,
)
from milepay.instances.arrays import Groups, Ints
from milepay.runtime.jit import borrows, inlined, kernel, leading_zeros, subtract, trailing_zeros
from milepay.runtime.numba_plain import SUBTRACT_WIDTH, TEST_WIDTH
from milepay.runtime.working_time import first_allowed

SHORT = 16  # up to this duration, a fit is found with shifts alone


@inlined
def clear(way: Direction, profile: Words) -> None:
    for at in range(len(profile)):
        profile[at] = way.unused[at]


@inlined
def releases(way: Direction, release: Ints) -> None:
    for activity in range(len(release)):
        release[activity] = way.activities[activity, RELEASE]


@inlined
def finish_by(members: Groups, event: int, mirrored_time: int, release: Ints) -> None:
    """Hold an event's members to a time, which in the mirror image is a release."""
    for at in range(members.first[event], members.first[event + 1]):
        release[members.items[at]] = max(release[members.items[at]], mirrored_time)


@inlined
def links_into(way: Direction, activity: int) -> range:
    """The rows of ``way.links`` that hold an activity's predecessors."""
    return range(way.activities[activity, FIRST_LINK], way.activities[activity + 1, FIRST_LINK])


@inlined
def ready_time(way: Direction, starts: Ints, activity: int, release: int) -> int:
    """The first start, from ``release`` on, that the activity's links allow."""
    for link in links_into(way, activity):
        release = max(release, allowed_by(way, way.calendars, way.links, link, starts, activity))
    return release


@inlined
def _blocked(way: Direction, profile: Words, activity: int, period: int) -> int:
    """Bit k says whether the activity's demands do not fit into ``period + k``."""
    bits = 0
    for need in range(way.activities[activity, FIRST_NEED], way.activities[activity + 1, FIRST_NEED]):
        bits |= borrows(
            profile, way.needs[need, ROW] + period, way.needs[need, AMOUNT], way.needs[need, GUARD]
        )
    return bits


@inlined
def first_fit(way: Direction, profile: Words, activity: int, start: int) -> int:
    """The first start, from ``start`` on, at which the activity fits. Past ``last_start``, it does not."""
    if _has(way.calendars):
        return _first_fit_on_calendar(way, way.calendars, profile, activity, start)
    duration = way.activities[activity, DURATION]
    period = start
    while start <= way.last_start:
        blocked = _blocked(way, profile, activity, period)
        if duration <= SHORT:
            # Smear each blocked period back over the starts that would cover it.
            blocked |= -1 << TEST_WIDTH
            for step in (1, 2, 4, 8):
                blocked |= blocked >> max(0, min(step, duration - step))
            if blocked != -1:
                return start + int(trailing_zeros(~blocked))
            start = period = period + TEST_WIDTH + 1 - duration
        else:
            clear_until = period + trailing_zeros(blocked | 1 << SHORT)
            if clear_until >= start + duration:
                return start
            if blocked & (1 << SHORT) - 1:
                start = period + 64 - leading_zeros(blocked & (1 << SHORT) - 1)
            period += SHORT
    return start


@inlined
def _has(calendars: Calendars | None) -> bool:
    return calendars is not None


@inlined
def _first_fit_on_calendar(
    way: Direction, calendars: Calendars | None, profile: Words, activity: int, start: int
) -> int:
    """Only the activity's own working periods can block it."""
    if calendars is None:
        return start
    works, kind, period = calendars.works[calendars.calendar[activity]], calendars.kinds[activity, 0], start
    while True:
        start = first_allowed(calendars.time, kind, start)
        period, finish, blocked = max(period, start), finish_of(way, activity, start), 0
        if start > way.last_start or finish > way.periods - PADDING:
            return way.last_start + 1
        while period < finish and not blocked:
            count = min(finish - period, TEST_WIDTH)
            blocked = _blocked(way, profile, activity, period) & works[period] & (1 << count) - 1
            start = period + 64 - leading_zeros(blocked) if blocked else start
            period += count
        if not blocked:
            return start


@inlined
def occupy(way: Direction, profile: Words, activity: int, start: int, sign: int) -> None:
    """Take the activity's resources from ``start`` on if ``sign`` is 1, or give them back if it is -1."""
    _occupy_working_periods(way, way.calendars, profile, activity, start, sign)


@inlined
def _occupy_working_periods(
    way: Direction, calendars: Calendars | None, profile: Words, activity: int, start: int, sign: int
) -> None:
    left = way.activities[activity, DURATION]
    if calendars is None:
        _occupy_periods(way, profile, activity, start, left, sign)
        return
    while left and start < way.periods - PADDING:
        unbroken = min(left, trailing_zeros(~calendars.works[calendars.calendar[activity], start]))
        _occupy_periods(way, profile, activity, start, unbroken, sign)
        start = first_allowed(calendars.time, calendars.kinds[activity, 0], start + unbroken)
        left -= unbroken


@inlined
def _occupy_periods(
    way: Direction, profile: Words, activity: int, start: int, duration: int, sign: int
) -> None:
    for need in range(way.activities[activity, FIRST_NEED], way.activities[activity + 1, FIRST_NEED]):
        at, done = way.needs[need, ROW] + start, 0
        while done < duration:
            subtract(profile, at + done, duration - done, sign * way.needs[need, AMOUNT])
            done += SUBTRACT_WIDTH


@kernel
def serial(way: Direction, profile: Words, order: Ints, release: Ints, starts: Ints) -> bool:
    """Start each activity of ``order`` as soon as it fits, and no sooner than its ``release``.

    ``profile`` holds what is already placed. Releases are not negative. Returns whether all fitted.
    """
    for activity in order:
        start = first_fit(way, profile, activity, ready_time(way, starts, activity, release[activity]))
        if start > way.last_start:
            return False
        occupy(way, profile, activity, start, 1)
        starts[activity] = start
    return True


@inlined
def mirror(way: Direction, starts: Ints, mirrored: Ints) -> None:
    """Turn starts in the time of ``way`` into those of the opposite direction."""
    for activity in range(len(starts)):
        mirrored[activity] = way.horizon - finish_of(way, activity, starts[activity])


@inlined
def copy(source: np.ndarray, target: np.ndarray) -> None:
    for at in range(len(source)):
        target[at] = source[at]
