"""The tables that solvers read agree with the evaluator, on any schedule and under any terms."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import milepay
from milepay.instances.compiled.problem import compile_project
from tests.dated import with_calendars, with_signed_cash
from tests.tiny import tiny_project, with_job_money
from tests.tiny_modes import tiny_with_modes

CASES = Path(__file__).parents[1] / "cases" / "solver"
ACCRUALS = st.sampled_from(["start", "spread", "finish"])


@st.composite
def projects(draw):
    """The tiny projects, with the terms that they tie together drawn apart."""
    make, seed = draw(st.sampled_from([tiny_project, tiny_with_modes])), draw(st.integers(0, 10**6))
    project = make(seed, size=5, terms=True, windows=False, progress=draw(st.booleans()))
    if project.calendar and draw(st.booleans()):
        project = with_calendars(project, seed)
    if draw(st.booleans()):
        project = with_signed_cash(project, seed)
    if draw(st.booleans()):
        project = with_job_money(project, seed)
    per = draw(st.sampled_from(["period", "year"])) if project.calendar else "period"
    activities = [
        a.replace(duration=0) if draw(st.integers(0, 3)) == 0 and a.actual_start is None else a
        for a in project.activities
    ]
    return project.replace(
        activities=activities,
        discount=project.discount.replace(per=per, rate=draw(st.sampled_from([0.01, 0.2]))),
        terms=project.terms.replace(accrual=draw(ACCRUALS)),
        horizon=24,
    )


def any_schedule(problem, random):
    """Modes and starts that keep the progress and the horizon, but perhaps no link and no capacity."""
    table = problem.modes
    choice = random.integers(table.first[:-1], table.first[1:])
    first, last = problem.actuals.start, table.network.start_for(problem.horizon, choice)
    starts = table.network.first_start(random.integers(first, last + 1), choice)
    return choice, np.where(problem.actuals.started, first, starts)


def tabled_peak(problem, choice, starts):
    table = problem.modes
    cash, checkpoints = table.cash, np.arange(len(table.cash.fixed))
    reached = table.values.members.largest(table.network.finish(starts, choice))
    ends = np.array([[*starts, *reached], [*table.network.finish(starts, choice), *reached]]).T[:, :, None]
    nodes = [*choice, *(len(table) + np.arange(len(reached)))]
    paid = sum(cash.paid_by(node, *own, checkpoints)[0] for node, own in zip(nodes, ends, strict=True))
    return max(0, -(np.cumsum(cash.fixed) + paid).min())


def has_leaders_of_one_length(problem):
    leaders = [running.leader for running in problem.contract.running if running.leader is not None]
    return all(len({*problem.modes.network.duration[problem.modes.modes_of(i)]}) == 1 for i in leaders)


@settings(max_examples=250, derandomize=True, deadline=None, database=None)
@given(projects())
def test_the_tables_give_the_evaluators_npv_and_peak_funding(project):
    problem, random = compile_project(project), np.random.default_rng(0)
    for _ in range(4):
        choice, starts = any_schedule(problem, random)
        chosen, rounding = problem.in_choice(choice), 1e-4 * problem.tolerance
        assert problem.modes.npv(choice, starts) == pytest.approx(chosen.npv(starts), abs=rounding)
        if (
            has_leaders_of_one_length(problem)
            and (starts >= chosen.network.earliest_starts(chosen.network.earliest_start)).all()
        ):
            assert tabled_peak(problem, choice, starts) == pytest.approx(
                chosen.funding(starts).peak, abs=rounding
            )


def test_work_and_an_instant_cost_on_one_date_keep_their_own_periods():
    project = milepay.read(CASES / "false-optimal.json")
    better = milepay.check(project, json.loads((CASES / "false-optimal-better.json").read_text())["starts"])
    result = milepay.solve(project, options={"confirm": True})
    assert better.npv == pytest.approx(2000 / 1.01**3 - 1000 - 1 / 1.01)
    assert (result.status, result.confirmed) == ("optimal", True) and result.npv >= better.npv


def test_a_small_cost_lowers_the_npv_by_no_more_than_itself():
    result = milepay.solve(milepay.read(CASES / "instant-spread.json"))
    assert result.status == "optimal"
    assert result.npv == pytest.approx(1000 / 1.01**2 - 0.005 - 0.005 / 1.01)


def test_a_started_activity_of_no_duration_is_done():
    [activity] = milepay.check(milepay.read(CASES / "started-instant.json"), {}).activities
    assert (activity.start, activity.finish) == (3, 3)
