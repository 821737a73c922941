"""From the solves of all cases to their gains, with no search's luck passed off as a gain."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import permutations
from typing import NamedTuple

import numpy as np

from milepay.advice.cases.changes import Variant
from milepay.advice.cases.results import Case, Verdict
from milepay.instances.arrays import Ints
from milepay.instances.checking import describe
from milepay.instances.compiled.feasibility import is_feasible
from milepay.instances.compiled.horizon import holding
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.project import Project
from milepay.instances.data.result import Status
from milepay.instances.errors import InputError
from milepay.instances.money.evaluation import cash_before
from milepay.instances.phrases import count

OWN_PLAN = "Your plan"


class Plan(NamedTuple):
    starts: dict[str, int]
    modes: dict[str, str] | None


class Valued(NamedTuple):
    plan: Plan
    problem: Problem  # in the plan's modes
    starts: Ints
    npv: float

    @property
    def cash_to_date(self) -> float:
        timeline = self.problem.contract.timeline
        if not timeline.has_status:
            return 0.0
        return cash_before(self.problem.cash_flows(self.starts), timeline.today or timeline.now)

    @property
    def peak(self) -> float:
        return self.problem.funding(self.starts).peak


@dataclass
class Trial:
    """A case, and what is known of it so far."""

    variant: Variant
    problem: Problem
    best: Valued | None = None
    bound: float | None = None
    is_infeasible: bool = False
    note: str = ""

    def offer(self, plan: Plan, *, is_own: bool = False) -> None:
        """Keep a plan if it is feasible here, and better. Only the case's own solve may widen its horizon."""
        with suppress(InputError):  # the case may lack one of the plan's modes
            problem, starts = self.problem.in_modes(plan.modes or {}), self.problem.numbered(plan.starts)
            problem = holding(problem, starts) if is_own else problem
            if is_feasible(problem, starts):
                value = problem.npv(starts)
                if self.best is None or value > self.best.npv + 1e-3 * problem.tolerance:
                    self.best = Valued(plan, problem, starts, value)
                    self.problem = replace(self.problem, horizon=problem.horizon)

    def learn_bound(self, bound: float | None) -> None:
        self.bound = min((known for known in (self.bound, bound) if known is not None), default=None)

    @property
    def status(self) -> Status:
        if self.best is None:
            return "infeasible" if self.is_infeasible else "unknown"
        is_proven = self.bound is not None and self.bound - self.best.npv <= self.problem.tolerance
        return "optimal" if is_proven else "feasible"


def share_plans(trials: Sequence[Trial]) -> None:
    """Try each case's schedule in all the others. So more room never seems to be worth less."""
    plans = {repr(trial.best.plan): trial.best.plan for trial in trials if trial.best}
    for trial in trials:
        for plan in plans.values():
            trial.offer(plan)


def share_bounds(trials: Sequence[Trial]) -> None:
    """What bounds a case with more room also bounds those with less."""
    for wide, narrow in permutations(trials, 2):
        if wide.bound is not None and narrow.best and _allows_all_of(wide.problem, narrow.problem):
            narrow.learn_bound(wide.bound)
        if wide.status == "infeasible" != narrow.status and narrow.best is None:
            narrow.is_infeasible = _allows_all_of(wide.problem, narrow.problem)


def compared(trial: Trial, base: Trial) -> Case:
    name, best = trial.variant.name, trial.best
    known = {"curve": trial.variant.curve, "value": trial.variant.value, "note": trial.note}
    if best is None:
        verdict: Verdict = "no schedule" if trial.is_infeasible else "unclear"
        return Case.parse(
            known | {"name": name, "status": trial.status, "verdict": verdict, "bound": trial.bound}
        )
    peak, finish = _peak_and_finish(best)
    days = best.problem.contract.project_finish(np.array([finish])).days
    case = Case.parse(
        known
        | {"name": name, "status": trial.status, "verdict": "unclear", "npv": best.npv, "bound": trial.bound}
        | {"peak_funding": peak, "finish": finish, "finish_date": None if days is None else days.item()}
        | best.plan._asdict()
    )
    if base.best is None:
        return case
    # Other terms also change the past. Cash that only crosses the status date is neither gained nor lost.
    base_npv = base.best.npv + (moved := base.best.cash_to_date - best.cash_to_date)
    least, most = _gain_between_optima(trial, best.npv, base, base_npv, moved)
    old_peak, old_finish = _peak_and_finish(base.best)
    return case.replace(
        gain=best.npv - base_npv,
        least_gain=least if math.isfinite(least) else None,
        most_gain=most if math.isfinite(most) else None,
        verdict=_verdict(least, most, trial.problem.tolerance + base.problem.tolerance),
        funding_change=peak - old_peak,
        finish_change=finish - old_finish,
    )


def own_plan(base: Trial) -> Case | None:
    """The planner's plan in the activities' own modes, if there is one. It need not be feasible."""
    problem = base.problem.in_modes({})
    if (starts := problem.planned_starts) is None:
        return None
    result = describe(problem, starts)
    own = Valued(Plan(problem.named(starts), None), problem, starts, problem.npv(starts))
    case = compared(Trial(Variant(OWN_PLAN, problem.project), problem, own), base)
    note = f"It breaks {count(len(result.faults), 'constraint')}." * bool(result.faults)
    verdict = (
        _verdict(case.gain or 0, case.gain or 0, problem.tolerance) if base.best and not note else "unclear"
    )
    return case.replace(status=result.status, verdict=verdict, least_gain=None, most_gain=None, note=note)


def _peak_and_finish(valued: Valued) -> tuple[float, int]:
    return valued.peak, int(valued.problem.network.finish(valued.starts).max())


def _gain_between_optima(
    trial: Trial, value: float, base: Trial, base_value: float, moved: float
) -> tuple[float, float]:
    least = min(value - (math.inf if base.bound is None else base.bound + moved), value - base_value)
    most = max((math.inf if trial.bound is None else trial.bound) - base_value, value - base_value)
    is_easier = trial.variant.is_easier and trial.problem.horizon >= base.problem.horizon
    if is_easier or _allows_all_of(trial.problem, base.problem):
        least = max(least, min(0.0, value - base_value))
    if not trial.variant.is_easier and _allows_all_of(base.problem, trial.problem):
        most = min(most, max(0.0, value - base_value))
    return least, most


def _allows_all_of(wide: Problem, narrow: Problem) -> bool:
    """Whether every schedule of ``narrow`` is one of ``wide``, and is worth the same there."""

    def without_limits(project: Project) -> Project:
        terms = project.terms.model_copy(update={"credit_limit": None})
        kinds = [(resource.id, resource.renewable) for resource in project.resources]
        return project.model_copy(update={"terms": terms, "resources": kinds, "horizon": None})

    return (
        wide.horizon >= narrow.horizon
        and wide.most_funding >= narrow.most_funding
        and without_limits(wide.project) == without_limits(narrow.project)
        and all(
            a.peak >= b.peak for a, b in zip(wide.project.resources, narrow.project.resources, strict=True)
        )
        and bool((wide.network.available(narrow.horizon) >= narrow.network.available(narrow.horizon)).all())
    )


def _verdict(least: float, most: float, tolerance: float) -> Verdict:
    if least > tolerance or most < -tolerance:
        return "gain" if least > 0 else "loss"
    return "no change" if -2 * tolerance <= least and most <= 2 * tolerance else "unclear"
