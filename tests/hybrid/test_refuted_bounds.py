"""A bound below a schedule is a defect: it is reported and dropped, and proves nothing."""

import math

import pytest

import milepay
from milepay.instances.compiled import problem as compiled
from milepay.instances.compiled.problem import compile_project
from milepay.models.bounds.stage_bound import StageBound
from milepay.models.cpsat.objective import Objective
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run


def new_run():
    problem = compile_project(milepay.generate(12))
    return Run(problem, Budget(60)), problem.early_starts, problem.npv(problem.early_starts)


@pytest.mark.parametrize("shortfall", [0.1, 1000, math.inf])
@pytest.mark.parametrize("bound_first", [True, False])
def test_a_bound_below_a_schedule_is_reported_and_no_later_one_is_trusted(shortfall, bound_first):
    run, starts, value = new_run()
    steps = [lambda: run.offer(starts), lambda: run.certify(value - shortfall * run.problem.tolerance)]
    for step in reversed(steps) if bound_first else steps:
        step()
    run.certify(value)
    assert (run.bound, run.proven, run.budget.spent) == (math.inf, False, False)
    assert len(run.notices) == 1 and "defect" in run.notices[0]
    assert all(progress.bound is None for progress in run.history)


def test_a_bound_below_a_schedule_by_rounding_is_a_proof():
    run, starts, value = new_run()
    run.offer(starts)
    run.certify(math.nextafter(value, -math.inf))
    assert (run.bound, run.proven, run.notices) == (value, True, [])


@pytest.mark.parametrize(
    ("method", "owner", "name"), [("auto", StageBound, "narrow"), ("exact", Objective, "money")]
)
def test_a_faulty_bound_does_not_make_a_result_optimal(monkeypatch, method, owner, name):
    run, _, value = new_run()
    monkeypatch.setattr(owner, name, lambda *_: value - abs(value))
    result = milepay.solve(run.problem.project, method=method, work_limit=0.3, workers=1)
    assert (result.status, result.bound, result.gap) == ("feasible", None, None)
    assert any("defect" in notice for notice in result.notices)


@pytest.mark.parametrize("error", [-1, 1])
@pytest.mark.parametrize("options", [{}, {"confirm": True}])
def test_tables_that_disagree_with_the_evaluator_void_the_proof(monkeypatch, error, options):
    project, tabulate = milepay.generate(6), compiled.tabulate

    def wrong(*given):
        values = tabulate(*given)
        return values._replace(constant=values.constant + error)

    monkeypatch.setattr(compiled, "tabulate", wrong)
    result = milepay.solve(project, options=options, work_limit=0.2, workers=1)
    assert (result.status, result.bound, bool(result.confirmed)) == ("feasible", None, False)
    assert sum("in the solvers' tables" in notice for notice in result.notices) == 1
