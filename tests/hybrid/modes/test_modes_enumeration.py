"""The solvers over modes against plain enumeration, on seeded tiny projects."""

from functools import cache

import pytest

import milepay
from milepay.heuristics.annealing.modes.annealers import MakespanAnnealer, ModeNpvAnnealer
from milepay.hybrid.cp_sat import CpSat
from milepay.instances.compiled import problem
from milepay.instances.compiled.problem import compile_project
from milepay.instances.data.makespan import with_makespan_contract
from milepay.models.bounds.mode_mixture import MixtureBound
from milepay.models.bounds.opening import open_domains
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run
from tests.tiny_modes import optimum_with_modes, tiny_with_modes

KINDS = {
    "core": ({}, range(25)),
    "terms": ({"terms": True, "changing_capacity": True}, range(100, 125)),
    "progress": ({"terms": True, "changing_capacity": True, "progress": True}, range(200, 215)),
    "credit": ({"terms": True, "credit": True}, range(300, 320)),
    "makespan": ({"changing_capacity": True}, range(400, 420)),
}


@cache
def cases(kind):
    features, seeds = KINDS[kind]
    contract = with_makespan_contract if kind == "makespan" else lambda project: project
    projects = ((seed, contract(tiny_with_modes(seed, **features))) for seed in seeds)
    return [(seed, project, optimum_with_modes(project)) for seed, project in projects]


def slack(project):
    return compile_project(project).tolerance


def test_the_tiny_projects_cover_every_feature():
    every = [case for kind in KINDS for case in cases(kind)]
    activities = [activity for _, project, _ in every for activity in project.activities]
    assert {link.type for a in activities if a.modes for link in a.after} == {"FS", "SS", "FF", "SF"}
    assert any(a.modes and a.expenses and a.accrual == "spread" for a in activities)
    assert any(project.terms.payment_model == "valuation" for _, project, _ in cases("credit"))
    assert any(not resource.renewable for _, project, _ in cases("credit") for resource in project.resources)
    assert sum(best is None for *_, best in every) >= 10


@pytest.mark.parametrize("kind", KINDS)
def test_solve_proves_the_enumerated_optimum(kind):
    for seed, project, best in cases(kind):
        method = "exact" if seed % 3 == 0 else "auto"
        result = milepay.solve(project, method=method, time_limit=60, workers=1 + seed % 2)
        assert not any("failed" in notice for notice in result.notices), (seed, result.notices)
        if best is None:
            assert (result.status, result.npv, result.bound) == ("infeasible", None, None), seed
            assert result.faults, seed
        else:
            assert result.status == "optimal", seed
            assert result.npv == pytest.approx(best, abs=slack(project)), seed
            assert result.bound >= best - 1e-6 * slack(project), seed
            checked = milepay.check(project, result)
            assert (checked.status, checked.npv) == ("feasible", result.npv), seed


@pytest.mark.parametrize("kind", KINDS)
def test_the_bound_and_cp_sat_are_right_with_no_search_to_help(kind):
    for seed, project, best in cases(kind):
        run = Run(compile_project(project), Budget(60, counts_work=True))
        domains = open_domains(run)
        for part in () if run.infeasible else (MixtureBound(domains), CpSat(domains)):
            while not (run.proven or run.infeasible) and part.step():
                assert best is None or run.bound >= best - 1e-6 * slack(project), seed
        assert run.infeasible == (best is None), seed
        assert best is None or (run.proven and run.npv == pytest.approx(best, abs=slack(project))), seed


@pytest.mark.parametrize("kind", ["core", "terms", "makespan"])
def test_the_search_alone_finds_nearly_every_optimum(kind):
    hits = []
    for _, project, best in (case for case in cases(kind) if case[2] is not None):
        run = Run(compile_project(project), Budget(0.02, counts_work=True))
        chain = (MakespanAnnealer if kind == "makespan" else ModeNpvAnnealer)(run)
        while not run.budget.spent:
            chain.step()
        hits.append(run.npv >= best - slack(project))
    assert sum(hits) >= 0.85 * len(hits)


@pytest.mark.parametrize("kind", KINDS)
def test_cp_sat_confirms_an_optimum_over_all_modes(kind):
    for seed, project, best in cases(kind)[:8]:
        result = milepay.solve(project, options={"confirm": True}, work_limit=60, workers=1)
        assert result.confirmed is (best is not None), seed


def test_confirming_refutes_a_proof_that_dropped_the_best_mode(monkeypatch):
    monkeypatch.setattr(problem, "stand_ins", lambda table, **_: table.first[table.activity])
    quick = {"id": "quick", "duration": 1}
    project = milepay.Project(
        activities=[{"id": "dig", "duration": 4, "modes": [quick]}],
        milestones=[{"id": "end", "activities": ["dig"], "payment": 100, "deadline": 1, "penalty": 10}],
    )
    assert (milepay.solve(project).status, milepay.solve(project).npv) == ("optimal", 70)
    result = milepay.solve(project, options={"confirm": True})
    assert (result.status, result.npv, result.confirmed) == ("feasible", 100, False)


def test_the_least_credit_limit_is_proven_over_all_modes():
    proven = 0
    for seed, project, best in cases("credit"):
        if best is None and (least := milepay.solve(project, work_limit=60, workers=1).least_funding):
            peak, proven = least.peak_funding, proven + least.proven
            enough, short = (
                project.replace(terms=project.terms.replace(credit_limit=limit))
                for limit in (peak, max(peak - 2 * slack(project), 0))
            )
            assert least.proven and optimum_with_modes(enough) is not None, seed
            assert optimum_with_modes(short) is None, seed
    assert proven >= 3
