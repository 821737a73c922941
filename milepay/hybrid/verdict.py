"""From a finished run to its result, which claims no more than the run has proven."""

import math

import numpy as np

from milepay.instances.checking import describe
from milepay.instances.data.result import LeastFunding, Result
from milepay.instances.phrases import amount_text, moment
from milepay.runtime.run import Run


def _with_least_funding(result: Result, run: Run) -> Result:
    """Add the leanest schedule to a result that has none, and say just what is proven of it."""
    problem, starts = run.leanest_problem, run.leanest
    assert starts is not None and problem.credit_limit is not None
    least = LeastFunding(
        peak_funding=run.least_peak,
        proven=run.least_peak_proven,
        npv=problem.npv(starts),
        starts=problem.named(starts),
        modes=dict(problem.chosen_modes) or None,
    )
    days = problem.contract.project_finish(np.array([run.problem.horizon])).days
    horizon = moment(run.problem.horizon, None if days is None else days.tolist()[0])
    limit, peak = amount_text(problem.credit_limit), amount_text(least.peak_funding)
    found = f"The least peak funding found is {peak}, and a lower one is not ruled out."
    if not run.infeasible:
        notice = f"No schedule was found within the credit limit of {limit}, and none was ruled out. {found}"
        remedy = "Raise the limit to that, set a later horizon, or give the method 'auto' more time."
        return result.replace(least_funding=least, notices=[f"{notice} {remedy}", *result.notices])
    verdict = f"No schedule that ends by the horizon, {horizon}, keeps the credit limit of {limit}."
    if (owed := problem.funding(starts).amounts[0]) > problem.most_funding:
        verdict += f" At the status date, {amount_text(owed)} is already out of pocket."
    remedy = f"The least limit that allows one is {peak}." if least.proven else found
    return result.replace(status="infeasible", least_funding=least, faults=[f"{verdict} {remedy}"])


def result_of(run: Run) -> Result:
    """The best schedule with what is proven of it, or else why there is none."""
    problem = run.problem
    bound = run.bound if math.isfinite(run.bound) else None
    least_makespan = round(-bound) if run.problem.is_makespan and bound is not None else None
    if run.best is None:
        notices = [*problem.project.notices, *run.notices]
        if not (run.conflict or run.is_short_of_credit):
            notices.append(
                "No schedule was found within the time windows and the horizon, and none was ruled out. "
                "Use the method 'auto', with more time."
            )
        result = Result(
            project=problem.project.name,
            status="infeasible" if run.conflict else "unknown",
            bound=bound,
            makespan_bound=least_makespan,
            horizon=problem.horizon,
            faults=run.conflict,
            notices=notices,
        )
        return _with_least_funding(result, run) if run.is_short_of_credit else result
    result = describe(run.best_problem, run.best)
    return result.replace(
        status="optimal" if run.proven else result.status,
        prover=run.bound_by if run.proven else None,
        bound=bound,
        gap=None if bound is None or not run.npv else (bound - run.npv) / abs(run.npv),
        makespan_bound=least_makespan,
        notices=[*result.notices, *run.notices],
    )
