"""``what_if``: what other crews, deadlines and terms would be worth."""

import math
import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from typing import NamedTuple

from milepay import __version__
from milepay.advice.cases.changes import Variant, variants
from milepay.advice.cases.comparing import Plan, Trial, compared, share_bounds, share_plans
from milepay.advice.cases.levers import levers
from milepay.advice.cases.results import WhatIf
from milepay.hybrid.solving import DEFAULT_TIME_LIMIT, Settings, solve_within
from milepay.instances.compiled.horizon import is_provisional
from milepay.instances.compiled.problem import compile_project
from milepay.instances.data.makespan import is_makespan
from milepay.instances.data.project import Project
from milepay.instances.data.result import Result
from milepay.instances.errors import InputError, located
from milepay.studies.executor import Executor
from milepay.studies.jobs import Job, Outcome


class WhatIfParams(NamedTuple):
    """The limits in seconds, where the caller gives none."""

    for_base: float = 2.0  # on all cores
    for_cases: float = 7.0  # for all of them, side by side
    least_for_case: float = 0.5
    per_activity: float = 1e-3  # more for each solve


PARAMS = WhatIfParams()
AS_IT_IS = "The project as it is"


def what_if(
    project: Project,
    cases: str | Iterable[str] = (),
    *,
    time_limit: float | None = None,
    work_limit: float | None = None,
    seed: int = 0,
    processes: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int, int], None] | None = None,
    stop: threading.Event | None = None,
) -> WhatIf:
    """Solve the project again under other crews, deadlines or terms, and rank the cases by their gain.

    Returns the ``WhatIf``. Raises ``InputError`` for a bad argument, such as a case that cannot be read.

    Parameters
    ----------
    project
        The project as it is.
    cases
        Each is ``"KEY=VALUE"``, such as ``"terms.payment_delay=30"``, ``"resources.crew.capacity=+1"`` or
        ``"terms.retention=0..10%"``. Join changes with ``" & "``. By default, the usual levers.
    time_limit, work_limit
        For each case, on one core. By default all of them share about ten seconds.
    seed
        The seed of all random choices.
    processes, scheduler
        How many cases to solve at once on this machine, or else the address of a Dask scheduler.
    on_progress
        Called with the number of cases that have ended, and of all cases.
    stop
        Set this event to get what is known so far.
    """
    stop, report = stop or threading.Event(), on_progress or (lambda *_: None)
    given = Settings(time_limit=time_limit, work_limit=work_limit, seed=seed)
    given.budget()  # refuses two limits at once
    executor = Executor(processes=processes, scheduler=scheduler)
    if is_makespan(project):
        raise InputError("what-if compares money, and the contract makespan has none. Choose another.")
    left_out: list[str] = []
    cases = [cases] if isinstance(cases, str) else cases
    asked = [variant for setting in cases for variant in variants(project, setting, left_out)]

    base, result = _solved_base(project, given, stop)
    if not asked and base.best is None:
        why = [*result.faults, *result.notices][:1]
        raise InputError(
            "has no schedule to weigh the levers against. Try changes with --set KEY=VALUE.", *why
        )
    chosen = asked or (list(levers(base.best.problem, base.best.starts)) if base.best else [])
    trials = [_trial(variant, base) for variant in chosen]
    to_solve = [base] * (base.status == "feasible") + trials  # every range is as wide as the base's gap
    seconds = min(PARAMS.for_cases * executor.at_once / len(to_solve), DEFAULT_TIME_LIMIT)
    settings = _or_seconds(given, max(seconds, PARAMS.least_for_case), project).replace(workers=1)

    ended = 0
    report(ended, len(to_solve))
    with closing(executor.outcomes(_jobs(to_solve, settings), stop)) as outcomes:
        for ended, outcome in enumerate(outcomes, 1):
            _learn(to_solve[int(outcome.key)], outcome)
            report(ended, len(to_solve))
    share_plans([base, *trials])
    share_bounds([base, *trials])
    ranked = sorted(
        (compared(trial, base) for trial in trials), key=lambda c: math.inf if c.npv is None else -c.npv
    )
    stopped = [f"Stopped early: {len(to_solve) - ended} of the cases were not solved."] * (
        ended < len(to_solve)
    )
    return WhatIf(
        project=project.name,
        currency=project.currency,
        price=project.price,
        base=compared(base, base),
        cases=ranked,
        notices=[*left_out, *result.notices, *stopped],
        warnings=result.warnings,
    )


def _or_seconds(given: Settings, seconds: float, project: Project) -> Settings:
    if given.time_limit or given.work_limit:
        return given
    return given.replace(time_limit=seconds + PARAMS.per_activity * len(project.activities))


def _solved_base(project: Project, given: Settings, stop: threading.Event) -> tuple[Trial, Result]:
    settings = _or_seconds(given, PARAMS.for_base, project).replace(workers=1 if given.work_limit else None)
    result = solve_within(settings.budget(), project, settings, stop=stop)
    base = Trial(Variant(AS_IT_IS, project), compile_project(project))
    _learn(base, result)
    return base, result


def _trial(variant: Variant, base: Trial) -> Trial:
    """A case that starts from the base's schedule, if that fits it."""
    with located(f"the case {variant.name!r}"):
        problem = compile_project(variant.project)
    # More crews would shorten a default horizon, and might so rule out the best schedule.
    if (
        variant.project.horizon is None
        and problem.horizon < base.problem.horizon
        and not is_provisional(problem)
    ):
        problem = compile_project(variant.project.replace(horizon=base.problem.horizon))
    trial = Trial(variant, problem)
    if base.best:
        trial.offer(base.best.plan, is_own=True)
    return trial


def _jobs(trials: Sequence[Trial], settings: Settings) -> list[Job]:
    return [
        Job(
            key=str(number),
            project=trial.problem.project.model_dump_json(exclude_defaults=True),
            settings=dict(settings),
            function=b"",
            version=__version__,
            start=trial.best.plan._asdict() if trial.best else None,
        )
        for number, trial in enumerate(trials)
    ]


def _learn(trial: Trial, solved: Outcome | Result) -> None:
    trial.learn_bound(solved.bound)
    trial.is_infeasible = solved.status == "infeasible"
    if solved.starts is not None:
        trial.offer(Plan(solved.starts, solved.modes), is_own=True)
    elif isinstance(solved, Outcome):
        trial.note = solved.note
