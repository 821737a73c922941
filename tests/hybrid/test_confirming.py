"""A result names its prover, and CP-SAT can confirm it with none of our reductions."""

import math

import pytest

import milepay
from milepay.hybrid import confirming
from milepay.hybrid.methods import choose
from milepay.models.bounds.stage_bound import StageBound
from tests.tiny import optimum, tiny_project

CONFIRM = {"options": {"confirm": True}, "work_limit": 30, "workers": 1}


@pytest.mark.parametrize("seed", range(12))
def test_cp_sat_confirms_the_enumerated_optimum(seed):
    project = tiny_project(seed, terms=True, changing_capacity=seed % 2, progress=seed % 3 == 0)
    result, best = milepay.solve(project, **CONFIRM), optimum(project)
    assert result.confirmed is (best is not None)
    if result.confirmed:
        assert result.npv == pytest.approx(best, abs=1e-6 * project.price)
        assert "confirmed by CP-SAT" in result.summary()


def test_a_result_names_the_prover_that_closed_it():
    project = milepay.generate(12, tightness=1, seed=1)
    methods = ("auto", "exact", "priority")
    results = [milepay.solve(project, method=method, work_limit=30, workers=1) for method in methods]
    assert [result.prover for result in results] == ["learning search", "CP-SAT", None]
    assert {result.confirmed for result in results} == {None}


def test_a_false_proof_is_refuted(monkeypatch):
    monkeypatch.setattr(StageBound, "narrow", lambda _, __, cutoff: -math.inf if cutoff > -math.inf else 1e9)
    project = milepay.generate(10, tightness=1, seed=1)
    fooled = milepay.solve(project, work_limit=30, workers=1)
    result = milepay.solve(project, **CONFIRM)
    assert fooled.status == "optimal" and result.npv > fooled.bound
    assert (result.status, result.bound, result.prover, result.confirmed) == ("feasible", None, None, False)
    assert any("defect" in notice for notice in result.notices)


def test_a_proof_stands_unconfirmed_when_time_runs_out(monkeypatch):
    monkeypatch.setattr(confirming, "Budget", lambda _, cls=confirming.Budget, **kind: cls(0, **kind))
    result = milepay.solve(milepay.generate(12, tightness=1, seed=1), **CONFIRM)
    assert (result.status, result.confirmed) == ("optimal", False)
    assert any("too little time" in notice for notice in result.notices)


def test_the_option_changes_a_study_key_only_when_it_is_set():
    options = [choose("auto", given)[1] for given in ({}, {"confirm": "false"}, {"confirm": "true"})]
    assert [chosen.model_dump(mode="json") for chosen in options] == [{}, {}, {"confirm": True}]
