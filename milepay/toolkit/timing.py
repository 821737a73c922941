"""The resource flows of a schedule, and its best timing within them."""

import networkx

from milepay.instances.arrays import Ints
from milepay.instances.compiled.problem import Problem
from milepay.proactive.flows.allocation import Allocation, allocate
from milepay.proactive.flows.description import describe_flows
from milepay.proactive.flows.network import FlowNetwork
from milepay.proactive.flows.options import AllocationOptions
from milepay.proactive.flows.timing import timing_of
from milepay.proactive.right_shift import OVER_LIMIT, UNPROVEN
from milepay.proactive.shifts.best_timing import best_timing
from milepay.proactive.shifts.within_limit import towards
from milepay.runtime.budget import Budget, log
from milepay.runtime.options import Seed

WORK_LIMIT = 10.0  # for an allocation that searches, and for a timing; in work, so that both repeat exactly


class _Allocating(AllocationOptions):
    seed: Seed


def flow_graph(problem: Problem, starts: Ints, allocation: str, seed: int) -> "networkx.DiGraph[str]":
    return describe_flows(_allocated(problem, starts, allocation, seed)).graph()


def retimed(problem: Problem, starts: Ints, allocation: str, seed: int) -> Ints:
    timing = timing_of(_allocated(problem, starts, allocation, seed).network)
    best, is_proven = best_timing(problem, timing, starts, Budget(WORK_LIMIT, counts_work=True))
    if not (is_proven and problem.keeps_limit(best)):
        log.warning(OVER_LIMIT if is_proven else UNPROVEN)
    return towards(problem, timing, starts, best, Budget(WORK_LIMIT, counts_work=True))


def _allocated(problem: Problem, starts: Ints, allocation: str, seed: int) -> Allocation:
    options = _Allocating.parse({"allocation": allocation, "seed": seed})
    return allocate(
        FlowNetwork.of(problem, starts), options, Budget(WORK_LIMIT, counts_work=True), options.seed
    )
