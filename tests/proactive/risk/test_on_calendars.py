"""Overruns on several calendars, with maximal lags and cash of either sign."""

from itertools import count

import numpy as np
import pytest

from milepay import InputError, flows, protect, stress
from milepay.instances.compiled.feasibility import is_feasible
from milepay.proactive.flows.options import NAMES
from milepay.proactive.given import problem_of
from milepay.proactive.risk.disturbance import Disturbance
from milepay.proactive.risk.recorded import finished_work
from milepay.proactive.risk.search.neighbourhood import Neighbourhood
from milepay.proactive.risk.search.sample import Sample
from milepay.proactive.risk.simulation import Simulator
from milepay.proactive.risk.slack import free_slack
from milepay.runtime.budget import Budget
from tests.dated import Diary
from tests.proactive.dated_plans import carried_out, dated_plans, weekly
from tests.proactive.plans import job, project_of

EVERYTHING = {"max_lags": True, "signed": True}


def placed_as(project, starts):
    diary = Diary(project)
    return [next(p for p in diary.placements(a) if p[2] == starts[a.id]) for a in project.activities]


def simulator_of(project, starts, **disturbance):
    problem = problem_of(project, starts)
    durations = Disturbance(**disturbance).durations(problem)
    return Simulator(problem, durations.longest, problem.numbered(starts)), durations


def uncertain(project, **fields):
    """Instants too may take a day, and a late start has its cost."""
    return project.replace(
        activities=[
            a.replace(optimistic=a.duration // 2, pessimistic=a.duration + 1, delay_cost=2, **fields)
            for a in project.activities
        ]
    )


@pytest.mark.parametrize("progress", [False, True])
def test_scenarios_are_what_a_walk_through_the_days_finds(progress):
    delayed = 0
    for given, starts in dated_plans(56, signed=True, progress=progress):
        project = uncertain(given)
        (simulator, durations), diary = simulator_of(project, starts), Diary(project)
        problem, scenarios = simulator.problem, durations.draw(np.random.default_rng(0), 4)
        plan = problem.numbered(starts)
        for scenario, value, real in zip(scenarios, *simulator.run(plan, scenarios), strict=True):
            placed = carried_out(project, starts, problem.named(scenario))
            assert real.tolist() == [p[2] for p in placed]
            delayed += (real != plan).any()
            delay_costs = sum(
                2
                * diary.between(a.calendar, starts[a.id], p[2])
                / 1.9 ** ((diary.days[p[2]] - diary.today).days / 365)
                for a, p in zip(project.activities, placed, strict=True)
            )
            if not progress and ((scenario > 0) == (problem.network.duration > 0)).all():
                assert value == pytest.approx(diary.npv(placed) - delay_costs)
    assert delayed > 20


def test_free_slack_is_the_longest_overrun_that_moves_nothing():
    for project, starts in dated_plans(25):
        simulator, _ = simulator_of(project, starts, lengthen=1)
        problem, on_paper = simulator.problem, placed_as(project, starts)
        slack, diary = free_slack(simulator, problem.numbered(starts)), Diary(project)
        for i in np.flatnonzero(problem.network.duration):
            for extra in count(1):
                own = [t for t in range(on_paper[i][2], 50) if diary.works(project.activities[i].calendar, t)]
                days = own[: len(on_paper[i][4]) + extra]
                longer = [*on_paper[:i], (*on_paper[i][:3], days[-1] + 1, days), *on_paper[i + 1 :]]
                if not diary.holds(longer) or days[-1] >= max(p[3] for p in on_paper):
                    break
            assert slack[i] == extra - 1


def shifts(project, starts, random):
    problem = problem_of(project, starts)
    due = np.minimum(problem.network.latest_finish, problem.horizon)
    neighbourhood = Neighbourhood(problem, problem.numbered(starts), due)
    for i in random.integers(len(starts), size=12):
        start = neighbourhood.nearest(
            i, random.integers(neighbourhood.earliest[i], neighbourhood.latest[i] + 1)
        )
        yield neighbourhood, neighbourhood.shifted(i, start, follow=random.random() < 0.5)


def test_without_resources_the_forecast_is_what_the_simulator_finds():
    random = np.random.default_rng(0)
    for given, starts in (*dated_plans(25, **EVERYTHING), *dated_plans(10, progress=True)):
        project = uncertain(given, demand={})
        simulator, durations = simulator_of(project, starts)
        sample = Sample(simulator, durations.draw(random, 20), Budget(1), simulator.problem.numbered(starts))
        for number, (neighbourhood, plan) in enumerate(shifts(project, starts, random)):
            assert is_feasible(simulator.problem, plan)
            expected = sample.simulated(plan)
            assert sample.forecast(plan, adopt=number % 2 == 0) == pytest.approx(expected, abs=1e-7)
            neighbourhood.adopt(sample.plan)


def test_a_shift_fits_exactly_when_the_diary_allows_it():
    verdicts = set()
    for project, starts in dated_plans(25, **EVERYTHING):
        for neighbourhood, plan in shifts(project, starts, np.random.default_rng(0)):
            holds = Diary(project).holds(placed_as(project, neighbourhood.problem.named(plan)))
            assert neighbourhood.fits(plan) == holds == (not neighbourhood.in_the_way(plan).any())
            verdicts.add(holds)
    assert verdicts == {False, True}


def test_a_protected_plan_keeps_every_calendar_and_maximal_lag():
    paid = 0
    for project, starts in dated_plans(12, **EVERYTHING):
        found = protect(project, starts, overrun=(0, 100), scenarios=50, work_limit=0.05)
        placed = placed_as(project, found.starts)
        assert Diary(project).is_feasible(placed)
        assert found.npv == pytest.approx(Diary(project).npv(placed))
        paid += found.pays
    assert paid > 6


def test_an_overrun_on_friday_ends_on_monday_and_holds_no_crew_at_the_weekend():
    project = weekly(
        job("dig", 5, 1), job("closure", 2, 1, calendar="weekend"), job("fill", 1, after=["dig"])
    )
    found = stress(project, {"dig": 0, "closure": 5, "fill": 7}, lengthen_percent=20)
    assert found.starts == {"dig": 0, "closure": 5, "fill": 8}
    assert str(found.milestones[0].p50_date) == "2027-03-13"  # the closure's third day is a Saturday


def test_a_maximal_lag_that_overruns_break_is_named_with_its_chance():
    cure = job("cure", 1, after=[{"id": "pour", "max_lag": 1}, "deliver"])
    project = project_of(job("pour", 1), job("deliver", 1, pessimistic=5), cure)
    found = stress(project, {"pour": 0, "deliver": 0, "cure": 1}, distribution="uniform", scenarios=4000)
    notice = next(notice for notice in found.notices if "maximal lag" in notice)
    assert "from 'pour' to 'cure'" in notice
    assert float(notice.split(" in ")[1].split("%")[0]) == pytest.approx(62.5, abs=2.5)  # three days or more
    assert not any(
        "maximal" in n for n in stress(project, {"pour": 0, "deliver": 0, "cure": 1}, lengthen=1).notices
    )


@pytest.mark.parametrize("allocation", NAMES)
def test_units_are_handed_from_one_calendar_to_another(allocation):
    project = weekly(job("dig", 5, 1), job("closure", 2, 1, calendar="weekend"))
    starts = {"dig": 0, "closure": 5}
    assert flows(project, starts, allocation=allocation).additional == (("dig", "closure"),)
    assert stress(project, starts, lengthen=1, allocation=allocation).starts["closure"] == 12
    assert protect(project, starts, allocation=allocation, scenarios=20, work_limit=0.02).flows


def test_units_that_are_lent_during_a_pause_have_no_flow_network():
    project = weekly(job("dig", 6, 1), job("closure", 2, 1, calendar="weekend"))
    starts = {"dig": 0, "closure": 5}
    with pytest.raises(InputError, match=r"'crew' suffices only because paused work lets go of it: 'dig'"):
        flows(project, starts)
    assert protect(project, starts, scenarios=20, work_limit=0.05).flows is None


def test_a_history_counts_no_days_off():
    work = job("dig", 5, actual_start="2027-03-03", actual_finish="2027-03-09")
    assert finished_work(weekly(work, job("more", 1), status_date="2027-03-15")).ratios.tolist() == [1]
