"""The annealing kernel for the NPV.

Its moves are those of the single-mode search, with a change of modes added: a list is decoded backward from
a target period for each event, so that costs fall late. The targets are the events' present times, or
those of a forward pass, which is how a quicker mode brings a milestone forward.

It also solves projects without modes, but is too slow to replace the single-mode kernel, which decodes only
what a move changes. That one makes about 4.5 times as many moves a second on J30, and 2.7 times on J120.
"""

import math
from typing import NamedTuple

from milepay.heuristics.annealing.funding import add_cash, peak_and_sum_above
from milepay.heuristics.annealing.modes.layout import ModeDirection, ModeLayout, ModeOptions
from milepay.heuristics.annealing.modes.moves import (
    ANY_OVERRUN,
    Modes,
    broken_by,
    change_modes,
    decode,
    overuse,
    take_back,
    turn_round,
)
from milepay.heuristics.annealing.modes.params import NPV
from milepay.heuristics.annealing.moves import shift_schedule, shift_targets
from milepay.heuristics.annealing.orders import ListSpace, reinsert
from milepay.heuristics.annealing.params import PARAMS
from milepay.heuristics.decoding.generation import copy, finish_by, releases
from milepay.heuristics.decoding.layout import BACKWARD, DUE, FORWARD, RELEASE, Direction
from milepay.heuristics.decoding.scoring import clipped
from milepay.heuristics.random_numbers import Stream, uniform
from milepay.instances.arrays import Flags, Floats, Ints
from milepay.instances.money.cash_table import CashTable
from milepay.instances.money.values import Values
from milepay.runtime.cash import add_event
from milepay.runtime.jit import called, inlined, kernel
from milepay.runtime.valuing import activity_value

CURRENT, BEST, CANDIDATE, MIRRORED = range(4)
TRIAL = 2  # the row after FORWARD and BACKWARD


class Chain(NamedTuple):
    """A schedule with its lists, the best one so far, and working space."""

    ends: Ints  # rows CURRENT, BEST and CANDIDATE, and the candidate MIRRORED
    npvs: Floats  # of CURRENT and of BEST
    overrun: Ints  # one number: by how much the current schedule leaves its time windows and its credit
    orders: Ints  # the current schedule as a FORWARD and a BACKWARD list, and the TRIAL list
    release: Ints  # for the pass that is being made
    targets: Ints  # by event
    flow: Floats  # by checkpoint of the credit limit
    best_modes: Ints
    modes: Modes
    space: ListSpace
    random: Stream


class ModeMoveData(NamedTuple):
    """What the moves need to know of a problem, beyond its layout and its values."""

    earns: Flags  # by mode: whether it can be worth more for finishing sooner
    can_shift: bool  # whether capacity is constant, so that a schedule stays feasible when shifted whole
    cash: CashTable
    credit: float  # the limit; infinite if there is none
    excess_step: float  # passing it by this much counts as a period of overrun


# These three read the finishes from ``ends``, which is quicker than looking up each mode's duration.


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
def _overrun(forward: ModeDirection, chosen: Ints, ends: Ints) -> int:
    total, windows = broken_by(forward, chosen, ends), forward.activities.activities
    for i in range(len(ends) // 2):
        total += max(0, windows[i, RELEASE] - ends[2 * i]) + max(0, ends[2 * i + 1] - windows[i, DUE])
    return total


@called
def _excess(by_mode: Direction, values: Values, data: ModeMoveData, chain: Chain, ends: Ints) -> int:
    """By how many steps a schedule passes the credit limit, summed over the checkpoints."""
    cash, flow, chosen = data.cash, chain.flow, chain.modes.chosen
    copy(cash.fixed, flow)
    for i, mode in enumerate(chosen):
        add_cash(by_mode, cash, mode, ends[2 * i], 1.0, flow)
    for event in range(len(values.event_value)):
        add_event(cash, event, clipped(by_mode, _reached(values, ends, event)), flow)
    return math.ceil(peak_and_sum_above(flow, data.credit)[1] / data.excess_step)


@inlined
def _mirror(horizon: int, ends: Ints, mirrored: Ints) -> None:
    for end in range(len(ends)):
        mirrored[end] = horizon - ends[end ^ 1]


@called
def _pass(way: ModeDirection, chain: Chain, ends: Ints) -> bool:
    """Decode the whole trial list, and say whether it fitted."""
    order, chosen, release = chain.orders[TRIAL], chain.modes.chosen, chain.release
    whole = (0, len(order))
    return decode(way, chain.space, order, chosen, release, release, ends, ends, whole, ANY_OVERRUN) >= 0


@inlined
def _set_releases(
    backward: ModeDirection, values: Values, data: ModeMoveData, chain: Chain, ends: Ints
) -> None:
    """Finish each activity by its events' targets, and no later than in ``ends`` if that could lose."""
    horizon, release = backward.modes.horizon, chain.release
    releases(backward.activities, release)
    for i in range(len(release)):
        if data.earns[chain.modes.chosen[i]]:
            release[i] = max(release[i], horizon - ends[2 * i + 1])
    for event, target in enumerate(chain.targets):
        finish_by(values.members, event, horizon - target, release)


@inlined
def _propose(layout: ModeLayout, values: Values, data: ModeMoveData, chain: Chain, reorders: bool) -> bool:
    """Leave a new schedule in CANDIDATE and its backward list in TRIAL, and say whether there is one."""
    forward, backward = layout
    space, order, ends = chain.space, chain.orders[TRIAL], chain.ends[CURRENT]
    kind = uniform(chain.random) if chain.overrun[0] < ANY_OVERRUN else 0.0
    direction = FORWARD if kind < NPV.forward_moves else BACKWARD
    copy(chain.orders[direction], order)
    if reorders:
        way, opposite = layout[direction].activities, layout[1 - direction].activities
        reinsert(way, opposite, order, space, order, chain.random)
    if direction == FORWARD:
        ends = chain.ends[CANDIDATE]
        releases(forward.activities, chain.release)
        if not _pass(forward, chain, ends):
            return False
        turn_round(backward, ends, space, order)
        if uniform(chain.random) < PARAMS.keep_forward:
            return True  # time windows and payment by activity can favour the forward schedule itself
    for event in range(len(chain.targets)):
        chain.targets[event] = _reached(values, ends, event)
    if kind > 1 - PARAMS.target_moves:
        shift_targets(chain.targets, forward.modes.horizon, chain.random)
    _set_releases(backward, values, data, chain, ends)
    if not _pass(backward, chain, chain.ends[MIRRORED]):
        return False
    ends = chain.ends[CANDIDATE]
    _mirror(forward.modes.horizon, chain.ends[MIRRORED], ends)
    if data.can_shift:
        # Delaying a whole project shrinks its NPV towards 0, which is a gain if the NPV is negative.
        may_wait = chain.npvs[CURRENT] < 0 and uniform(chain.random) < PARAMS.wait_when_losing
        shift = shift_schedule(forward.activities, ends[::2], may_wait)
        for finish in range(1, len(ends), 2):
            ends[finish] -= shift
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
def anneal(
    layout: ModeLayout,
    values: Values,
    options: ModeOptions,
    data: ModeMoveData,
    chain: Chain,
    moves: int,
    temperature: float,
    penalty: float,
) -> None:
    """Make some moves at one temperature, with one ``penalty`` for each period of overrun."""
    modes, random, candidate = chain.modes, chain.random, chain.ends[CANDIDATE]
    for _ in range(moves):
        allowed, changes = -temperature * math.log(1 - uniform(random)), 0
        if len(options.flexible) and chain.overrun[0] < ANY_OVERRUN and uniform(random) < NPV.mode_moves:
            changes = 1 + (uniform(random) < NPV.pairs)
            allowed -= change_modes(options, modes, changes, NPV.repair_tries, random)
        reorders = not changes or uniform(random) < NPV.insertion_too
        if _propose(layout, values, data, chain, reorders):
            npv, over = (
                _worth(values, modes.chosen, candidate),
                _overrun(layout.forward, modes.chosen, candidate),
            )
            if data.credit < math.inf:
                over += _excess(layout.forward.modes, values, data, chain, candidate)
            if npv > chain.npvs[BEST] and not over and not overuse(options, modes):
                chain.npvs[BEST] = npv
                copy(candidate, chain.ends[BEST])
                copy(modes.chosen, chain.best_modes)
            if chain.npvs[CURRENT] - npv + penalty * (over - chain.overrun[0]) <= allowed:
                chain.npvs[CURRENT], chain.overrun[0] = npv, over
                copy(candidate, chain.ends[CURRENT])
                _sort_lists(layout, chain)
                continue
        take_back(options, modes, changes)
