"""The published decoder and the value tables, behind checks of all that a caller gives.

A kernel has no bounds checks, so nothing of a caller's reaches one unchecked. The working space comes with
each call, so that threads can share a problem.
"""

from functools import cache
from typing import Any, NamedTuple, get_args

import numpy as np

from milepay.heuristics.decoding.generation import clear, links_into, releases, serial
from milepay.heuristics.decoding.layout import DURATION, OTHER, Direction
from milepay.heuristics.decoding.scoring import overrun, worth
from milepay.heuristics.published.decoder import SHIFTS
from milepay.heuristics.published.justification import justify
from milepay.heuristics.published.memory import Memory
from milepay.heuristics.published.options import Decoding
from milepay.heuristics.published.shifting import schedule
from milepay.heuristics.published.workspace import EVENT, FRESH, STEP, Setup, Workspace
from milepay.instances.arrays import Ints
from milepay.instances.errors import InputError
from milepay.instances.money.values import Values
from milepay.runtime.budget import ENDLESS
from milepay.runtime.jit import inlined, kernel

DECODED, NO_PERMUTATION, BREAKS_LINK, DOES_NOT_FIT = range(4)
FAILURES = (
    "",
    "the order should hold the index of each activity once, from 0 up.",
    "the order lists an activity before its predecessor. Use problem.order to make one that keeps the links.",
    "the order gives no schedule within twice the horizon. Give the project a later horizon.",
)
BAD_STARTS = (
    "starts should hold a whole period for each activity, from 0 and ending within twice the horizon."
)
MADE, ALLOWED = range(2)  # the cells of a count of schedules
DECODE, NPV, OVERRUN = range(3)  # the rows of ``calls``
MOST_JUSTIFICATIONS = 32
LISTS = 6  # in the working space: that of a ``Memory``, and those of a ``Workspace`` but its starts


class Decoder(NamedTuple):
    """All that decoding reads. The way of decoding in ``setup`` gives way to that of each call."""

    setup: Setup
    no_memory: Memory
    counter: Ints  # MADE and ALLOWED


class Way(NamedTuple):
    """A way of decoding, as numbers."""

    is_backward: bool
    is_parallel: bool
    by_finish: bool
    shifts: int
    justifications: int
    to_the_right: int  # bit k says whether the k-th justification is


def space_for(setup: Setup) -> int:
    lists, forward = LISTS * len(setup.file_order), setup.forward
    return lists + len(setup.deadlines) + 4 + forward.periods + (len(forward.unused) + 1) // 2


@cache
def way_of(scheme: Any, direction: Any, justification: Any, shifts: Any) -> Way:
    for name, value in (("scheme", scheme), ("direction", direction), ("shifts", shifts)):
        if value not in (known := get_args(Decoding.model_fields[name].annotation)):
            raise InputError(f"{name} should be {' or '.join(map(repr, known))}, not {value!r:.60}.")
    if direction == "forward" and shifts != "none":
        raise InputError("milestone shifts need direction='backward'. Give that, or leave them out.")
    sides = [] if justification == "none" else str(justification).split("+")
    if not set(sides) <= {"LJ", "RJ"} or len(sides) > MOST_JUSTIFICATIONS:
        raise InputError(
            f"justification should be 'none', or passes such as 'RJ' and 'LJ+RJ', not {justification!r:.60}."
        )
    bits = sum(1 << k for k, side in enumerate(sides) if side == "RJ")
    is_backward = direction == "backward"
    by_finish = is_backward and scheme == "parallel-by-start"
    return Way(is_backward, scheme != "serial", by_finish, SHIFTS[shifts], len(sides), bits)


@inlined
def _check(forward: Direction, order: Ints, is_listed: Ints) -> int:
    size, breaks_link = len(is_listed), False
    if len(order) != size:
        return NO_PERMUTATION
    for activity in range(size):
        is_listed[activity] = 0
    for activity in order:
        if not 0 <= activity < size or is_listed[activity]:
            return NO_PERMUTATION
        for link in links_into(forward, activity):
            breaks_link |= not is_listed[forward.links[link, OTHER]]
        is_listed[activity] = 1
    return BREAKS_LINK if breaks_link else DECODED


@inlined
def _is_in_tables(forward: Direction, starts: Ints) -> bool:
    is_within = len(starts) == len(forward.activities) - 1
    for activity in range(len(starts) if is_within else 0):
        last = forward.horizon - forward.activities[activity, DURATION]
        is_within &= (starts[activity] >= 0) & (starts[activity] <= last)
    return is_within


@inlined
def _workspace(setup: Setup, cells: Ints, starts: Ints) -> Workspace:
    """Divide ``cells`` up, but for the first list's length, which is left to the caller."""
    size = len(starts)
    targets = LISTS * size
    progress = targets + len(setup.deadlines)
    counts = progress + 4
    profile = counts + setup.forward.periods
    return Workspace(
        profile=cells[profile:].view(np.uint32)[: len(setup.forward.unused)],
        counts=cells[counts:profile],
        targets=cells[targets:progress],
        progress=cells[progress : counts - 1],
        shifted_score=cells[counts - 1 : counts].view(np.float64),
        sequence=cells[size : 2 * size],
        release=cells[2 * size : 3 * size],
        retry=cells[3 * size : 4 * size],
        mirrored=cells[4 * size : 5 * size],
        shifted=cells[5 * size : 6 * size],
        starts=starts,
    )


@inlined
def _allowed(counter: Ints) -> int:
    """The schedules that a call may make. The one that reaches the limit is cut short, so as to meet it."""
    left = counter[ALLOWED] - counter[MADE]
    return left if left > 0 else ENDLESS


@inlined
def _justify(setup: Setup, space: Workspace, way: Way, most: int) -> int:
    passes = min(way.justifications, most)
    for period in range(len(space.counts) if passes else 0):
        space.counts[period] = 0
    for number in range(passes):
        justify(setup, space, way.to_the_right >> number & 1 == 1)
    return passes


@kernel
def decode(decoder: Decoder, way: Way, order: Ints, cells: Ints, starts: Ints) -> int:
    """Decode a list into ``starts``, and return ``DECODED`` or what is wrong with it."""
    given, none, counter = decoder.setup, decoder.no_memory, decoder.counter
    setup = Setup(
        forward=given.forward,
        backward=given.backward,
        values=given.values,
        deadlines=given.deadlines,
        file_order=given.file_order,
        is_backward=way.is_backward,
        is_parallel=way.is_parallel,
        by_finish=way.by_finish,
        shifts=way.shifts,
        slides=given.slides,
        penalty=given.penalty,
    )
    space = _workspace(setup, cells, starts)
    failure = _check(setup.forward, order, space.retry)
    if failure:
        return failure
    allowed = _allowed(counter)
    if way.is_backward or way.is_parallel:
        own = Memory(cells[: len(starts)], none.rows, none.scores)
        space.progress[EVENT] = FRESH
        fits = schedule(setup, space, none, own, order, max(1, allowed - way.justifications)) > -np.inf
        made = space.progress[STEP]
    else:  # the same, without valuing the schedule
        clear(setup.forward, space.profile)
        releases(setup.forward, space.release)
        fits = serial(setup.forward, space.profile, order, space.release, starts)
        fits, made = fits and _is_in_tables(setup.forward, starts), 1
    counter[MADE] += made
    if not fits:
        return DOES_NOT_FIT
    counter[MADE] += _justify(setup, space, way, allowed - made)
    return DECODED


@kernel
def justify_feasible(decoder: Decoder, way: Way, cells: Ints, starts: Ints) -> None:
    """Justify a schedule in place. The caller has checked that it is feasible."""
    space = _workspace(decoder.setup, cells, starts)
    decoder.counter[MADE] += _justify(decoder.setup, space, way, _allowed(decoder.counter))


@kernel
def npv(forward: Direction, values: Values, starts: Ints) -> float:
    """Not a number, for starts that are out of range."""
    return worth(forward, values, starts) if _is_in_tables(forward, starts) else np.nan


@kernel
def periods_over(forward: Direction, starts: Ints) -> int:
    """Negative, for starts that are out of range."""
    return overrun(forward, starts) if _is_in_tables(forward, starts) else -1


def calls(decoder: Decoder) -> list[tuple[Any, tuple[Any, ...], tuple[Any, ...]]]:
    """The hot kernels, each with its first arguments and with samples of the others."""
    setup, array = decoder.setup, np.empty(0, np.int64)
    return [
        (decode, (decoder,), (way_of("serial", "forward", "none", "none"), array, array, array)),
        (npv, (setup.forward, setup.values), (array,)),
        (periods_over, (setup.forward,), (array,)),
    ]
