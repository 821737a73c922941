"""Flows, stress and protect on projects that are under way."""

from functools import cache

import numpy as np
import pytest

import milepay
from milepay.proactive.given import problem_of
from milepay.proactive.risk.disturbance import Disturbance
from milepay.proactive.risk.simulation import Simulator
from tests.instances.test_actuals import site, work
from tests.tiny import enumerated, tiny_project

UNDER_WAY = site(
    work("dig", 2, actual_start=0, actual_finish=3),
    work("pour", 6, after=["dig"], actual_start=3, remaining=4),
    work("fence", 2),
    status_date=5,
)


@cache
def cases():
    found = []
    for seed in range(3000, 3080):
        project = tiny_project(seed, terms=True, changing_capacity=True, progress=True)
        problem, schedules = enumerated(project)
        if len(schedules):
            found.append((seed, project, problem.named(schedules[len(schedules) // 3])))
    return found


def test_only_what_is_left_can_overrun_as_worked_out_on_paper():
    stress = milepay.stress(UNDER_WAY, {"fence": 9}, lengthen_percent=50)
    assert stress.starts == {"dig": 0, "pour": 3, "fence": 11}
    assert stress.npv == pytest.approx(-100 / 1.01**6 + 1000 / 1.01**9)
    assert stress.objectives["F3"] == 900
    assert not stress.notices


def test_three_point_durations_shrink_with_what_is_left():
    estimates = {"optimistic": 4, "pessimistic": 16}
    project = site(
        work("dig", 8, actual_start=0, actual_finish=3, **estimates),
        work("pour", 8, actual_start=3, remaining=2, **estimates),
        work("fence", 2),
        status_date=9,
    )
    durations = Disturbance(distribution="triangular").durations(problem_of(project, {"fence": 11}))
    drawn = durations.draw(np.random.default_rng(0), 500)
    assert (drawn.min(axis=0).tolist(), drawn.max(axis=0).tolist()) == ([3, 7, 2], [3, 10, 2])
    assert durations.notice.startswith("Only 1 activity has three-point durations.")


def test_work_in_progress_hands_its_crew_on():
    assert milepay.flows(UNDER_WAY, {"fence": 9}).unavoidable == (("pour", "fence"),)


def test_a_scenario_is_a_feasible_schedule_of_the_project_with_those_durations_and_worth_the_same():
    for seed, project, plan in cases():
        problem = problem_of(project, plan)
        planned, now = problem.numbered(plan), project.status_date
        durations = Disturbance(overrun=(-60, 100)).durations(problem)
        simulator = Simulator(problem, durations.longest, planned)
        assert (simulator.run(planned, problem.network.duration[None]).starts == planned).all(), seed
        scenarios = durations.draw(np.random.default_rng(seed), 3)
        for lasted, value, starts in zip(scenarios, *simulator.run(planned, scenarios), strict=True):
            activities = [
                a.replace(remaining=a.actual_start + periods - now)
                if a.remaining
                else a
                if a.actual_start is not None
                else a.replace(duration=periods, latest_finish=None)
                for a, periods in zip(project.activities, lasted.tolist(), strict=True)
            ]
            ran = milepay.check(project.replace(activities=activities, horizon=99), problem.named(starts))
            assert ran.faults == (), seed
            # A replanned project spreads its money anew over the days that are past. An overrun does not.
            rules = [charges.rule for charges in (*problem.contract.charges, problem.contract.income)]
            is_spread = problem.actuals.in_progress.any() and any(rule.accrual == "spread" for rule in rules)
            expected = problem.npv(starts, starts + lasted) if is_spread else ran.npv
            assert value == pytest.approx(expected, abs=problem.tolerance / 1000), seed


@pytest.mark.parametrize("allocation", ["pool", "fewest-arcs", "rals"])
def test_protect_leaves_history_alone(allocation):
    paid = 0
    for seed, project, plan in cases()[:30]:
        found = milepay.protect(project, plan, allocation=allocation, scenarios=20, work_limit=0.01)
        checked = milepay.check(project, found.starts)
        assert (checked.faults, checked.npv) == ((), pytest.approx(found.npv)), seed
        paid += found.pays
    assert paid >= 5
