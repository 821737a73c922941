"""``stress``: what a schedule is worth when durations differ from the plan."""

from collections.abc import Collection, Sequence
from typing import Literal

from milepay.instances.arrays import Ints
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.project import Project
from milepay.instances.data.record import Record
from milepay.instances.data.result import Schedule
from milepay.instances.errors import InputError, listing
from milepay.proactive.flows.options import Name
from milepay.proactive.flows.precedence import Arc
from milepay.proactive.flows.results import Flows
from milepay.proactive.given import feasible_starts, problem_of
from milepay.proactive.risk.comparison import compared, hand_overs
from milepay.proactive.risk.disturbance import Distribution
from milepay.proactive.risk.measurement import StressSettings, StressTest
from milepay.proactive.risk.objectives import Objective, valued_by
from milepay.proactive.risk.recorded import fitted
from milepay.proactive.risk.results import Stress
from milepay.proactive.risk.simulation import Simulator


class AllocationChoice(Record):
    allocation: Literal["pool", Name]


def stress(
    project: Project,
    schedule: Schedule,
    *,
    baseline: Schedule | None = None,
    lengthen: int | None = None,
    lengthen_percent: float | None = None,
    lengthen_by_demand: float | None = None,
    overrun: tuple[float, float] | None = None,
    distribution: Distribution | None = None,
    history: Sequence[Project] = (),
    scenarios: int = 10_000,
    allocation: Literal["pool"] | Name | Flows = "pool",
    objective: Objective = "F1",
    seed: int = 0,
) -> Stress:
    """Value a schedule under a lengthening rule, or over many scenarios of random durations.

    With no rule and no ``overrun``, durations come from the activities' three-point estimates, and
    elsewhere overrun as those of finished projects did. Nothing starts before its planned start.

    Returns the ``Stress``. Raises ``InputError`` for a bad argument, such as an infeasible schedule.

    Parameters
    ----------
    project, schedule
        A project, and a feasible result or the start period of each activity by id.
    baseline
        The schedule to compare with in the same scenarios; by default, the planner's plan, or early starts.
    lengthen, lengthen_percent, lengthen_by_demand
        A rule: add to every duration so many periods, so many percent, or so many percent for each
        unit that the activity demands. Fractions of a period are rounded up.
    overrun
        The lowest and the highest change of every duration, in percent, such as ``(-10, 50)``.
    distribution
        ``recorded``, the default, for overruns as finished projects had them wherever an activity has no
        three-point estimate. Or ``triangular``, which is the default with ``overrun``, ``pert`` or
        ``uniform``: over the estimates, or from −10% to +50% if there are none.
    history
        Projects with finished work, to which ``recorded`` is fitted.
    scenarios
        How many scenarios to draw.
    allocation
        With ``pool``, free resources go to whoever is next in the plan. With the name of an
        allocation, or with what ``flows`` returned, each activity also waits for its hand-overs.
    objective
        ``F1`` is the NPV. ``F2`` leaves out the overhead, ``F3`` the discounting, and ``F4`` both.
    seed
        The seed of all random choices.
    """
    settings = StressSettings(
        lengthen=lengthen,
        lengthen_percent=lengthen_percent,
        lengthen_by_demand=lengthen_by_demand,
        overrun=overrun,
        distribution=distribution,
        history=fitted(history),
        objective=objective,
        scenarios=scenarios,
        seed=seed,
    )
    name = AllocationChoice(
        allocation=allocation.allocation if isinstance(allocation, Flows) else allocation
    ).allocation
    problem = valued_by(problem_of(project, schedule), settings.objective)
    starts = feasible_starts(problem, schedule, any_funding=True)
    durations = settings.durations(problem)
    if isinstance(allocation, Flows):
        arcs: Collection[Arc] = _arcs_of(problem, starts, allocation)
    else:
        arcs = hand_overs(problem, starts, name, settings.seed)
    test = StressTest(Simulator(problem, durations.longest, starts, arcs), starts, durations, name, settings)
    report, values = test.run()
    return report.replace(baseline=compared(test, values, project, baseline))


def _arcs_of(problem: Problem, starts: Ints, flows: Flows) -> set[Arc]:
    number, finishes = {name: i for i, name in enumerate(problem.ids)}, problem.network.finish(starts)
    if strange := [
        f"{before!r} to {after!r}"
        for before, after in flows.additional
        if not {before, after} <= number.keys() or finishes[number[before]] > starts[number[after]]
    ]:
        raise InputError(f"the hand-overs {listing(strange)} do not fit this schedule. Allocate again.")
    return {(number[before], number[after]) for before, after in flows.additional}
