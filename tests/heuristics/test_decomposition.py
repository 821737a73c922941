import numpy as np
import pytest

from milepay import generate
from milepay.heuristics.annealing import decomposition
from milepay.heuristics.annealing.subproblem import PartialSchedule
from milepay.instances.compiled.feasibility import is_feasible
from milepay.instances.compiled.problem import compile_project
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run
from tests.tiny import enumerated, table_values, tiny_project


def fits(window, starts):
    """Whether starts keep to a window's own network, worked out from its plain arrays."""
    network, (before, after, gap) = window.network, window.network.arcs
    inside = (network.earliest_start <= starts) & (starts + network.duration <= network.latest_finish)
    return inside.all() and (starts[after] >= starts[before] + gap).all()


def test_a_window_allows_and_values_its_activities_as_the_whole_project_does():
    compared = 0
    for seed in range(60):
        problem, schedules = enumerated(tiny_project(seed, size=4, terms=True, progress=seed % 3 == 0))
        free = np.flatnonzero(~problem.actuals.started)[:2]
        if not (len(schedules) and len(free)):
            continue
        given, duration = schedules[len(schedules) // 2], problem.network.duration
        schedule = PartialSchedule(problem)
        schedule.begin(given)
        window = schedule.take_out(free, margin=problem.horizon)
        others_stay = (np.delete(schedules, free, axis=1) == np.delete(given, free)).all(axis=1)
        reached = problem.values.members.largest(given + duration)
        for starts in schedules[others_stay]:
            own, events = starts[free] - window.origin, problem.values.members.largest(starts + duration)
            assert fits(window, own) == (events <= reached).all(), seed
            whole = problem.values.of_activity(free, starts[free], duration[free])
            assert window.values.of_activity(np.arange(len(free)), own, duration[free]) == pytest.approx(
                whole
            )
            compared += 1
    assert compared > 200


def test_subproblems_keep_every_constraint_of_tiny_projects_and_improve_some(monkeypatch):
    monkeypatch.setattr(
        decomposition,
        "PARAMS",
        decomposition.PARAMS._replace(least_activities=1, sizes=(2, 4), slice_seconds=0.004),
    )
    improved = 0
    for seed in range(60):
        project = tiny_project(seed, size=4, terms=seed % 2, changing_capacity=True, progress=seed % 3 == 0)
        problem, schedules = enumerated(project)
        if len(schedules):
            run = Run(problem, Budget(1, counts_work=True))
            run.offer(schedules[table_values(problem, schedules).argmin()])
            worst, offered = run.npv, []
            monkeypatch.setattr(run, "offer", lambda starts, seen=offered: not seen.append(starts))
            decomposition.Decomposition(run).step()
            assert all(is_feasible(problem, starts) for starts in offered), seed
            improved += bool(offered) and table_values(problem, offered).max() > worst
    assert improved >= 10


def test_decomposition_puts_off_the_costs_of_a_large_early_start_schedule():
    problem = compile_project(generate(400, tightness=0.2))
    run = Run(problem, Budget(1, counts_work=True))
    run.offer(problem.early_starts)
    early, search = run.npv, decomposition.Decomposition(run)
    assert all(search.step() for _ in range(3))
    assert run.npv > 1.002 * early
