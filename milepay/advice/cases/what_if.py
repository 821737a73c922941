"""``what_if``: what other crews, deadlines and terms would be worth."""

import math
import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from typing import NamedTuple

from milepay import __version__
from milepay.advice.cases.changes import Variant, variants
from milepay.advice.cases.comparing import Plan, Trial, compared, own_plan, share_bounds, share_plans
from milepay.advice.cases.funding import funding, leanest
from milepay.advice.cases.levers import PARAMS as LEVERS
from milepay.advice.cases.levers import is_negligible, levers
from milepay.advice.cases.results import Case, WhatIf
from milepay.advice.cases.split_lever import has_split, split_trial
from milepay.advice.expectation import Expectation
from milepay.advice.solving import Solves
from milepay.advice.split.lines import lines_of
from milepay.advice.split.results import Band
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
    for_search: float = 1.0  # likewise: for the least funding, and for the split
    for_cases: float = 6.0  # for all of them, side by side
    least_for_case: float = 0.5
    per_activity: float = 1e-3  # more for each solve


PARAMS = WhatIfParams()
AS_IT_IS, BEST = "The project as it is", "The best schedule"  # the second beside a planner's own plan


def what_if(
    project: Project,
    cases: str | Iterable[str] = (),
    *,
    band: float | str | None = None,
    max_ahead: float | str | None = None,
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
    band, max_ahead
        As in ``best_split``, for a case in which the price is split anew. The usual levers take 10%.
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
    notices: list[str] = []
    cases = [cases] if isinstance(cases, str) else cases
    asked = [variant for setting in cases for variant in variants(project, setting, notices)]
    limits = _band(project, band, max_ahead, by_default=not asked)

    base, result = _solved_base(project, given, stop)
    if not asked and base.best is None:
        why = [*result.faults, *result.notices][:1]
        raise InputError(
            "has no schedule to weigh the levers against. Try changes with --set KEY=VALUE.", *why
        )
    notices += result.notices
    search = _on_all_cores(given, PARAMS.for_search, project)
    chosen = asked or (list(levers(base.best.problem, base.best.starts)) if base.best else [])
    trials = [_trial(variant, base) for variant in chosen]
    lean = None if asked else leanest(base, Solves(search, stop))
    if lean and base.best and lean.peak < base.best.peak - base.problem.tolerance:
        trials.append(_trial(lean.variant(base), base))
        trials[-1].offer(lean.plan, is_own=True)

    to_solve = [base] * (base.status == "feasible") + trials  # every range is as wide as the base's gap
    if unsolved := _solve_all(to_solve, given, executor, report, stop):
        notices.append(f"Stopped early: {unsolved} of the cases were not solved.")
    share_plans([base, *trials])
    of_split, split = split_trial(base, limits, Solves(search, stop)) if limits else (None, None)
    if of_split and of_split.best:  # it takes no other case's schedule, which might pass its cap
        for trial in (base, *trials):
            trial.offer(of_split.best.plan)
    share_bounds([base, *trials])
    found = [_case(trial, base, is_usual=not asked) for trial in trials]
    found += [_case(of_split, base, is_usual=band is None)] if of_split else []
    cuts = funding(base.best, trials, lean, Expectation(seed), notices) if base.best and not asked else None
    own = own_plan(base)
    return WhatIf(
        project=project.name,
        currency=project.currency,
        price=project.price,
        own=own,
        base=compared(base, base).replace(name=BEST if own else AS_IT_IS),
        cases=sorted(found, key=lambda case: math.inf if case.npv is None else -case.npv),
        split=split,
        funding=cuts,
        notices=notices,
        warnings=result.warnings,
    )


def _band(
    project: Project, band: float | str | None, max_ahead: float | str | None, by_default: bool
) -> Band | None:
    if band is not None:
        lines_of(project)  # refuses a contract that has no split, before any time is spent
    elif by_default and has_split(project):
        band = LEVERS.band
    return Band.read_if_given(band, max_ahead)


def _solve_all(
    trials: Sequence[Trial],
    given: Settings,
    executor: Executor,
    report: Callable[[int, int], None],
    stop: threading.Event,
) -> int:
    """Solve the cases side by side. Return how many a stop left unsolved."""
    seconds = min(PARAMS.for_cases * executor.at_once / len(trials), DEFAULT_TIME_LIMIT)
    settings = _or_seconds(given, max(seconds, PARAMS.least_for_case), trials[0].variant.project)
    ended = 0
    report(ended, len(trials))
    with closing(executor.outcomes(_jobs(trials, settings.replace(workers=1)), stop)) as outcomes:
        for ended, outcome in enumerate(outcomes, 1):
            _learn(trials[int(outcome.key)], outcome)
            report(ended, len(trials))
    return len(trials) - ended


def _case(trial: Trial, base: Trial, is_usual: bool) -> Case:
    case = compared(trial, base)
    if is_usual and base.best:
        return case.replace(negligible=is_negligible(trial.variant, case, base.problem, base.best.peak))
    return case


def _on_all_cores(given: Settings, seconds: float, project: Project) -> Settings:
    return _or_seconds(given, seconds, project).replace(workers=1 if given.work_limit else None)


def _or_seconds(given: Settings, seconds: float, project: Project) -> Settings:
    if given.time_limit or given.work_limit:
        return given
    return given.replace(time_limit=seconds + PARAMS.per_activity * len(project.activities))


def _solved_base(project: Project, given: Settings, stop: threading.Event) -> tuple[Trial, Result]:
    settings = _on_all_cores(given, PARAMS.for_base, project)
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
