"""The papers' worked examples of decoding, step by step."""

import numpy as np
import pytest

from milepay import toolkit
from tests.worked_examples import ANNEALING_PAPER, INSERTION_PAPER, PRIORITY_PAPER

PRIORITY = PRIORITY_PAPER, np.array([1, 3, 5, 2, 6, 4, 7, 8]) - 1
INSERTION = INSERTION_PAPER, np.array([1, 5, 2, 3, 6, 4, 7, 8]) - 1
ANNEALING = ANNEALING_PAPER, np.array([1, 4, 2, 5, 6, 3, 8, 7]) - 1
BACKWARD = {"direction": "backward"}


@pytest.mark.parametrize(
    ("example", "how", "times", "npv"),
    [
        (PRIORITY, {}, [2, 9, 13], 63.94),  # figure 2a
        (PRIORITY, {"justification": "RJ"}, [2, 9, 13], 65.29),
        (PRIORITY, {"justification": "RJ+LJ"}, [2, 7, 10], 78.88),
        (PRIORITY, {"justification": "RJ+LJ+RJ"}, [2, 7, 10], 78.94),
        (PRIORITY, BACKWARD, [4, 8, 12], 77.52),  # figure 3a
        (PRIORITY, BACKWARD | {"shifts": "once"}, [2, 7, 10], 78.94),
        (INSERTION, BACKWARD, [4, 8, 12], 40.98),  # figure 2
        (INSERTION, BACKWARD | {"shifts": "once"}, [2, 8, 10], 41.54),
        (INSERTION, BACKWARD | {"shifts": "repeated"}, [2, 7, 10], 41.72),
        (INSERTION, {}, [4, 8, 12], 39.87),  # figure 6
        (INSERTION, {"justification": "RJ"}, [4, 8, 12], 40.99),
        (INSERTION, {"justification": "RJ+LJ"}, [2, 7, 10], 41.66),
        (INSERTION, {"justification": "RJ+LJ+RJ"}, [2, 7, 10], 41.72),
    ],
)
def test_each_step_has_the_papers_milestone_times_and_value(example, how, times, npv):
    problem = toolkit.compile(example[0])
    starts = problem.decode(example[1], **how)
    assert [(starts + problem.duration)[members].max() for members in problem.milestones] == times
    assert problem.npv(starts) == pytest.approx(npv, abs=0.03)


def test_the_annealing_papers_figure_4():
    problem, order = toolkit.compile(ANNEALING[0]), ANNEALING[1]
    plain, shifted = (problem.decode(order, **BACKWARD, shifts=shifts) for shifts in ("none", "once"))
    assert (plain.tolist(), shifted.tolist()) == ([1, 1, 7, 5, 4, 9, 6, 10], [0, 0, 5, 3, 3, 8, 4, 9])
    assert [problem.npv(plain), problem.npv(shifted)] == pytest.approx([102.56, 103.77], abs=0.011)


def test_justifying_pass_by_pass_is_the_same_as_at_once():
    problem, order = toolkit.compile(PRIORITY[0]), PRIORITY[1]
    starts = problem.justify(problem.justify(problem.decode(order)), "LJ+RJ")
    assert starts.tolist() == problem.decode(order, justification="RJ+LJ+RJ").tolist()
