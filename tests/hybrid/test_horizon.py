"""A default horizon is widened where it would rule out every schedule, and nowhere else."""

from pathlib import Path

import pytest

import milepay
from milepay.instances.compiled.problem import compile_project
from tests.tiny import all_schedules, optimum, tiny_project

CASE = Path(__file__).parents[1] / "cases" / "solver" / "default-horizon-infeasible.json"


def solve(project, **settings):
    return milepay.solve(project, work_limit=5, workers=1, **settings)


def with_lift(**changes):
    """The case, in which a lift in period 9 keeps a frame of 10 periods from the crane until then."""
    project = milepay.read(CASE)
    frame, lift = project.activities
    return project.replace(activities=[frame, lift.replace(**changes)])


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_default_horizon_with_no_schedule_is_widened(method):
    result = solve(with_lift(), method=method)
    assert (result.status, result.npv, result.horizon) == ("optimal", 45, 28)
    assert any("widened to period 28" in notice for notice in result.notices)
    assert all(step.bound is None or step.bound >= 45 for step in result.history)


def test_a_schedule_on_a_widened_horizon_can_be_checked_and_solved_from():
    project = with_lift()
    result = solve(project)
    checked = milepay.check(project, result.starts)
    assert (checked.status, checked.npv, checked.horizon) == ("feasible", 45, result.horizon)
    assert solve(project, start=result).status == "optimal"


def test_a_horizon_that_was_set_or_that_holds_a_schedule_stays():
    result = solve(with_lift().replace(horizon=14))
    assert result.status == "infeasible" and "the horizon (period 14)" in result.faults[0]
    assert solve(with_lift(earliest_start=0, latest_finish=1)).horizon == 14
    assert milepay.check(with_lift(latest_finish=None), {"frame": 10, "lift": 9}).status == "infeasible"


def test_a_conflict_never_names_a_default_horizon():
    project = with_lift()
    frame, lift = project.activities
    result = solve(project.replace(activities=[frame.replace(latest_finish=19), lift]))
    assert result.status == "infeasible"
    assert "latest finish of 'frame'" in result.faults[0] and "horizon" not in result.faults[0]


def test_verdicts_under_a_default_horizon_agree_with_enumeration():
    widened = infeasible = 0
    for seed in range(150):
        project = tiny_project(seed, size=3, changing_capacity=True)
        *others, last = project.activities
        pinned = last.replace(earliest_start=2, latest_finish=2 + last.duration)
        longer = [activity.replace(duration=3 * activity.duration) for activity in others]
        due = [milestone.replace(deadline=1) for milestone in project.milestones]
        project = project.replace(activities=[*longer, pinned], milestones=due, horizon=None)
        default = compile_project(project).horizon
        if next(all_schedules(project, default), None):
            continue
        result = solve(project)
        if next(all_schedules(project, 40), None):
            widened += 1
            best = optimum(project.replace(horizon=result.horizon))
            assert result.npv == pytest.approx(best, abs=1e-6 * project.price), seed
        else:
            infeasible += 1
            assert result.status == "infeasible", seed
    assert widened and infeasible
