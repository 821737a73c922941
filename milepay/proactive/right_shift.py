"""The method ``right-shift`` (Klimek and Łebkowski 2015)."""

from typing import Literal

from pydantic import Field

from milepay.heuristics.published.annealing import anneal
from milepay.heuristics.published.options import AnnealingOptions
from milepay.proactive.flows.allocation import allocate
from milepay.proactive.flows.network import FlowNetwork
from milepay.proactive.flows.options import AllocationOptions
from milepay.proactive.flows.timing import timing_of
from milepay.proactive.shifts.unit_shifts import shifted
from milepay.proactive.shifts.within_limit import towards
from milepay.runtime.run import Run

FORWARD_ANNEALING = AnnealingOptions(variant="Alg1", move="insert", cooling="logarithmic")
SHARE_FOR_SHIFTS = 0.1  # the most of a schedule limit that the annealing leaves to them
LEAST_SCHEDULES = 2  # for the shifts: one to allocate by, and one that comes out

BEST = "No other timing of this flow network is worth more. Another network may be."
UNPROVEN = "This timing is not proven the best for its flow network, which is too large for the limit."
OVER_LIMIT = "The best timing of this flow network passes the credit limit. Only shifts within it were made."


class RightShiftOptions(AllocationOptions):
    shift: Literal["rs1", "rs2", "best"] = Field(
        "rs2",
        description="rs1 makes the best unit shift each time, rs2 shifts the last activities first, and "
        "best finds the best timing that the allocation allows.",
    )


def anneal_first(run: Run, annealing: AnnealingOptions, then: RightShiftOptions) -> None:
    """Find the forward schedule, and leave some of a schedule limit for shifting it."""
    schedules = run.budget.schedules
    wanted = LEAST_SCHEDULES + (then.iterations - 1) * (then.allocation == "rals" and then.criterion == "npv")
    with schedules.holding_back(min(wanted, int(SHARE_FOR_SHIFTS * schedules.left))):
        anneal(run, annealing)


def right_shift(run: Run, options: RightShiftOptions) -> None:
    """Shift the run's best schedule. If it has none, first find a forward one as the paper does.

    A schedule that only passes the credit limit is shifted too, as that may bring it within.
    """
    if run.best is None:
        anneal_first(run, FORWARD_ANNEALING, options)
    problem, budget, forward = run.problem, run.budget, run.leanest if run.best is None else run.best
    if forward is None or budget.schedules.left < LEAST_SCHEDULES:
        return
    with budget.schedules.holding_back(1):
        allocation = allocate(FlowNetwork.of(problem, forward), options, budget, run.seed, budget.left / 2)
    timing = timing_of(allocation.network)
    starts = shifted(problem, timing, forward, "rs1" if options.shift == "rs1" else "rs2", budget)
    run.offer(towards(problem, timing, forward, starts, budget))
    if options.shift == "best":
        from milepay.proactive.shifts.best_timing import best_timing  # OR-Tools is slow to load

        starts, proven = best_timing(problem, timing, starts, budget)
        run.offer(towards(problem, timing, forward, starts, budget))
        run.notices.append(OVER_LIMIT if not problem.keeps_limit(starts) else BEST if proven else UNPROVEN)
    budget.schedules.add(1)
