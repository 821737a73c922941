import numpy as np
import pytest

from milepay.instances.compiled.problem import compile_project
from milepay.proactive.risk.disturbance import Disturbance
from milepay.proactive.risk.stress import stress
from tests.proactive.plans import job, project_of


@pytest.mark.parametrize(
    ("rule", "start"),
    [
        ({"lengthen": 2}, 32),
        ({"lengthen_percent": 10}, 33),
        ({"lengthen_percent": 1}, 31),
        ({"lengthen_by_demand": 4}, 33),
    ],
)
def test_the_three_rules_round_up_and_leave_markers_alone(rule, start):
    project = project_of(job("a", 30, 2.5), job("m", 0, after=["a"]), job("b", 1, after=["m"]), capacity=3)
    assert stress(project, {"a": 0, "m": 30, "b": 30}, **rule).starts["b"] == start


@pytest.mark.parametrize(
    ("distribution", "mean"), [("triangular", 3.4 / 3), ("pert", 6.4 / 6), ("uniform", 1.2)]
)
def test_whole_periods_keep_the_mean_of_each_distribution(distribution, mean):
    problem = compile_project(project_of(job("a", 2), job("b", 40)))
    durations = (
        Disturbance(distribution=distribution).durations(problem).draw(np.random.default_rng(0), 50_000)
    )
    assert durations.mean(axis=0) == pytest.approx([2 * mean, 40 * mean], rel=0.005)
