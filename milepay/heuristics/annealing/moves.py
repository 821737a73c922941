"""The annealing kernel: propose a move, decode it, and accept it by the rule of Metropolis et al. (1953).

The state of a chain is a schedule. The lists that moves change are sorted from it when they are needed.

Invariants:

- Every decoded schedule keeps the links and the capacities. The current one may overrun time windows
  and the horizon, at a penalty. The best one never does.
- Unless a direction's status is STALE, its list, releases and starts belong to the current schedule.
- Releases and starts of the BACKWARD direction are in mirrored time; see ``layout``.
"""

import math
from typing import NamedTuple

from milepay.heuristics.annealing.ideals import Ideals, move_towards_ideals, stop_at_ideals
from milepay.heuristics.annealing.orders import ListSpace, decode, reinsert, reverse, sort_by_start
from milepay.heuristics.annealing.params import PARAMS, PEAKS
from milepay.heuristics.annealing.peaks import Peaks, keep_waiting, retime, stop_at_peaks
from milepay.heuristics.decoding.generation import copy, finish_by, mirror, releases
from milepay.heuristics.decoding.layout import BACKWARD, FORWARD, RELEASE, Direction, Layout
from milepay.heuristics.decoding.scoring import clipped, overrun, reached, worth
from milepay.heuristics.random_numbers import Stream, below, uniform
from milepay.instances.arrays import Floats, Ints
from milepay.instances.money.values import Values
from milepay.runtime.jit import called, inlined, kernel

CURRENT, BEST, CANDIDATE = range(3)
TRIAL = 2  # the row of the move being tried, after the current schedule decoded FORWARD and BACKWARD
STALE, DECODED, DOES_NOT_FIT = range(3)
NEVER = 1 << 60


class Chain(NamedTuple):
    """The state of one annealing chain, and its working space."""

    schedules: Ints  # rows CURRENT, BEST and CANDIDATE
    npvs: Floats  # of those schedules
    overrun: Ints  # one number: that of the current schedule
    orders: Ints  # activity lists, in the rows FORWARD, BACKWARD and TRIAL
    releases: Ints  # the earliest starts that each list is decoded with
    decoded: Ints  # and the starts that it gives
    status: Ints  # of FORWARD and BACKWARD: STALE, DECODED or DOES_NOT_FIT
    accepted_order: Ints  # the backward list of the last accepted move, which breaks ties in sorting
    targets: Ints  # the time by which each event's members finish in a backward pass
    space: ListSpace
    random: Stream


class MoveData(NamedTuple):
    """What the moves need to know of a problem, beyond its layout and its values."""

    peaks: Peaks | None
    can_shift: bool  # whether capacity is constant, so that a schedule stays feasible when shifted whole
    picks: Ints  # the activities to draw from; those with much money appear several times
    ideals: Ideals | None = None


@called
def _set_targets(forward: Direction, values: Values, starts: Ints, targets: Ints) -> float:
    """Set each event's target to its time in a schedule, and return what the events are then worth."""
    total = 0.0
    for event in range(len(targets)):
        targets[event] = reached(forward, values, starts, event)
        total += values.event_value[event, clipped(forward, targets[event])]
    return total


@called
def _set_releases(
    layout: Layout, values: Values, data: MoveData, starts: Ints, chain: Chain, release: Ints
) -> None:
    """Set the releases of a backward pass, which are latest finishes in real time.

    An activity finishes by the targets of its events, and no further after ``starts`` than pays.
    """
    forward, backward = layout
    releases(backward, release)
    for event, target in enumerate(chain.targets):
        finish_by(values.members, event, backward.horizon - target, release)
    stop_at_peaks(forward, values, data.peaks, starts, release)
    stop_at_ideals(forward, data.ideals, starts, release)


@inlined
def shift_targets(targets: Ints, horizon: int, random: Stream) -> None:
    """Move one target, alone or with all the later ones. Short steps are much likelier than long ones."""
    step = 1 + int(uniform(random) ** 4 * max(2, horizon // PARAMS.steps_in_horizon))
    step *= 1 if uniform(random) < 0.5 else -1
    chosen = below(random, len(targets))
    since = targets[chosen] if uniform(random) < 0.5 else NEVER
    for event in range(len(targets)):
        if event == chosen or targets[event] >= since:
            targets[event] += step


@inlined
def shift_schedule(forward: Direction, starts: Ints, may_wait: bool) -> int:
    """Shift a whole schedule to start as early as it may. If it ``may_wait``, only mend too early a start.

    Returns by how much it now starts sooner.
    """
    slack = forward.periods
    for i in range(len(starts)):
        slack = min(slack, starts[i] - forward.activities[i, RELEASE])
    shift = min(slack, 0) if may_wait else slack
    for i in range(len(starts) if shift else 0):
        starts[i] -= shift
    return shift


@inlined
def _refresh(layout: Layout, values: Values, data: MoveData, chain: Chain, direction: int) -> None:
    """Sort one direction's list from the current schedule, and decode it as the base of later moves."""
    way, starts = layout[direction], chain.schedules[CURRENT]
    order, release, base = chain.orders[direction], chain.releases[direction], chain.decoded[direction]
    if direction == BACKWARD:
        _set_targets(layout.forward, values, starts, chain.targets)
        _set_releases(layout, values, data, starts, chain, release)
        mirror(layout.forward, starts, chain.space.starts)
        starts = chain.space.starts
        copy(chain.accepted_order, chain.space.ties)
    else:
        reverse(chain.accepted_order, chain.space.ties)
    sort_by_start(way, starts, chain.space, order)
    fits = decode(way, chain.space, order, release, base, base, (0, len(order)))
    chain.status[direction] = DECODED if fits else DOES_NOT_FIT


@inlined
def _forward_pass(
    layout: Layout, values: Values, chain: Chain, span: tuple[int, int], acceptable_loss: float
) -> bool:
    """Decode the trial list forward into the candidate, and take the targets and a backward list from it.

    Returns False if the schedule is nothing new, or its events lose too much to be worth a backward pass.
    """
    forward, backward = layout
    order, current, candidate = chain.orders[TRIAL], chain.schedules[CURRENT], chain.schedules[CANDIDATE]
    release, base = chain.releases[FORWARD], chain.decoded[FORWARD]
    if not decode(forward, chain.space, order, release, base, candidate, span):
        return False
    before = _set_targets(forward, values, current, chain.targets)
    after = _set_targets(forward, values, candidate, chain.targets)
    least_loss = (1 - PARAMS.won_back_by_costs) * (before - after)
    if least_loss > acceptable_loss and uniform(chain.random) > PARAMS.skip_screening:
        return False
    reverse(order, chain.space.ties)
    mirror(forward, candidate, chain.space.starts)
    sort_by_start(backward, chain.space.starts, chain.space, order)
    return True


@inlined
def _retimed(layout: Layout, values: Values, data: MoveData, peaks: Peaks | None, chain: Chain) -> bool:
    """Perhaps keep the backward list, and set the trial's releases for a new timing of one activity."""
    if peaks is None:
        return False
    if uniform(chain.random) >= PEAKS.retimings:
        return False
    activity, intended = data.picks[below(chain.random, len(data.picks))], chain.schedules[CANDIDATE]
    copy(chain.schedules[CURRENT], intended)
    retime(layout.forward, peaks, activity, chain.orders[BACKWARD], intended, chain.random)
    _set_targets(layout.forward, values, intended, chain.targets)
    _set_releases(layout, values, data, intended, chain, chain.releases[TRIAL])
    return True


@inlined
def _is_for_ideals(ideals: Ideals | None, random: Stream) -> bool:
    if ideals is None:
        return False
    return uniform(random) < ideals.share


@inlined
def _towards_ideals(
    layout: Layout, direction: int, values: Values, data: MoveData, ideals: Ideals | None, chain: Chain
) -> bool:
    if ideals is None:
        return False
    order, release, candidate = chain.orders[TRIAL], chain.releases[TRIAL], chain.schedules[CANDIDATE]
    copy(chain.schedules[CURRENT], candidate)
    return move_towards_ideals(
        layout, direction, values, ideals, data.picks, order, candidate, release, chain.space, chain.random
    )


@inlined
def propose(layout: Layout, values: Values, data: MoveData, chain: Chain, acceptable_loss: float) -> bool:
    """Make a move, and leave its schedule in CANDIDATE and its backward list in TRIAL.

    Returns False if there is no candidate worth valuing.
    """
    forward, backward = layout
    order, release, decoded = chain.orders[TRIAL], chain.releases[TRIAL], chain.decoded[TRIAL]
    current, candidate, whole_list = chain.schedules[CURRENT], chain.schedules[CANDIDATE], (0, len(order))
    kind = uniform(chain.random)
    direction = FORWARD if kind < PARAMS.forward_moves else BACKWARD
    if chain.status[direction] == STALE:
        _refresh(layout, values, data, chain, direction)
    copy(chain.orders[direction], order)
    if _is_for_ideals(data.ideals, chain.random):
        return _towards_ideals(layout, direction, values, data, data.ideals, chain)
    way, opposite = layout[direction], layout[1 - direction]
    is_retimed = direction == BACKWARD and _retimed(layout, values, data, data.peaks, chain)
    span = whole_list if is_retimed else reinsert(way, opposite, order, chain.space, data.picks, chain.random)
    if chain.status[direction] == DOES_NOT_FIT or uniform(chain.random) < PARAMS.full_decode:
        span = whole_list

    if direction == FORWARD:
        if not _forward_pass(layout, values, chain, span, acceptable_loss):
            return False
        if kind < PARAMS.forward_moves * PARAMS.keep_forward:
            return True  # time windows and payment by activity can favour the forward schedule itself
        keep_waiting(data.peaks, current, chain.decoded[FORWARD], candidate, chain.random)
        _set_releases(layout, values, data, candidate, chain, release)
        span = whole_list
    elif kind > 1 - PARAMS.target_moves and not is_retimed:
        _set_targets(forward, values, current, chain.targets)
        shift_targets(chain.targets, forward.horizon, chain.random)
        _set_releases(layout, values, data, current, chain, release)
        span = whole_list
    elif not is_retimed:
        release = chain.releases[BACKWARD]

    if not decode(backward, chain.space, order, release, chain.decoded[BACKWARD], decoded, span):
        return False
    mirror(backward, decoded, candidate)
    return True


@inlined
def _is_better_unshifted(forward: Direction, values: Values, peaks: Peaks | None, chain: Chain) -> bool:
    """Whether the candidate would lose by a shift towards period 0, which takes its work off the peaks."""
    if peaks is None:
        return False
    candidate, shifted = chain.schedules[CANDIDATE], chain.space.starts
    copy(candidate, shifted)
    shift_schedule(forward, shifted, False)
    return shifted[0] < candidate[0] and worth(forward, values, candidate) > worth(forward, values, shifted)


@kernel
def anneal(
    layout: Layout,
    values: Values,
    data: MoveData,
    chain: Chain,
    moves: int,
    temperature: float,
    penalty: float,
) -> None:
    """Make some moves at one temperature, with one ``penalty`` for each period of overrun."""
    current, best, candidate = chain.schedules[CURRENT], chain.schedules[BEST], chain.schedules[CANDIDATE]
    for _ in range(moves):
        # A loss passes with the chance exp(-loss / temperature). Drawing the limit first lets a
        # hopeless move be dropped half-way.
        acceptable_loss = -temperature * math.log(1 - uniform(chain.random))
        if not propose(layout, values, data, chain, acceptable_loss + penalty * chain.overrun[0]):
            continue
        if data.can_shift:
            # Delaying a whole project shrinks its NPV towards 0, which is a gain if the NPV is negative.
            chance_to_wait = PARAMS.wait_when_losing if chain.npvs[CURRENT] < 0 else PARAMS.wait
            may_wait = uniform(chain.random) < chance_to_wait
            may_wait = may_wait or _is_better_unshifted(layout.forward, values, data.peaks, chain)
            shift_schedule(layout.forward, candidate, may_wait)
        npv, periods_over = worth(layout.forward, values, candidate), overrun(layout.forward, candidate)
        if npv > chain.npvs[BEST] and not periods_over:
            chain.npvs[BEST] = npv
            copy(candidate, best)
        if chain.npvs[CURRENT] - npv + penalty * (periods_over - chain.overrun[0]) > acceptable_loss:
            continue
        moved = 0
        for i in range(len(current)):
            moved |= current[i] ^ candidate[i]
            current[i] = candidate[i]
        chain.npvs[CURRENT], chain.overrun[0] = npv, periods_over
        if moved:
            copy(chain.orders[TRIAL], chain.accepted_order)
            chain.status[FORWARD] = chain.status[BACKWARD] = STALE
