from itertools import product

import pytest

import milepay
from milepay.instances.arrays import ints
from milepay.instances.compiled.feasibility import is_feasible
from milepay.instances.compiled.problem import compile_project
from tests.tiny import all_schedules, tiny_project


@pytest.mark.parametrize("seed", range(25))
def test_the_check_accepts_exactly_the_schedules_that_enumeration_finds(seed):
    project = tiny_project(seed, size=3, changing_capacity=True).replace(horizon=5)
    problem = compile_project(project)
    enumerated = {tuple(starts[name] for name in problem.ids) for starts in all_schedules(project, 5)}
    assert {
        starts for starts in product(range(6), repeat=3) if is_feasible(problem, ints(starts))
    } == enumerated


def test_every_broken_constraint_is_named():
    project = milepay.Project(
        horizon=4,
        resources=[{"id": "crew", "capacity": 1.5}],
        activities=[
            {"id": "dig", "duration": 2, "demand": {"crew": 1}, "earliest_start": 1},
            {"id": "pour", "duration": 4, "demand": {"crew": 1}, "after": ["dig"], "latest_finish": 3},
        ],
    )
    assert milepay.check(project, {"dig": 0, "pour": 1}).faults == (
        "Activity 'dig' starts at 0, before its earliest start, 1.",
        "Activity 'pour' finishes at 5, after its latest finish, 3.",
        "Activity 'pour' finishes at 5, after the horizon, 4.",
        "Activity 'pour' starts at 1, but its link from 'dig' needs 2.",
        "Resource 'crew' is overloaded from period 1: 'dig', 'pour' need 2 of 1.5.",
    )


@pytest.mark.parametrize(
    ("starts", "words"),
    [
        ({"dug": 0}, "another project"),
        ({"dig": 0.5}, "whole period"),
        ({"dig": float("nan")}, "whole period"),
    ],
)
def test_a_schedule_that_does_not_fit_the_project_is_bad_input(starts, words):
    with pytest.raises(milepay.InputError, match=words):
        milepay.check(milepay.Project(activities=[{"id": "dig", "duration": 1}]), starts)
