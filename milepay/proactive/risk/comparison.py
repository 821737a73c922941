"""A plan beside its baseline in the same scenarios, so that their difference is not lost in the spread."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from milepay.instances.arrays import Floats, Ints
from milepay.instances.compiled.feasibility import is_feasible_in_time
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.project import Project
from milepay.instances.data.result import Schedule
from milepay.proactive.flows.allocation import allocate
from milepay.proactive.flows.lending import lending
from milepay.proactive.flows.network import FlowNetwork
from milepay.proactive.flows.options import AllocationOptions
from milepay.proactive.flows.precedence import Arc
from milepay.proactive.given import levelled_baseline
from milepay.proactive.risk.measurement import StressTest, gain_figures
from milepay.proactive.risk.objectives import valued_by
from milepay.proactive.risk.results import Comparison
from milepay.proactive.risk.simulation import Simulator
from milepay.runtime.budget import Budget


class ComparisonParams(NamedTuple):
    allocation_work: float = 1.0  # the budget of an allocation: counted, not timed, so that a seed repeats


PARAMS = ComparisonParams()


def hand_overs(problem: Problem, starts: Ints, allocation: str, seed: int) -> Collection[Arc]:
    """The arcs that an allocation adds to the links; none if resources are pooled."""
    if allocation == "pool":
        return ()
    empty, options = FlowNetwork.of(problem, starts), AllocationOptions.parse({"allocation": allocation})
    return allocate(
        empty, options, Budget(PARAMS.allocation_work, counts_work=True), seed
    ).network.additional_arcs()


def compared(test: StressTest, values: Floats, project: Project, given: Schedule | None) -> Comparison | None:
    """Set a test's NPVs beside the baseline's. None if the plan is the baseline, or that cannot be run."""
    own, kind, starts, delayed = levelled_baseline(project, given)
    if kind == "early-start" and not is_feasible_in_time(own, starts):
        return None
    if (starts == test.starts).all() and own.chosen_modes == test.problem.chosen_modes:
        return None
    problem = valued_by(own.with_work_in_progress(), test.settings.objective)
    if test.allocation != "pool" and lending(problem, starts):
        return None
    durations = test.settings.durations(problem)
    arcs = hand_overs(problem, starts, test.allocation, test.settings.seed)
    simulator = Simulator(problem, durations.longest, starts, arcs)
    report, others = replace(test, simulator=simulator, starts=starts, durations=durations).run(at_risk=False)
    return Comparison(
        kind=kind,
        delayed=delayed,
        planned_npv=report.planned_npv,
        npv=report.npv,
        **gain_figures(values - others, problem.tolerance),
        on_time=report.on_time,
        milestones=report.milestones,
        histogram=report.histogram,
        funding=report.funding,
    )
