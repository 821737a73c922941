"""Lazy clause generation on projects that are too large to enumerate, against CP-SAT."""

import pytest

import milepay
from milepay.hybrid.clause_learning import Proof
from milepay.instances.compiled.problem import compile_project
from milepay.models.bounds.opening import open_domains
from milepay.models.lcg import prover
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run
from tests.tiny import tiny_project


def proven_from_file_order(project):
    run = Run(compile_project(project), Budget(60, counts_work=True))
    assert run.offer(run.problem.early_starts)
    proof = Proof(open_domains(run))
    while not run.budget.spent and proof.step():
        pass
    assert run.proven
    return run.npv


def assert_agrees_with_cp_sat(project):
    exact = milepay.solve(project, method="exact", time_limit=60, workers=1)
    assert exact.status == "optimal"
    assert proven_from_file_order(project) == pytest.approx(exact.npv, abs=1e-6 * project.price)


@pytest.mark.parametrize("seed", range(8))
def test_it_agrees_with_cp_sat_on_scarce_resources_while_it_forgets_nogoods(seed, monkeypatch):
    monkeypatch.setattr(prover, "PARAMS", prover.PARAMS._replace(first_nogoods=4, more_nogoods=1))
    assert_agrees_with_cp_sat(milepay.generate(14, tightness=0.7, milestones=1 + seed, margin=1, seed=seed))


def test_it_agrees_with_cp_sat_on_all_link_types_and_changing_capacity():
    for seed in range(30):
        assert_agrees_with_cp_sat(tiny_project(seed, size=9, windows=False, changing_capacity=seed % 2))


def test_it_agrees_with_cp_sat_when_windows_are_wider_than_its_buckets_and_resources_fill_several_words():
    project = milepay.generate(7, resources=14, margin=1, rate=0.001, seed=3)
    longer = [a.replace(duration=9 * a.duration + i) for i, a in enumerate(project.activities)]
    free = [m.replace(deadline=None) for m in project.milestones]
    assert_agrees_with_cp_sat(project.replace(activities=longer, milestones=free, horizon=600))
