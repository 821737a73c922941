import numpy as np
import pytest

from milepay.advice.room import Room, promised_finishes
from milepay.advice.sample import Sample
from milepay.instances.compiled.feasibility import is_feasible
from milepay.instances.compiled.problem import compile_project
from milepay.proactive.risk.disturbance import Disturbance
from milepay.proactive.risk.simulation import Simulator
from milepay.runtime.budget import Budget
from tests.tiny import tiny_project


def shifts(room, random, count):
    for _ in range(count):
        i = random.integers(len(room.baseline))
        yield room.shifted(
            i, random.integers(room.earliest[i], room.latest[i] + 1), follow=random.random() < 0.5
        )


def room_of(project):
    problem = compile_project(project)
    plan = problem.early_starts
    problem = problem.with_work_in_progress()
    return Room(problem, plan, np.minimum(problem.network.latest_finish, problem.horizon))


@pytest.mark.parametrize("seed", range(40))
def test_without_resources_the_forecast_is_what_the_simulator_finds(seed):
    project = tiny_project(seed, size=6, windows=False, terms=True, progress=seed % 3 == 0)
    activities = [a.replace(demand={}, delay_cost=a.cost / 10) for a in project.activities]
    room, random = room_of(project.replace(activities=activities, horizon=None)), np.random.default_rng(seed)
    durations = Disturbance(overrun=(-50, 100)).durations(room.problem)
    simulator = Simulator(room.problem, durations.longest, room.baseline)
    sample = Sample(simulator, durations.draw(random, 20), Budget(1), room.baseline, 2)
    for number, plan in enumerate(shifts(room, random, 12)):
        expected = sample.simulated(plan)
        assert sample.forecast(plan, adopt=number % 2 == 0) == pytest.approx(
            expected, abs=room.problem.tolerance
        )
        room.adopt(sample.plan)


@pytest.mark.parametrize("seed", range(40))
def test_a_shift_fits_exactly_when_the_check_passes_it(seed):
    room = room_of(tiny_project(seed, size=6, windows=False, changing_capacity=True).replace(horizon=None))
    if not is_feasible(room.problem, room.baseline):
        pytest.skip("the capacities leave no early-start plan")
    for plan in shifts(room, np.random.default_rng(seed), 20):
        assert room.fits(plan) == is_feasible(room.problem, plan) == (not room.in_the_way(plan).any())
        if room.fits(plan):
            room.adopt(plan)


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
