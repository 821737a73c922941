"""``protect``: a plan that is worth more when durations differ, and what it costs on paper."""

import threading
from collections.abc import Sequence
from typing import Literal

from milepay.instances.checking import modes_of
from milepay.instances.data.project import Project
from milepay.instances.data.result import Schedule
from milepay.instances.errors import InputError, located
from milepay.proactive.flows.options import Name
from milepay.proactive.given import feasible_starts, problem_of
from milepay.proactive.risk.disturbance import Distribution
from milepay.proactive.risk.objectives import Objective, valued_by
from milepay.proactive.risk.protector import Protector, ProtectSettings
from milepay.proactive.risk.recorded import fitted
from milepay.proactive.risk.results import Protection


def protect(
    project: Project,
    schedule: Schedule,
    *,
    alternatives: Sequence[Schedule] = (),
    lengthen: int | None = None,
    lengthen_percent: float | None = None,
    lengthen_by_demand: float | None = None,
    overrun: tuple[float, float] | None = None,
    distribution: Distribution | None = None,
    history: Sequence[Project] = (),
    scenarios: int = 10_000,
    allocation: Literal["pool", "best"] | Name = "pool",
    objective: Objective = "F1",
    max_price: float | None = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
    seed: int = 0,
    stop: threading.Event | None = None,
) -> Protection:
    """Move planned starts so that the expected NPV is as high as can be found.

    One set of scenarios guides the search, a second decides whether its plan pays, and a third,
    which the choice never saw, gives the figures. Where protection does not pay, the plan is kept.

    Returns the ``Protection``. Raises ``InputError`` for a bad argument, such as an infeasible schedule.

    Parameters
    ----------
    project, schedule
        A project, and a feasible result or the start period of each activity by id.
    alternatives
        Other schedules. Of those worth most on paper, the most robust is the one to be protected.
    lengthen, lengthen_percent, lengthen_by_demand, overrun, distribution, history, scenarios, objective
        As for ``stress``.
    allocation
        With ``pool``, the search also changes who is next for a resource. Where hand-overs must be
        fixed in advance, name an allocation, or let ``best`` choose among all.
    max_price
        The most NPV to give up on paper. By default there is no limit, but under a lengthening rule,
        whose one scenario is no forecast, it is 0.
    time_limit, work_limit
        Seconds for the search, 5 by default; or counted work, with which a run repeats exactly.
    seed
        The seed of all random choices.
    stop
        Set this event to end the search early.
    """
    settings = ProtectSettings(
        lengthen=lengthen,
        lengthen_percent=lengthen_percent,
        lengthen_by_demand=lengthen_by_demand,
        overrun=overrun,
        distribution=distribution,
        history=fitted(history),
        scenarios=scenarios,
        allocation=allocation,
        objective=objective,
        max_price=max_price,
        time_limit=time_limit,
        work_limit=work_limit,
        seed=seed,
    )
    return protect_with(settings, project, [schedule, *alternatives], stop or threading.Event())


def protect_with(
    settings: ProtectSettings, project: Project, schedules: Sequence[Schedule], stop: threading.Event
) -> Protection:
    """``protect`` with settings that are already checked, as when a solve had to come first."""
    problem = problem_of(project, schedules[0])
    given = [feasible_starts(problem, schedules[0])]
    for number, alternative in enumerate(schedules[1:], 1):
        with located(f"alternative {number}"):
            if modes_of(alternative) != problem.chosen_modes:
                raise InputError("has other modes than the first schedule. Protect each on its own.")
            given.append(feasible_starts(problem, alternative))
    return Protector(project, valued_by(problem, settings.objective), settings, stop).protect(given)
