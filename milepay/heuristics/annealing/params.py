"""The tuning values of the annealing search."""

from typing import NamedTuple


class CycleParams(NamedTuple):
    """A cycle is one fall of the temperature. A slice is one call of the kernel, at one temperature."""

    growth: float = 4.0  # each cycle is this many times as long as the one before
    shortest: float = 0.002  # seconds
    last_end: float = 0.95  # as a share of the budget; other parts polish the result in the rest
    slices: int = 40  # in a cycle
    shortest_slice: float = 0.002  # seconds
    longest_slice: float = 0.025  # seconds


class AnnealingParams(NamedTuple):
    """Kernels read ``PARAMS`` as constants, when they are compiled. Seconds are those of the budget."""

    # Cooling.
    first_temperature: float = 0.25  # as a share of what a typical delay of one milestone costs
    cooling: int = 50  # the factor by which the temperature falls over a cycle
    quench: int = 100  # a further factor, over the cycle's end
    quench_share: float = 0.08  # how much of the cycle that end is
    moves_to_recover: int = 200  # per activity; a cycle with fewer moves starts cooler in proportion
    penalty_growth: int = 300  # the factor by which the penalty for overrun grows in a cycle, and in a quench

    # Which move is made. What is left changes the backward list alone.
    forward_moves: float = 0.5  # the share of moves that change the forward list
    target_moves: float = 0.05  # the share that change the backward list and shift a target
    picks_by_money: int = 2  # activities picked in proportion to their money, for each uniform pick
    far_moves: float = 0.4  # the share of insertions that may pass a linked activity, and carry it along
    furthest_move: float = 0.35  # how far they may pass it, as a share of the list
    steps_in_horizon: int = 25  # a target shifts by at most the horizon divided by this
    wait_when_losing: float = 0.5  # the chance that a schedule with a negative NPV may keep a late start

    repairs: int = 6  # the times that a list is decoded again, to meet maximal lags

    # Short cuts, and the small chances of passing them by, so that they shut no schedule out for good.
    won_back_by_costs: float = 0.5  # the most of a milestone's loss that later costs are taken to make up
    skip_screening: float = 0.02  # a forward move goes on although its milestones lose too much
    full_decode: float = 0.02  # a list is decoded whole, although its schedule seems unchanged
    keep_forward: float = 0.02  # a forward schedule is the candidate, with no backward pass
    wait: float = 0.02  # a schedule with a positive NPV may keep a late start

    schedules_per_move: int = 2  # as counted for a budget: a forward and a backward pass; most need less
    slice_per_event: float = 2e-4  # seconds more in a slice for each event, as offers then take longer
    calendar_effort: float = 3.0  # how many times as much work a placement is on several calendars
    seconds_per_placement: float = 3e-8  # the work that is counted for placing one activity or demand


class PeakParams(NamedTuple):
    """The search's further values where work is paid by activity. Kernels read ``PEAKS`` as constants."""

    heat: int = 4  # a cycle starts this many times as hot, to get work across a month's end, and ends as cold
    retimings: float = 0.2  # the share of backward moves that change one timing, and not the list
    steps: float = 0.3  # the share of those that move it by a few periods, and not by a month
    longest_step: int = 10  # periods
    keep_waiting: float = 0.5  # the chance that a forward move leaves the waits of other work as they are
    effort: float = 1.3  # the work that is counted for a move, against one without peaks


class IdealParams(NamedTuple):
    """The search's further values where some work is better early. Kernels read ``IDEALS`` as constants."""

    shares: tuple[float, float] = (0.2, 0.95)  # of all moves, for the least and the most such money
    insertions: float = 0.5  # the share of these moves that change the list; the others delay one activity
    still: float = 0.15  # the share in which no other work drifts towards its best time
    longest_delay: float = 0.6  # as a share of the horizon; most are much shorter
    heat: float = 2.0  # the unit of temperature, in what the mean activity loses in the median duration


class FundingParams(NamedTuple):
    """The further values of the search under a credit limit. Kernels read ``FUNDING`` as constants."""

    # The penalty for excess funding, which is what passes the limit.
    first_excess: float = 0.1  # that which the first temperature allows, in an activity's mean cash
    share_within: float = 0.4  # of the time, for which the chain should keep the limit
    penalty_step: float = 3.0  # it changes by this factor, to the power of how far that share is missed
    penalty_range: tuple[float, float] = (1e-4, 100.0)  # as multiples of the first penalty

    # While there is no schedule within the limit.
    npv_weight: float = 0.05  # what the NPV still counts for
    last_aim: float = 0.9  # how far a cycle raises its aim, from the limit to the least peak so far

    # Nudges.
    nudges: float = 0.5  # their share of all moves
    longest_nudge: float = 0.15  # as a share of the horizon; most are much shorter
    pulls: float = 0.3  # the share that move work into a gap, and so push nothing along
    tail_nudges: float = 0.15  # the share that move all later work too
    exchanges: float = 0.25  # the share that move a neighbour the other way
    reach: int = 8  # how many places in time a neighbour may be away
    shifts: float = 0.1  # the share after which the whole schedule may be shifted towards period 0
    wait: float = 0.1  # the chance that a schedule keeps a late start, which can suit the days of payment

    seconds_per_checkpoint: float = 3e-9  # the work that is counted in each move


CYCLES = CycleParams()
PARAMS = AnnealingParams()
PEAKS = PeakParams()
IDEALS = IdealParams()
FUNDING = FundingParams()
