"""No set of activities that can run together overloads a redundant resource."""

from itertools import combinations

import numpy as np

import milepay
from milepay.instances.compiled.problem import compile_project
from milepay.models import redundant
from milepay.models.graph import build_graph
from tests.tiny import enumerated, tiny_project


def test_every_enumerated_schedule_keeps_them(monkeypatch):
    monkeypatch.setattr(redundant, "PARAMS", redundant.PARAMS._replace(least_load=0))
    added = 0
    for seed in range(60):
        problem, schedules = enumerated(
            tiny_project(seed, changing_capacity=seed % 2, progress=seed % 3 == 0)
        )
        if not len(schedules):
            continue
        graph = build_graph(problem)
        demand, available = redundant.with_redundant(graph)
        starts, periods = schedules[:, None, :], np.arange(available.shape[1])[:, None]
        running = (starts <= periods) & (periods < starts + problem.network.duration)
        assert (running @ demand <= available.T).all(), seed
        added += len(available) - len(graph.available)
    assert added > 60


def test_no_activities_that_fit_together_overload_an_exclusive_set():
    for seed in range(10):
        graph = build_graph(compile_project(milepay.generate(16, tightness=1, seed=seed)))
        demand, available = redundant.with_redundant(graph)
        peak, real = available.max(axis=1), len(graph.available)
        assert len(peak) > real
        for group in (list(g) for size in (1, 2, 3) for g in combinations(range(16), size)):
            fits = demand[group].sum(axis=0) <= peak
            if fits[:real].all() and not any(graph.in_sequence[pair] for pair in combinations(group, 2)):
                assert fits.all(), (seed, group)


def test_three_that_clash_on_three_resources_are_a_set_of_one_unit():
    demands = [{"p": 1, "q": 1}, {"q": 1, "r": 1}, {"r": 1, "p": 1}]
    project = milepay.Project(
        discount={"rate": 0.01},
        resources=[{"id": name, "capacity": 1} for name in "pqr"],
        activities=[{"id": str(i), "duration": 2, "demand": demand} for i, demand in enumerate(demands)],
        milestones=[{"id": "end", "activities": ["0", "1", "2"], "payment": 10}],
    )
    demand, available = redundant.with_redundant(build_graph(compile_project(project)))
    assert (demand[:, 3].tolist(), available[3].max()) == ([1, 1, 1], 1)
