"""Calendars, maximal lags and cash of either sign: optima and bounds against an enumeration over dates."""

import math
from collections import Counter
from functools import cache

import pytest

import milepay
from milepay.hybrid.clause_learning import FirstSchedule, Proof
from milepay.hybrid.confirming import confirm
from milepay.hybrid.cp_sat import CpSat
from milepay.instances.compiled.problem import compile_project
from milepay.models.bounds.branching import Tree
from milepay.models.bounds.lagrangian import bound as lagrangian
from milepay.models.bounds.opening import open_domains
from milepay.models.infeasibility import conflict
from milepay.models.lcg.checking import SWITCH
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run
from tests.dated import Diary, crowded_project, dated_optimum, dated_project

FEATURES = ("max_lags", "signed", "modes", "progress", "credit")
CROWDED = 6


@cache
def featured(seed, **fixed):
    """Any 32 seeds in a row have every combination of the features, most of them on calendars."""
    features = {name: bool(seed >> k & 1) for k, name in enumerate(FEATURES)}
    return dated_project(seed, **features | {"calendars": seed % 5 > 0} | fixed)


def new_run(project):
    return Run(compile_project(project), Budget(20, counts_work=True))


def assert_decided(run, project):
    optimum, tolerance = dated_optimum(project), run.problem.tolerance
    assert run.notices == []
    if optimum is None:
        assert run.infeasible
    else:
        assert run.proven
        assert optimum - tolerance <= run.npv <= optimum + 1e-9 <= run.bound + 2e-9


@pytest.mark.parametrize("seed", range(32))
def test_cp_sat_decides_from_nothing_but_the_quick_bound(seed):
    run = new_run(project := featured(seed))
    solver = CpSat(open_domains(run))
    assert run.bound >= (dated_optimum(project) or -math.inf)
    while not (run.infeasible or run.proven) and solver.step():
        pass
    assert_decided(run, project)
    if run.best is not None:
        second = new_run(project)
        second.offer(run.best, run.best_problem)
        confirm(second)
        assert_decided(second, project)
    elif not run.is_short_of_credit:
        assert conflict(run)


def from_the_worst(seed):
    """A run that has only the worst schedule of a project with fixed modes, or None if there is none."""
    diary = Diary(project := featured(seed, modes=False))
    run, feasible = new_run(project), list(filter(diary.is_feasible, diary.all_placed()))
    if feasible:
        assert run.offer(run.problem.numbered(diary.named(min(feasible, key=diary.npv))[0]))
    return run, project


@pytest.mark.parametrize("seed", range(32))
def test_clause_learning_decides_alone_and_explains_each_step(seed, monkeypatch):
    monkeypatch.setenv(SWITCH, "1")
    run, project = from_the_worst(seed)
    domains = open_domains(run)
    if not (run.proven or run.infeasible):
        part = FirstSchedule(run) if run.best is None else Proof(domains)
        while part.step():
            pass
    if not run.is_short_of_credit:
        assert_decided(run, project)


@pytest.mark.parametrize("seed", range(32))
def test_the_relaxation_decides_alone(seed):
    run, project = from_the_worst(seed)
    if run.best is not None:
        tree = Tree(open_domains(run))
        while not run.budget.spent and tree.step():
            pass
        assert_decided(run, project)


def test_where_resources_bind_on_calendars_the_provers_agree_and_the_bounds_hold(monkeypatch):
    monkeypatch.setattr(lagrangian, "PARAMS", lagrangian.PARAMS._replace(least_cells=0, evaluations=10))
    checked, tightened = Counter(), Counter()
    for seed in range(CROWDED):
        is_checked = seed % 2  # checking each explanation is slow, so those projects are smaller
        monkeypatch.setenv(SWITCH, str(is_checked))
        run = new_run(project := crowded_project(seed, 5 if is_checked else 7))
        first = FirstSchedule(run)
        while first.step():
            pass
        if (start := run.best) is None:
            assert not CpSat(open_domains(new_run(project))).step()
            continue
        proof = Proof(open_domains(run))
        while proof.step():
            pass
        checked += proof._prover.checker.checked if is_checked else Counter()
        second = new_run(project)
        second.offer(start)
        confirm(second)
        assert second.proven and second.npv == pytest.approx(run.npv, abs=run.problem.tolerance), seed
        for kind in (lagrangian.LagrangianBound, Tree):
            third = new_run(project)
            third.offer(start)
            part, before = kind(open_domains(third)), third.bound
            all(part.step() for _ in range(20))
            assert run.npv <= third.bound < math.inf, seed
            tightened[kind] += third.bound < before - run.problem.tolerance
    assert {"link", "disjunction", "timetable", "sum", "nogood"} <= set(checked)
    assert min(tightened.values()) > 0


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("seed", range(65, 96, 3))
def test_the_methods_prove_the_optimum_and_cp_sat_confirms_it(seed, method):
    optimum = dated_optimum(project := featured(seed))
    result = milepay.solve(project, method=method, options={"confirm": True}, work_limit=20, workers=1)
    assert not [notice for notice in result.notices if "failed" in notice or "defect" in notice]
    if optimum is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.confirmed) == ("optimal", True)
        assert [result.npv, result.bound] == pytest.approx([optimum] * 2, abs=3e-4)


def shared_crane(*activities):
    weekend = {"id": "weekend", "working_days": ["sat", "sun"]}
    project = milepay.Project(
        calendar={"start": "2027-03-01"},
        calendars=[weekend],
        resources=[{"id": "crane", "capacity": 1}],
        activities=[activity | {"demand": {"crane": 1}} for activity in activities],
        milestones=[{"id": "done", "activities": [a["id"] for a in activities], "deadline": 0, "penalty": 1}],
    )
    return milepay.solve(project, method="exact", work_limit=20, workers=1)


def test_weekend_work_may_use_the_crane_while_weekday_work_pauses():
    result = shared_crane(
        {"id": "frame", "duration": 7}, {"id": "lift", "duration": 2, "calendar": "weekend"}
    )
    assert (result.status, result.starts) == ("optimal", {"frame": 0, "lift": 5})


def test_a_maximal_lag_that_no_horizon_can_meet_is_named_with_its_resource():
    together = {"id": "pour", "type": "SS", "max_lag": 1}
    result = shared_crane(
        {"id": "pour", "duration": 3},
        {"id": "finish", "duration": 3, "after": [together]},
        {"id": "lift", "duration": 1, "calendar": "weekend"},
    )
    assert result.status == "infeasible"
    assert "the capacity of 'crane', the maximal lags" in result.faults[0]
