"""The search on several calendars, with maximal lags, and with cash of either sign."""

import numpy as np
import pytest

import milepay
from milepay.heuristics.annealing import decomposition
from milepay.heuristics.annealing.funded_annealer import new_annealer
from milepay.heuristics.annealing.modes.annealers import ModeNpvAnnealer
from milepay.heuristics.decoding.generation import serial
from milepay.heuristics.decoding.layout import lay_out
from milepay.heuristics.keeping_float import settled
from milepay.instances.compiled.feasibility import is_feasible
from milepay.instances.compiled.problem import compile_project
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run
from tests.dated import dated_optimum, dated_project, with_calendars


def on_calendars(seed, size=25, **more):
    project = milepay.generate(size, seed=seed, **more).replace(calendar={"start": "2027-03-04"})
    longer = [
        a.replace(duration=a.duration * (9 if i % 8 == 0 else 1)) for i, a in enumerate(project.activities)
    ]
    return compile_project(with_calendars(project.replace(activities=longer), seed))


def test_the_kernel_decodes_as_the_early_start_schedule_does_and_backward_too():
    for seed in range(10):
        problem = on_calendars(seed)
        network, (forward, backward) = problem.network, lay_out(problem)
        starts = np.zeros(network.size, np.int64)
        assert serial(forward, forward.unused.copy(), network.order, network.earliest_start, starts)
        assert starts.tolist() == problem.early_starts.tolist()
        order = network.ordered_by(starts)[::-1].copy()
        order = order[np.argsort(-network.finish(starts)[order], kind="stable")]
        assert serial(backward, backward.unused.copy(), order, backward.activities[:-1, 1].copy(), starts)
        assert is_feasible(problem, network.start_for(problem.horizon - starts))


@pytest.mark.parametrize("modes", [False, True])
def test_the_annealing_alone_finds_nearly_every_enumerated_optimum(modes):
    hits = []
    for seed in range(60):
        project = dated_project(seed, max_lags=True, signed=True, modes=modes, progress=seed % 3 == 0)
        problem = compile_project(project)
        is_of_this_kind = (
            problem.has_choice
            if modes
            else len(problem.network.back_links.lag) and (problem.values.cost < 0).any()
        )
        if is_of_this_kind and (best := dated_optimum(project)) is not None:
            run = Run(problem, Budget(0.01, counts_work=True))
            chain = ModeNpvAnnealer(run) if modes else new_annealer(run, lay_out(problem))
            while not run.budget.spent:
                chain.step()
            assert run.npv <= best + problem.tolerance and not run.notices
            hits.append(run.npv >= best - problem.tolerance)
    assert len(hits) >= 10 and np.mean(hits) >= (0.6 if modes else 0.9)


def test_the_decomposition_improves_a_schedule_on_calendars(monkeypatch):
    monkeypatch.setattr(
        decomposition, "PARAMS", decomposition.PARAMS._replace(least_activities=1, sizes=(12,))
    )
    run = Run(problem := on_calendars(1, 60), Budget(0.03, counts_work=True))
    refused, offer = [], run.offer
    monkeypatch.setattr(
        run, "offer", lambda starts: refused.append(not is_feasible(problem, starts)) or offer(starts)
    )
    run.offer(problem.early_starts)
    decomposition.Decomposition(run).step()
    assert run.npv > problem.npv(problem.early_starts) and not any(refused)


def test_work_with_no_money_goes_back_to_its_earliest_dates_within_its_maximal_lags():
    for seed in range(30):
        project = dated_project(seed, size=4, max_lags=True)
        free = project.replace(
            activities=[a.replace(cost=0) for a in project.activities],
            resources=[{"id": "crew", "capacity": 9}],
            milestones=[],
            terms={},
        )
        problem = compile_project(free)
        if is_feasible(problem, late := problem.network.latest_starts(problem.last_starts)):
            assert settled(problem, late).tolist() == problem.early_starts.tolist(), seed
