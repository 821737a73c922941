"""The annealing kernel for the NPV.

Its moves are those of the single-mode search, with a change of modes added: a list is decoded backward from
a target period for each event, so that costs fall late. The targets are the events' present times, or
those of a forward pass, which is how a quicker mode brings a milestone forward.
"""

import math
from typing import NamedTuple

from milepay.heuristics.annealing.modes.layout import Menu, ModeDirection, ModeLayout
from milepay.heuristics.annealing.modes.moves import (
    ANY_OVERRUN,
    Modes,
    Space,
    change_modes,
    decode,
    overdraft,
    take_back,
    turn_round,
)
from milepay.heuristics.annealing.modes.params import EARNING as PARAMS
from milepay.heuristics.annealing.orders import reinsert
from milepay.heuristics.decoding.generation import copy
from milepay.heuristics.decoding.layout import DUE, RELEASE
from milepay.heuristics.random_numbers import below, uniform
from milepay.instances.arrays import Flags, Floats, Ints
from milepay.instances.money.cash_table import CashTable
from milepay.instances.money.values import Values
from milepay.runtime.cash import add_activity, add_event
from milepay.runtime.jit import called, inlined, kernel
from milepay.runtime.valuing import activity_value

CURRENT, BEST, CANDIDATE, MIRRORED = range(4)
FORWARD, BACKWARD, TRIAL = range(3)


class Chain(NamedTuple):
    """A schedule with its lists, the best one so far, and working space."""

    ends: Ints  # rows CURRENT, BEST and CANDIDATE, and the candidate MIRRORED
    worth: Floats  # the NPV of CURRENT and of BEST
    overrun: Ints  # one number: by how much the current schedule leaves its time windows and its credit
    orders: Ints  # the current schedule as a FORWARD and a BACKWARD list, and the TRIAL list
    release: Ints  # for the pass that is being made
    targets: Ints  # by event
    flow: Floats  # by checkpoint of the credit limit
    best_modes: Ints
    modes: Modes
    space: Space


class Habits(NamedTuple):
    """What the moves need to know of a problem, beyond its layout and its values."""

    gains_by_haste: Flags  # by mode: whether it can be worth more for finishing sooner
    can_shift: bool  # whether capacity is constant, so that a schedule stays feasible when shifted whole
    longest_step: int  # of a target
    cash: CashTable
    credit: float  # the limit; infinite if there is none
    shortfall_step: float  # passing it by this much counts as a period of overrun


@inlined
def _reached(values: Values, ends: Ints, event: int) -> int:
    latest = 0
    for at in range(values.members.first[event], values.members.first[event + 1]):
        latest = max(latest, ends[2 * values.members.items[at] + 1])
    return latest


@called
def _worth(values: Values, chosen: Ints, ends: Ints) -> float:
    """The NPV of a schedule. Times outside the horizon count as its ends."""
    total, horizon = values.constant, values.tables.shape[1] - 1
    for i in range(len(chosen)):
        start, finish = min(max(ends[2 * i], 0), horizon), min(max(ends[2 * i + 1], 0), horizon)
        total += activity_value(values, chosen[i], start, finish)
    for event in range(len(values.event_value)):
        total += values.event_value[event, min(_reached(values, ends, event), horizon)]
    return total


@inlined
def _overrun(forward: ModeDirection, ends: Ints) -> int:
    total, windows = 0, forward.activities.activities
    for i in range(len(ends) // 2):
        total += max(0, windows[i, RELEASE] - ends[2 * i]) + max(0, ends[2 * i + 1] - windows[i, DUE])
    return total


@called
def _shortfall(values: Values, habits: Habits, chain: Chain, ends: Ints) -> int:
    """By how many steps a schedule passes the credit limit, summed over the checkpoints."""
    cash, flow, horizon = habits.cash, chain.flow, values.tables.shape[1] - 1
    for checkpoint in range(len(flow)):
        flow[checkpoint] = cash.fixed[checkpoint]
    for i, mode in enumerate(chain.modes.chosen):
        start, finish = min(max(ends[2 * i], 0), horizon), min(max(ends[2 * i + 1], 0), horizon)
        add_activity(cash, mode, start, finish, 1.0, flow)
    for event in range(len(values.event_value)):
        add_event(cash, event, min(_reached(values, ends, event), horizon), flow)
    funded = short = 0.0
    for amount in flow:
        funded -= amount
        short += max(funded - habits.credit, 0.0)
    return math.ceil(short / habits.shortfall_step)


@inlined
def _mirror(horizon: int, ends: Ints, mirrored: Ints) -> None:
    for end in range(len(ends)):
        mirrored[end] = horizon - ends[end ^ 1]


@called
def _pass(way: ModeDirection, chain: Chain, ends: Ints) -> bool:
    """Decode the whole trial list, and say whether it fitted."""
    order, profile, release = chain.orders[TRIAL], chain.space.profile, chain.release
    whole = (0, len(order))
    return (
        decode(way, profile, order, chain.modes.chosen, release, release, ends, ends, whole, ANY_OVERRUN) >= 0
    )


@inlined
def _set_releases(backward: ModeDirection, values: Values, habits: Habits, chain: Chain, ends: Ints) -> None:
    """Finish each activity by its events' targets, and no later than in ``ends`` if that could lose."""
    horizon, release = backward.modes.horizon, chain.release
    for i in range(len(release)):
        release[i] = backward.activities.activities[i, RELEASE]
        if habits.gains_by_haste[chain.modes.chosen[i]]:
            release[i] = max(release[i], horizon - ends[2 * i + 1])
    first, members = values.members
    for event, target in enumerate(chain.targets):
        for at in range(first[event], first[event + 1]):
            release[members[at]] = max(release[members[at]], horizon - target)


@inlined
def _shift_targets(habits: Habits, chain: Chain) -> None:
    """Move one target, alone or with all the later ones."""
    random, targets = chain.space.random, chain.targets
    step = (1 + int(uniform(random) ** 4 * habits.longest_step)) * (1 - 2 * below(random, 2))
    chosen, with_later = below(random, len(targets)), below(random, 2)
    since = targets[chosen]
    for event in range(len(targets)):
        if event == chosen or (with_later and targets[event] >= since):
            targets[event] += step


@inlined
def _shift_schedule(forward: ModeDirection, ends: Ints, may_wait: bool) -> None:
    """Shift a whole schedule to start as early as it may. If it ``may_wait``, only mend too early a start."""
    slack = forward.modes.periods
    for i in range(len(ends) // 2):
        slack = min(slack, ends[2 * i] - forward.activities.activities[i, RELEASE])
    if slack < 0 or not may_wait:
        for end in range(len(ends)):
            ends[end] -= slack


@inlined
def _propose(layout: ModeLayout, values: Values, habits: Habits, chain: Chain, reorders: bool) -> bool:
    """Leave a new schedule in CANDIDATE and its backward list in TRIAL, and say whether there is one."""
    forward, backward = layout
    space, order, ends = chain.space, chain.orders[TRIAL], chain.ends[CURRENT]
    kind = uniform(space.random) if chain.overrun[0] < ANY_OVERRUN else 0.0
    direction = FORWARD if kind < PARAMS.forward_moves else BACKWARD
    copy(chain.orders[direction], order)
    if reorders:
        way, opposite = layout[direction].activities, layout[1 - direction].activities
        reinsert(way, opposite, order, space.insertion, space.activities, space.random)
    if direction == FORWARD:
        ends = chain.ends[CANDIDATE]
        for i in range(len(order)):
            chain.release[i] = forward.activities.activities[i, RELEASE]
        if not _pass(forward, chain, ends):
            return False
        turn_round(backward, ends, space, order)
        if uniform(space.random) < PARAMS.keep_forward:
            return True  # time windows and payment by activity can favour the forward schedule itself
    for event in range(len(chain.targets)):
        chain.targets[event] = _reached(values, ends, event)
    if kind > 1 - PARAMS.target_moves:
        _shift_targets(habits, chain)
    _set_releases(backward, values, habits, chain, ends)
    if not _pass(backward, chain, chain.ends[MIRRORED]):
        return False
    _mirror(forward.modes.horizon, chain.ends[MIRRORED], chain.ends[CANDIDATE])
    if habits.can_shift:
        # Delaying a whole project shrinks its NPV towards 0, which is a gain if the NPV is negative.
        may_wait = chain.worth[CURRENT] < 0 and below(space.random, 2) == 1
        _shift_schedule(forward, chain.ends[CANDIDATE], may_wait)
    return True


@called
def _sort_lists(layout: ModeLayout, chain: Chain) -> None:
    """Sort both lists from the current schedule, with ties as in the trial list, which is a backward one."""
    current, mirrored = chain.ends[CURRENT], chain.ends[MIRRORED]
    _mirror(layout.forward.modes.horizon, current, mirrored)
    copy(chain.orders[TRIAL], chain.orders[FORWARD])
    turn_round(layout.forward, mirrored, chain.space, chain.orders[FORWARD])
    copy(chain.orders[FORWARD], chain.orders[BACKWARD])
    turn_round(layout.backward, current, chain.space, chain.orders[BACKWARD])


@kernel
def earn(
    layout: ModeLayout,
    values: Values,
    menu: Menu,
    habits: Habits,
    chain: Chain,
    moves: int,
    temperature: float,
    penalty: float,
) -> None:
    """Make some moves at one temperature, with one ``penalty`` for each period of overrun."""
    modes, random, candidate = chain.modes, chain.space.random, chain.ends[CANDIDATE]
    for _ in range(moves):
        allowed, changes = -temperature * math.log(1 - uniform(random)), 0
        if len(menu.flexible) and chain.overrun[0] < ANY_OVERRUN and uniform(random) < PARAMS.mode_moves:
            changes = 1 + (uniform(random) < PARAMS.pairs)
            allowed -= change_modes(menu, modes, changes, PARAMS.repair_tries, random)
        reorders = not changes or uniform(random) < PARAMS.insertion_too
        if _propose(layout, values, habits, chain, reorders):
            worth, overrun = _worth(values, modes.chosen, candidate), _overrun(layout.forward, candidate)
            if habits.credit < math.inf:
                overrun += _shortfall(values, habits, chain, candidate)
            if worth > chain.worth[BEST] and not overrun and not overdraft(menu, modes):
                chain.worth[BEST] = worth
                copy(candidate, chain.ends[BEST])
                copy(modes.chosen, chain.best_modes)
            if chain.worth[CURRENT] - worth + penalty * (overrun - chain.overrun[0]) <= allowed:
                chain.worth[CURRENT], chain.overrun[0] = worth, overrun
                copy(candidate, chain.ends[CURRENT])
                _sort_lists(layout, chain)
                continue
        take_back(menu, modes, changes)
