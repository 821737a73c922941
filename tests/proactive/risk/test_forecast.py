import numpy as np
import pytest

from milepay.advice.baseline import promised_finishes
from milepay.instances.compiled.feasibility import is_feasible
from milepay.instances.compiled.problem import compile_project
from milepay.proactive.risk.disturbance import Disturbance
from milepay.proactive.risk.search.neighbourhood import Neighbourhood
from milepay.proactive.risk.search.sample import Sample
from milepay.proactive.risk.simulation import Simulator
from milepay.runtime.budget import Budget
from tests.tiny import tiny_project


def shifts(neighbourhood, random, count):
    for _ in range(count):
        i = random.integers(len(neighbourhood.baseline))
        yield neighbourhood.shifted(
            i,
            random.integers(neighbourhood.earliest[i], neighbourhood.latest[i] + 1),
            follow=random.random() < 0.5,
        )


def room_of(project):
    problem = compile_project(project)
    plan = problem.early_starts
    problem = problem.with_work_in_progress()
    return Neighbourhood(problem, plan, np.minimum(problem.network.latest_finish, problem.horizon))


@pytest.mark.parametrize("seed", range(40))
def test_without_resources_the_forecast_is_what_the_simulator_finds(seed):
    project = tiny_project(seed, size=6, windows=False, terms=True, progress=seed % 3 == 0)
    activities = [a.replace(demand={}, delay_cost=a.cost / 10) for a in project.activities]
    neighbourhood, random = (
        room_of(project.replace(activities=activities, horizon=None)),
        np.random.default_rng(seed),
    )
    durations = Disturbance(overrun=(-50, 100)).durations(neighbourhood.problem)
    simulator = Simulator(neighbourhood.problem, durations.longest, neighbourhood.baseline)
    sample = Sample(simulator, durations.draw(random, 20), Budget(1), neighbourhood.baseline, 2)
    for number, plan in enumerate(shifts(neighbourhood, random, 12)):
        expected = sample.simulated(plan)
        assert sample.forecast(plan, adopt=number % 2 == 0) == pytest.approx(
            expected, abs=neighbourhood.problem.tolerance
        )
        neighbourhood.adopt(sample.plan)


@pytest.mark.parametrize("seed", range(40))
def test_a_shift_fits_exactly_when_the_check_passes_it(seed):
    neighbourhood = room_of(
        tiny_project(seed, size=6, windows=False, changing_capacity=True).replace(horizon=None)
    )
    if not is_feasible(neighbourhood.problem, neighbourhood.baseline):
        pytest.skip("the capacities leave no early-start plan")
    for plan in shifts(neighbourhood, np.random.default_rng(seed), 20):
        assert (
            neighbourhood.fits(plan)
            == is_feasible(neighbourhood.problem, plan)
            == (not neighbourhood.in_the_way(plan).any())
        )
        if neighbourhood.fits(plan):
            neighbourhood.adopt(plan)


def test_a_deadline_that_is_met_binds_and_one_that_is_missed_gets_no_worse():
    project = tiny_project(0).replace(
        resources=[],
        activities=[{"id": name, "duration": 3} for name in "abc"],
        milestones=[
            {"id": "met", "activities": ["a"], "deadline": 7},
            {"id": "missed", "activities": ["b"], "deadline": 1},
            {"id": "open", "activities": ["c"]},
        ],
        horizon=20,
    )
    assert promised_finishes(compile_project(project), np.array([0, 2, 0])).tolist() == [7, 5, 7]
