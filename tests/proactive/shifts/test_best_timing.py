import math

import milepay
from milepay.instances.compiled.feasibility import is_feasible
from milepay.instances.compiled.problem import compile_project
from milepay.proactive.shifts import best_timing as cuts
from milepay.runtime.budget import Budget
from tests.proactive.shifts.timings import enumerated, network_of
from tests.tiny import table_values


def test_the_best_timing_equals_enumeration_even_where_tables_rise(monkeypatch):
    branches, split = [], cuts._BranchAndBound._branches
    monkeypatch.setattr(cuts._BranchAndBound, "_branches", lambda *given: branches.append(1) or split(*given))
    for problem, given, timing, schedules in enumerated():
        starts, proven = cuts.best_timing(problem, timing, given, Budget(math.inf))
        assert proven
        assert (schedules == starts).all(axis=1).any()
        assert problem.npv(starts) >= table_values(problem, schedules).max() - 0.01 * problem.tolerance
    assert branches


def test_a_network_too_large_for_one_cut_is_improved_but_not_called_best(monkeypatch):
    monkeypatch.setattr(cuts, "PARAMS", cuts.BestTimingParams(most_arcs=600))
    project = milepay.generate(activities=20, seed=1)
    problem = compile_project(project)
    _, timing = network_of(project, problem.named(problem.early_starts))
    starts, proven = cuts.best_timing(problem, timing, problem.early_starts, Budget(math.inf))
    assert not proven
    assert is_feasible(problem, starts)
    assert problem.npv(starts) > problem.npv(problem.early_starts)
