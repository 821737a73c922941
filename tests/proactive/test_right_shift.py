import pytest

import milepay
from milepay.instances.compiled.problem import compile_project
from milepay.proactive.flows.options import NAMES
from tests.proactive.plans import job, project_of


def test_the_best_timing_delays_a_payment_that_no_one_shift_can():
    # Each cost of 60 gains less from a delay than the payment loses, but the two together gain more.
    project = project_of(job("a", 1, cost=60), job("b", 1, cost=60), discount={"rate": 0.1}, horizon=4)
    results = {
        shift: milepay.solve(
            project, method="right-shift", options={"shift": shift}, start={"a": 0, "b": 0}, work_limit=1
        )
        for shift in ("rs1", "rs2", "best")
    }
    assert results["rs1"].starts == results["rs2"].starts == {"a": 0, "b": 0}
    assert results["best"].starts == {"a": 3, "b": 3}
    assert any("No other timing" in notice for notice in results["best"].notices)


@pytest.mark.parametrize("allocation", NAMES)
def test_the_method_shifts_a_given_schedule_to_the_right(allocation):
    project = milepay.generate(activities=15, seed=2)
    problem = compile_project(project)
    start, options = problem.named(problem.early_starts), {"allocation": allocation, "iterations": 5}
    result = milepay.solve(project, method="right-shift", options=options, start=start, work_limit=1)
    assert result.npv > result.early_start_npv
    assert all(result.starts[name] >= start[name] for name in start)


def test_the_method_finds_its_own_schedule_and_repeats_under_a_work_limit():
    project = milepay.generate(activities=12, seed=4)
    one, other = (milepay.solve(project, method="right-shift", work_limit=0.2, seed=3) for _ in range(2))
    assert one.starts == other.starts
    assert one.npv > one.early_start_npv
