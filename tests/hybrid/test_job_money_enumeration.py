"""The solver finds the optimum under actual costs, running costs, curves, variations and a ledger."""

import pytest

import milepay
from milepay.proactive.risk.funding import PeakFunding
from tests.tiny import enumerated, tiny_project, with_job_money


def job(seed, **options):
    project = tiny_project(seed, size=3, terms=True, windows=False, progress=seed % 2)
    return with_job_money(project, seed, **options).replace(horizon=8)


@pytest.mark.parametrize("seed", range(16))
def test_the_optimum_is_the_best_schedule_within_the_limit(seed):
    problem, schedules = enumerated(project := job(seed))
    outcomes = sorted((problem.funding(starts).peak, problem.npv(starts)) for starts in schedules)
    limit = outcomes[len(outcomes) // 3][0] + problem.tolerance if outcomes and seed % 4 < 2 else None
    result = milepay.solve(project.replace(terms=project.terms.replace(credit_limit=limit)), workers=1)
    best = max((npv for peak, npv in outcomes if limit is None or peak <= limit), default=None)
    assert result.status == ("optimal" if outcomes else "infeasible")
    assert result.npv == pytest.approx(best, abs=problem.tolerance)


@pytest.mark.parametrize("seed", range(8))
def test_running_work_may_start_in_any_order(seed):
    project = job(seed)
    ids = [activity.id for activity in project.activities]
    project = project.replace(
        activities=[activity.replace(after=[]) for activity in project.activities],
        running_costs=[{"amount": (project.price or 1) / 20, "activities": ids[: 2 + seed % 2]}],
    )
    problem, schedules = enumerated(project)
    result = milepay.solve(project, workers=1, start=problem.named(schedules[0]))
    assert result.status == "optimal" and set(result.starts) == set(ids)
    assert result.npv == pytest.approx(max(map(problem.npv, schedules)), abs=problem.tolerance)


def test_a_running_gain_with_no_first_activity_is_refused_by_name():
    project = milepay.Project(
        activities=[{"id": "a", "duration": 1}, {"id": "b", "duration": 2}],
        running_costs=[{"id": "hire", "amount": 1, "value": 3, "activities": ["a", "b"]}],
    )
    assert milepay.check(project, {"a": 2, "b": 1}).npv == 4
    with pytest.raises(milepay.InputError, match=r"running cost 'hire'.*starts_with"):
        milepay.solve(project)


def test_the_funding_of_overruns_is_the_evaluators():
    for seed in range(20):
        problem, schedules = enumerated(job(seed))
        for starts in schedules[-1:]:
            finishes = problem.network.finish(starts) + 2 * ~problem.actuals.done * (
                problem.network.duration > 0
            )
            peak = PeakFunding(problem).of(starts[None], finishes[None]).item()
            assert peak == pytest.approx(problem.funding(starts, finishes).peak, abs=problem.tolerance), seed
