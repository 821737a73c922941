"""The annealing kernel under a credit limit. It is compiled only for a project that has one.

The current schedule may pass the limit, at a penalty for its *excess* funding: the largest amount by which it
does, plus the sum of those amounts over the checkpoints. The best schedule never does.

Money can run short where neither the earliest nor the latest start is right. So beside the moves of
``moves`` there is the *nudge*, which changes a few starts directly. All other work stays where it is,
unless the links or the resources push it along.
"""

import math
from typing import NamedTuple

from milepay.heuristics.annealing.moves import (
    BEST,
    CANDIDATE,
    CURRENT,
    STALE,
    TRIAL,
    Chain,
    MoveData,
    propose,
    shift_schedule,
)
from milepay.heuristics.annealing.orders import decode, sort_by_start
from milepay.heuristics.annealing.params import FUNDING, PARAMS
from milepay.heuristics.decoding.ends import finish_of, start_for
from milepay.heuristics.decoding.generation import copy, mirror
from milepay.heuristics.decoding.layout import BACKWARD, FORWARD, RELEASE, Direction, Layout
from milepay.heuristics.decoding.scoring import clipped, overrun, reached, worth
from milepay.heuristics.random_numbers import below, uniform
from milepay.instances.arrays import Floats, Ints
from milepay.instances.money.cash_table import CashTable
from milepay.instances.money.values import Values
from milepay.runtime.cash import add_activity, add_event
from milepay.runtime.jit import called, inlined, kernel

OF_CURRENT, OF_CANDIDATE, WITH_EVENTS = range(3)


class Funding(NamedTuple):
    """What a chain needs under a credit limit, beside its ``Chain``."""

    table: CashTable
    limit: float
    flows: Floats  # by checkpoint, without the events: OF_CURRENT and OF_CANDIDATE; then WITH_EVENTS
    leanest: Ints  # the schedule with the least peak funding
    least_peak: Floats  # one number: that peak
    starts: Ints  # the current schedule in FORWARD and in BACKWARD time
    orders: Ints  # and its activities by those starts
    is_sorted: Ints  # whether each of the two is up to date


class Weights(NamedTuple):
    """How schedules are compared during one call of the kernel."""

    temperature: float
    npv: float
    overrun: float  # the penalty for each period
    excess: float  # and for each unit of money
    aim: float  # the funding above which there is an excess; at least the limit


@called
def add_cash(forward: Direction, table: CashTable, i: int, start: int, sign: float, flow: Floats) -> None:
    start = max(min(start, start_for(forward, i, forward.horizon)), 0)
    add_activity(table, i, start, clipped(forward, finish_of(forward, i, start)), sign, flow)


@called
def _peak_and_excess(
    forward: Direction, values: Values, funding: Funding, starts: Ints, row: int, aim: float
) -> tuple[float, float]:
    flow = funding.flows[WITH_EVENTS]
    for checkpoint in range(len(flow)):
        flow[checkpoint] = funding.flows[row, checkpoint] + funding.table.fixed[checkpoint]
    for event in range(len(values.event_value)):
        add_event(funding.table, event, clipped(forward, reached(forward, values, starts, event)), flow)
    peak, above = peak_and_sum_above(flow, aim)
    return peak, above + max(peak - aim, 0.0)


@inlined
def peak_and_sum_above(flow: Floats, aim: float) -> tuple[float, float]:
    """The peak funding that a cash flow needs, and by how much it passes ``aim``, in sum."""
    funded = peak = above = 0.0
    for amount in flow:
        funded -= amount
        peak, above = max(peak, funded), above + max(funded - aim, 0.0)
    return peak, above


@inlined
def _sort(layout: Layout, chain: Chain, funding: Funding, direction: int) -> None:
    way, starts, ties = layout[direction], funding.starts[direction], chain.space.ties
    copy(chain.schedules[CURRENT], starts)
    if direction == BACKWARD:
        mirror(layout.forward, starts, starts)
    for at, activity in enumerate(chain.accepted_order):
        ties[at if direction == BACKWARD else -1 - at] = activity
    sort_by_start(way, starts, chain.space, funding.orders[direction])
    funding.is_sorted[direction] = 1


@inlined
def _nudge(layout: Layout, data: MoveData, chain: Chain, funding: Funding) -> bool:
    """Move an activity, alone, against a neighbour, or with all after it. Leave the result in CANDIDATE."""
    random, direction = chain.random, below(chain.random, 2)
    if not funding.is_sorted[direction]:
        _sort(layout, chain, funding, direction)
    way, starts, order = layout[direction], funding.starts[direction], funding.orders[direction]
    release, decoded, size = chain.releases[TRIAL], chain.decoded[TRIAL], len(starts)
    chosen, first = data.picks[below(random, len(data.picks))], 0
    for at, activity in enumerate(order):
        release[activity] = starts[activity]
        first = at if activity == chosen else first
    step = 1 + int(uniform(random) ** 3 * (FUNDING.longest_nudge * way.horizon + 2))
    kind = uniform(random)
    step *= -1 if uniform(random) < FUNDING.pulls else 1
    for at in range(first, size if kind < FUNDING.tail_nudges else first + 1):
        release[order[at]] += step
    if kind > 1 - FUNDING.exchanges:
        other = min(max(first + below(random, 2 * FUNDING.reach + 1) - FUNDING.reach, 0), size - 1)
        release[order[other]] -= step
        first = min(first, other)
    for activity in range(size):
        release[activity] = max(release[activity], way.activities[activity, RELEASE], 0)
    # A schedule that overruns may begin before time 0, and cannot be replayed.
    if not decode(
        way, chain.space, order, release, starts, decoded, (0 if chain.overrun[0] else first, size)
    ):
        return False
    if direction == BACKWARD:
        mirror(way, decoded, decoded)
    copy(decoded, chain.schedules[CANDIDATE])
    return True


@kernel
def anneal_with_funding(
    layout: Layout,
    values: Values,
    data: MoveData,
    chain: Chain,
    funding: Funding,
    moves: int,
    weights: Weights,
) -> float:
    """Make some moves, and return the share of them after which the current schedule had no excess."""
    current, best, candidate = chain.schedules[CURRENT], chain.schedules[BEST], chain.schedules[CANDIDATE]
    forward, flow, trial_flow = layout.forward, funding.flows[OF_CURRENT], funding.flows[OF_CANDIDATE]
    for checkpoint in range(len(flow)):  # afresh in each call, so that no rounding builds up
        flow[checkpoint] = 0
    for i, start in enumerate(current):
        add_cash(forward, funding.table, i, start, 1.0, flow)
    _, excess = _peak_and_excess(forward, values, funding, current, OF_CURRENT, weights.aim)
    funding.is_sorted[FORWARD] = funding.is_sorted[BACKWARD] = within = 0
    for _ in range(moves):
        within += excess == 0
        allowed = -weights.temperature * math.log(1 - uniform(chain.random))
        allowed += weights.overrun * chain.overrun[0] + weights.excess * excess
        # A schedule without a value only gives an order, and need not be feasible.
        is_nudge = chain.npvs[CURRENT] > -math.inf and uniform(chain.random) < FUNDING.nudges
        if is_nudge:
            if not _nudge(layout, data, chain, funding):
                continue
        elif not propose(layout, values, data, chain, allowed / weights.npv):
            continue
        if data.can_shift and (not is_nudge or uniform(chain.random) < FUNDING.shifts):
            chance_to_wait = PARAMS.wait_when_losing if chain.npvs[CURRENT] < 0 else FUNDING.wait
            shift_schedule(forward, candidate, uniform(chain.random) < chance_to_wait)
        npv, periods_over = worth(forward, values, candidate), overrun(forward, candidate)
        allowed -= weights.npv * (chain.npvs[CURRENT] - npv) + weights.overrun * periods_over
        if allowed < 0 and npv <= chain.npvs[BEST]:
            continue

        moved = False
        copy(flow, trial_flow)
        for i in range(len(current)):
            if current[i] != candidate[i]:
                moved = True
                add_cash(forward, funding.table, i, current[i], -1.0, trial_flow)
                add_cash(forward, funding.table, i, candidate[i], 1.0, trial_flow)
        peak, new_excess = _peak_and_excess(forward, values, funding, candidate, OF_CANDIDATE, weights.aim)
        if peak < funding.least_peak[0] and not periods_over:
            funding.least_peak[0] = peak
            copy(candidate, funding.leanest)
        if npv > chain.npvs[BEST] and peak <= funding.limit and not periods_over:
            chain.npvs[BEST] = npv
            copy(candidate, best)
        if weights.excess * new_excess > allowed:
            continue

        chain.npvs[CURRENT], chain.overrun[0], excess = npv, periods_over, new_excess
        if moved:
            copy(candidate, current)
            copy(trial_flow, flow)
            if not is_nudge:
                copy(chain.orders[TRIAL], chain.accepted_order)
            chain.status[FORWARD] = chain.status[BACKWARD] = STALE
            funding.is_sorted[FORWARD] = funding.is_sorted[BACKWARD] = 0
    return within / moves
