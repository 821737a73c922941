from itertools import islice

import numpy as np
import pytest

from milepay import Activity, Discount, Milestone, Project, Resource, generate
from milepay.instances.compiled.problem import compile_project
from milepay.models.bounds.lagrangian import bound
from milepay.models.bounds.lagrangian.descent import descend
from milepay.models.bounds.lagrangian.stage import PricedStage
from milepay.models.bounds.opening import open_domains
from milepay.models.redundant import Resources
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run
from tests.dated import THURSDAY, with_calendars
from tests.tiny import enumerated, table_values, tiny_project


@pytest.fixture(autouse=True)
def price_small_projects_too(monkeypatch):
    monkeypatch.setattr(bound, "PARAMS", bound.PARAMS._replace(least_cells=0, evaluations=10))


def priced(problem, starts):
    """The domains after the Lagrangian bound, and the bound before it."""
    run = Run(problem, Budget(100, counts_work=True))
    assert run.offer(starts)
    domains = open_domains(run)
    before, lagrangian = run.bound, bound.LagrangianBound(domains)
    while lagrangian.step():
        pass
    return domains, before


def test_the_bound_and_the_windows_keep_the_enumerated_optimum():
    tightened = 0
    for seed in range(80):
        project = tiny_project(
            seed, size=4, terms=seed % 2, changing_capacity=seed % 3 == 0, progress=seed % 5 == 0
        )
        problem, schedules = enumerated(project)
        if not len(schedules):
            continue
        values = table_values(problem, schedules)
        domains, before = priced(problem, schedules[values.argsort()[len(values) * 9 // 10]])
        run, (first, last) = domains.run, domains.windows
        assert run.bound >= values.max() and not run.bound_refuted, seed
        for times in map(domains.graph.times, schedules[values > run.cutoff][:200]):
            assert ((first <= times) & (times <= last)).all(), seed
        tightened += run.bound < before - problem.tolerance
    assert tightened >= 5


def test_prices_find_the_order_on_two_machines_where_the_stage_bound_sees_only_one():
    jobs = [("a", 1), ("a", 2), ("a", 4), ("b", 8), ("b", 16), ("b", 32)]
    project = Project(
        discount=Discount(rate=0.1),
        horizon=6,
        resources=[Resource(id=name, capacity=1) for name in "ab"],
        activities=[Activity(id=str(cost), duration=1, cost=cost, demand={name: 1}) for name, cost in jobs],
        milestones=[Milestone(id="done", activities=["1"], payment=200)],
    )
    problem = compile_project(project)
    domains, before = priced(problem, np.array([2, 1, 0, 2, 1, 0]))
    optimum = 200 / 1.1**3 - 9 - 18 / 1.1 - 36 / 1.1**2
    assert before > optimum + 1
    assert optimum <= domains.run.bound < optimum + 0.1


@pytest.mark.parametrize("stride", [1, 3])
@pytest.mark.parametrize("has_calendars", [False, True])
def test_the_unused_capacity_is_the_gradient_of_the_value(stride, has_calendars):
    project = generate(25, milestones=1)
    if has_calendars:
        project = with_calendars(project.replace(calendar={"start": THURSDAY}), 0)
    run = Run(compile_project(project), Budget(1))
    domains, random = open_domains(run), np.random.default_rng(0)
    graph, (event,) = domains.graph, domains.graph.events
    stage = PricedStage(graph, Resources(graph.demand, graph.available), domains.quick_bound.stages[event])
    time = int(domains.windows.last[event])
    grid, softness = stage.grid(domains.windows, time, stride), 3 * stage.money_per_period(domains.windows)
    prices, direction = 100 * random.random((2, stage.shares.shape[1], time))
    value, gradient = stage.timing(grid, time, prices, softness)
    moved, _ = stage.timing(grid, time, prices + 1e-6 * direction, softness)
    assert (moved - value) / 1e-6 == pytest.approx((gradient * direction).sum(), rel=1e-3)


def test_descent_finds_a_minimum_that_lies_on_the_boundary():
    weights, centre = np.array([1.0, 30, 900]), np.array([2.0, -1, 0.5])

    def bowl(prices):
        return (weights * (prices - centre) ** 2).sum(), 2 * weights * (prices - centre)

    *_, prices = islice(descend(bowl, np.full(3, 5.0), lambda vector: vector, 1.0), 40)
    assert prices == pytest.approx([2, 0, 0.5], abs=1e-4)
