"""Lazy clause generation where values rise and fall, against enumeration and against CP-SAT."""

import numpy as np
import pytest

import milepay
from milepay.hybrid.clause_learning import advance, new_prover
from milepay.instances.compiled.problem import compile_project
from milepay.models.bounds.opening import open_domains
from milepay.models.graph import Graph, build_graph
from milepay.models.lcg.prover import Prover
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run
from tests.tiny import enumerated, tiny_project


def paid_monthly(project, model, interval=5):
    accrual = "spread" if model == "valuation" else "start"
    return project.replace(
        terms=project.terms.replace(payment_model=model, interval=interval, accrual=accrual)
    )


def from_file_order(project):
    run = Run(compile_project(project), Budget(60, counts_work=True))
    return open_domains(run) if run.offer(run.problem.early_starts) else None


def proven_by_learning_alone(domains):
    prover = new_prover(domains)
    while not prover.exhausted and not domains.run.budget.spent:
        advance(domains, prover)
    assert prover.exhausted or domains.run.proven
    return domains.run.npv


def test_it_keeps_every_better_schedule_whatever_each_time_is_worth(monkeypatch):
    """Each activity and event gets values at random, so that any time can be a peak or a hole."""
    searched = 0
    for seed in range(150):
        problem, schedules = enumerated(tiny_project(seed))
        if len(schedules) < 2:
            continue
        graph, random = build_graph(problem), np.random.default_rng(seed)
        nodes, unit = np.arange(graph.events.stop), 1000 * problem.tolerance
        tables = unit * random.integers(0, 3 + seed, (len(nodes), problem.horizon + 1))
        monkeypatch.setattr(Graph, "value", lambda _, node, a, b, tables=tables: tables[node, a : b + 1])
        times = np.array([graph.times(starts) for starts in schedules])
        values = problem.values.constant + tables[nodes, times].sum(axis=1)
        windows, cutoff = graph.stated_windows(), values.min() - unit / 2
        graph.narrow(windows)
        prover = Prover(graph, windows, np.array_split(nodes, 1 + seed % 3), cutoff, Budget(60))
        while not prover.exhausted:
            better, (first, last) = times[values > cutoff], prover.windows
            assert ((first <= better) & (better <= last)).all(), seed
            assert not len(better) or prover.bound >= values.max() - unit / 100, seed
            if (found := prover.search(windows, cutoff, None)) is not None:
                (value,) = values[(schedules == found).all(axis=1)]
                assert value > cutoff, seed
                cutoff = value + unit / 2
        assert cutoff > values.max(), seed
        searched += 1
    assert searched >= 100


def assert_agrees_with_cp_sat(project, domains):
    exact = milepay.solve(project, method="exact", work_limit=60, workers=1)
    assert exact.status == "optimal"
    assert proven_by_learning_alone(domains) == pytest.approx(exact.npv, abs=domains.run.problem.tolerance)


@pytest.mark.parametrize("size", [10, 13, 16, 20, 25])
def test_it_agrees_with_cp_sat_with_every_feature(size):
    compared = 0
    for seed in range(100 * size, 100 * size + 8):
        project = tiny_project(
            seed, size=size, windows=seed % 3 == 0, terms=True, changing_capacity=True, progress=seed % 2
        )
        if seed % 4 == 1:
            problem = compile_project(project)
            limit = problem.funding(problem.early_starts).peak
            project = project.replace(terms=project.terms.replace(credit_limit=limit))
        if domains := from_file_order(project):
            assert_agrees_with_cp_sat(project, domains)
            compared += 1
    assert compared >= 4


@pytest.mark.parametrize("model", ["monthly", "valuation"])
@pytest.mark.parametrize("seed", range(3))
def test_it_agrees_with_cp_sat_on_scarce_resources(seed, model):
    project = paid_monthly(
        milepay.generate(11 + seed, tightness=0.7, margin=0.1 + seed / 2, seed=seed), model
    )
    assert_agrees_with_cp_sat(project, from_file_order(project))
