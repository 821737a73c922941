import numpy as np
import pytest

from milepay.instances.compiled.problem import compile_project
from milepay.proactive.flows.analysis import flows
from milepay.proactive.risk.disturbance import Disturbance
from milepay.proactive.risk.simulation import Simulator
from milepay.proactive.risk.stress import stress
from tests.proactive.plans import fits, job, planned, project_of


def carried_out(project, planned_starts, durations):
    """The documented policy, period by period, from the project's own fields."""
    starts, waiting = {}, list(project.activities)
    while waiting:
        eligible = [a for a in waiting if all(link.id in starts for link in a.after)]
        waiting.remove(activity := min(eligible, key=lambda a: planned_starts[a.id]))
        start = planned_starts[activity.id]
        for link in activity.after:
            origin = starts[link.id] + durations[link.id] * (link.type[0] == "F") + link.lag
            start = max(start, origin - durations[activity.id] * (link.type[1] == "F"))
        while not fits(project, starts | {activity.id: start}, durations):
            start += 1
        starts[activity.id] = start
    return starts


def test_scenarios_follow_the_policy_for_every_link_type_and_are_valued_past_the_horizon():
    past_the_horizon = 0
    for project, starts in planned(60, size=6, terms=True):
        problem = compile_project(project)
        plan, durations = problem.numbered(starts), Disturbance(overrun=(-50, 300)).durations(problem)
        simulator, scenarios = (
            Simulator(problem, durations.longest, plan),
            durations.draw(np.random.default_rng(0), 3),
        )
        if simulator.notices:
            continue
        for scenario, value, real in zip(scenarios, *simulator.run(plan, scenarios), strict=True):
            assert problem.named(real) == carried_out(project, starts, problem.named(scenario))
            assert value == pytest.approx(problem.npv(real, real + scenario), rel=1e-9)
            past_the_horizon += (real + scenario).max() > problem.horizon
    assert past_the_horizon > 50


def test_an_overrun_of_many_horizons_is_still_valued():
    project = project_of(job("a", 1, 1), job("b", 1, 1), discount={"rate": 0.01}, horizon=2)
    found = stress(project, {"a": 0, "b": 1}, overrun=(9900, 9900), scenarios=2)
    assert found.npv == pytest.approx(100 / 1.01**200)


def test_fixed_hand_overs_wait_where_a_pool_would_not():
    project = project_of(job("a", 2, 1, pessimistic=9), job("b", 1, 1), job("c", 1, 1), capacity=2)
    starts = {"a": 0, "b": 0, "c": 2}
    chained = flows(project, starts, allocation="basic")
    assert chained.additional == (("a", "c"),)
    assert stress(project, starts, scenarios=50, distribution="triangular").start_delay == 0
    assert (
        stress(project, starts, scenarios=50, distribution="triangular", allocation=chained).start_delay > 1
    )


def test_a_hand_over_against_a_link_cannot_deadlock():
    project = project_of(job("a", 1, 1), job("b", 1, 1, after=[{"id": "a", "lag": -2}]))
    found = stress(project, {"b": 0, "a": 1}, lengthen=2, allocation="basic")
    assert found.starts == {"a": 1, "b": 4}
    assert "against a link" in found.notices[0]


def test_work_that_would_run_into_a_shutdown_waits_for_its_end():
    project = project_of(job("a", 2, 1), changes=[{"capacity": 0, "start": 2, "finish": 5}])
    assert stress(project, {"a": 0}, lengthen=1).starts == {"a": 5}


def test_a_resource_that_leaves_for_good_is_assumed_back_at_the_horizon():
    project = project_of(job("a", 2, 1), changes=[{"capacity": 0, "start": 2}], horizon=9)
    found = stress(project, {"a": 0}, lengthen=1)
    assert found.starts == {"a": 9}
    assert "back at period 9" in found.notices[0]
