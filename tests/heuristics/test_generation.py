import numpy as np
import pytest

from milepay import generate
from milepay.heuristics.decoding.generation import serial
from milepay.heuristics.decoding.layout import DURATION, RELEASE, lay_out
from milepay.heuristics.decoding.scoring import overrun, worth
from milepay.instances.compiled.feasibility import is_feasible
from milepay.instances.compiled.problem import compile_project
from tests.tiny import tiny_project


def decode(way, order):
    starts = np.zeros(len(order), np.int64)
    fitted = serial(way, way.unused.copy(), order.copy(), way.activities[:-1, RELEASE].copy(), starts)
    return starts if fitted else None


@pytest.mark.parametrize("stretch", [1, 3, 7, 40])
def test_the_compiled_serial_scheme_equals_the_plain_one_for_short_and_long_activities(stretch):
    project = generate(60, resources=9, tightness=0.8, seed=stretch)
    longer = [
        a.replace(duration=a.duration * stretch - i % stretch) for i, a in enumerate(project.activities)
    ]
    problem = compile_project(project.replace(activities=longer))
    assert decode(lay_out(problem).forward, problem.network.order).tolist() == problem.early_starts.tolist()


def test_both_directions_give_schedules_that_are_feasible_unless_they_overrun():
    feasible = 0
    for seed in range(150):
        problem = compile_project(tiny_project(seed, size=7, terms=True, changing_capacity=seed % 2))
        forward, backward = lay_out(problem)
        order = problem.network.ordered_by(np.random.default_rng(seed).random(7))
        for way, way_order in ((forward, order), (backward, order[::-1])):
            if (starts := decode(way, way_order)) is None:
                continue
            if way is backward:
                starts = way.horizon - starts - way.activities[:-1, DURATION]
            assert is_feasible(problem, starts) == (overrun(forward, starts) == 0)
            if is_feasible(problem, starts):
                feasible += 1
                assert worth(forward, problem.values, starts) == pytest.approx(problem.npv(starts))
    assert feasible > 100
