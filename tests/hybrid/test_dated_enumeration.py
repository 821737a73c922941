"""Calendars, maximal lags and cash of either sign: optima and bounds against an enumeration over dates."""

import math
from functools import cache

import pytest

from milepay.hybrid.confirming import confirm
from milepay.hybrid.cp_sat import CpSat
from milepay.instances.compiled.problem import compile_project
from milepay.models.bounds.opening import open_domains
from milepay.models.infeasibility import conflict
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run
from tests.dated import dated_optimum, dated_project

FEATURES = ("max_lags", "signed", "modes", "progress", "credit")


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


@pytest.mark.parametrize("seed", range(64))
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
