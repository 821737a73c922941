"""The debug mode of lazy clause generation, which checks each explanation of each propagator."""

from collections import Counter

import numpy as np
import pytest

import milepay
from milepay.instances.compiled.problem import compile_project
from milepay.models.graph import build_graph
from milepay.models.lcg.checking import KINDS, SWITCH, ExplanationChecker, FalseExplanation
from milepay.models.lcg.prover import Prover
from milepay.runtime.budget import Budget


def paid_monthly_on_credit(seed):
    """Such a project needs every propagator, and all of them share one compiled kernel."""
    project = milepay.generate(8, tightness=0.3 + seed / 10, milestones=2, margin=0.1 + seed % 2, seed=seed)
    project = project.replace(terms=project.terms.replace(payment_model="monthly", interval=5))
    problem = compile_project(project)
    limit = problem.funding(problem.early_starts).peak
    return compile_project(project.replace(terms=project.terms.replace(credit_limit=limit)))


def prove(seed):
    """The prover after a search to the end, and the schedules that it found on the way."""
    problem = paid_monthly_on_credit(seed)
    graph = build_graph(problem)
    windows = graph.stated_windows()
    assert graph.narrow(windows)
    nodes = np.arange(graph.events.stop)

    def npv(starts):
        times = graph.times(starts)
        return problem.values.constant + sum(graph.value(v, times[v], times[v])[0] for v in nodes)

    cutoff, found = npv(problem.early_starts) - problem.tolerance, []
    prover = Prover(graph, windows, np.array_split(nodes, 2), cutoff, Budget(60))
    while not prover.exhausted:
        if (starts := prover.search(windows, cutoff, None)) is not None:
            cutoff = npv(starts) + problem.tolerance
            found.append(starts.tolist())
    return prover, found


def test_every_kind_of_propagator_explains_itself_and_the_checks_do_not_change_the_search(monkeypatch):
    checked = Counter()
    for seed in range(6):
        monkeypatch.delenv(SWITCH, raising=False)
        plain, expected = prove(seed)
        monkeypatch.setenv(SWITCH, "1")
        prover, found = prove(seed)
        assert plain.checker is None
        assert found == expected
        checked += prover.checker.checked
    assert set(checked) == set(KINDS[1:])


def spoil(monkeypatch, kind, change):
    honest = ExplanationChecker.reason

    def spoilt(checker, position, bound):
        reason = honest(checker, position, bound)
        return change(reason) if KINDS[checker._store.trail[position]["kind"]] == kind else reason

    monkeypatch.setenv(SWITCH, "1")
    monkeypatch.setattr(ExplanationChecker, "reason", spoilt)


@pytest.mark.parametrize("kind", KINDS[1:])
def test_a_reason_that_is_too_weak_by_one_period_is_caught(kind, monkeypatch):
    spoil(monkeypatch, kind, lambda reason: [(side, bound - 1) for side, bound in reason])
    with pytest.raises(FalseExplanation, match=f"The {kind} reason .* does not imply"):
        list(map(prove, range(6)))


def test_a_reason_that_did_not_hold_is_caught(monkeypatch):
    spoil(monkeypatch, "link", lambda reason: [(side, bound + 1) for side, bound in reason])
    with pytest.raises(FalseExplanation, match="did not hold"):
        prove(0)
