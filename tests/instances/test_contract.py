"""Each contract term against a value worked out on paper.

Activity a runs in periods 0 and 1 and costs 10. Activity b runs from 2 to 5 and costs 30.
At a rate of 100% a period, money halves with each period.
"""

import math

import numpy as np
import pytest

import milepay
from milepay.instances.compiled.problem import compile_project
from tests.tiny import table_values, tiny_project

COSTS = 10 + 30 / 4


def checked(*, milestone=None, rate=1, **fields):
    project = milepay.Project(
        discount={"rate": rate},
        horizon=12,
        activities=[
            {"id": "a", "duration": 2, "cost": 10},
            {"id": "b", "duration": 3, "cost": 30, "after": ["a"]},
        ],
        milestones=[{"id": "m", "activities": ["a", "b"], "payment": 960} | (milestone or {})],
    ).replace(**fields)
    result = milepay.check(project, {"a": 0, "b": 2})
    assert table_values(compile_project(project), [[0, 2]])[0] == pytest.approx(result.npv)
    return result


@pytest.mark.parametrize(
    ("milestone", "income"),
    [
        pytest.param({}, 960 / 32, id="a payment when the last activity finishes"),
        pytest.param({"deadline": 5, "penalty": 64, "bonus": 32}, 960 / 32, id="nothing extra on the day"),
        pytest.param({"deadline": 2, "penalty": 64}, (960 - 3 * 64) / 32, id="penalty"),
        pytest.param({"deadline": 2, "penalty": 64, "grace": 2}, (960 - 64) / 32, id="penalty after grace"),
        pytest.param({"deadline": 2, "penalty": 64, "grace": 3}, 960 / 32, id="late within grace"),
        pytest.param({"deadline": 2, "penalty": 64, "penalty_cap": 96}, (960 - 96) / 32, id="penalty cap"),
        pytest.param({"deadline": 2, "penalty": 64, "penalty_cap": 0}, 960 / 32, id="a cap of nothing"),
        pytest.param({"deadline": 9, "bonus": 32}, (960 + 4 * 32) / 32, id="bonus"),
        pytest.param({"deadline": 9, "bonus": 32, "bonus_cap": 64}, (960 + 64) / 32, id="bonus cap"),
        pytest.param({"payment_delay": 1, "deadline": 4, "penalty": 64}, (960 - 64) / 64, id="delay"),
    ],
)
def test_milestone_terms(milestone, income):
    assert checked(milestone=milestone).npv == pytest.approx(income - COSTS)


@pytest.mark.parametrize(
    ("terms", "income"),
    [
        pytest.param({"payment_delay": 2}, 960 / 128, id="payment delay"),
        pytest.param({"advance": 0.25}, 240 + 720 / 32, id="advance and its repayment"),
        pytest.param({"retention": 0.1, "retention_delay": 2}, 864 / 32 + 96 / 128, id="retention"),
        pytest.param({"overhead": 16}, 960 / 32 - (16 + 8 + 4 + 2 + 1), id="overhead"),
        pytest.param({"payment_model": "per-activity"}, 240 / 4 + 720 / 32, id="each activity by its cost"),
        pytest.param(
            {"payment_model": "equal-intervals", "interval": 1, "instalments": 3},
            320 / 2 + 320 / 4 + 320 / 32,
            id="equal intervals",
        ),
        pytest.param(
            {"payment_model": "equal-intervals", "interval": 3, "instalments": 4},
            240 / 8 + 720 / 32,
            id="instalments that the finish overtakes",
        ),
        pytest.param(
            {"payment_model": "progress", "interval": 2}, 320 / 4 + 320 / 16 + 320 / 32, id="progress"
        ),
        pytest.param({"payment_model": "progress", "interval": 5}, 960 / 32, id="finish on an interval"),
        pytest.param({"payment_model": "monthly", "interval": 4}, 240 / 16 + 720 / 256, id="monthly"),
        pytest.param(
            {
                "payment_model": "per-activity",
                "advance": 0.25,
                "retention": 0.25,
                "retention_delay": 3,
                "payment_delay": 1,
            },
            240 + 120 / 8 + 360 / 64 + 240 / 256,
            id="combined",
        ),
    ],
)
def test_project_terms(terms, income):
    assert checked(terms=terms).npv == pytest.approx(income - COSTS)


def test_a_lump_sum_waits_for_the_finish_while_penalties_stay_with_their_milestones():
    milestones = [
        {"id": "first", "activities": ["a"], "payment": 320, "deadline": 1, "penalty": 8},
        {"id": "last", "activities": ["b"], "payment": 640},
    ]
    assert checked(milestones=milestones).npv == pytest.approx(312 / 4 + 640 / 32 - COSTS)
    lump_sum = checked(milestones=milestones, terms={"payment_model": "lump-sum"})
    assert lump_sum.npv == pytest.approx(960 / 32 - 8 / 4 - COSTS)


def test_continuous_compounding():
    result = checked(discount={"rate": 0.1, "compounding": "continuous"})
    assert result.npv == pytest.approx(960 * math.exp(-0.5) - 10 - 30 * math.exp(-0.2))


def test_an_unlisted_activity_joins_the_last_milestone_with_a_notice():
    result = checked(milestone={"activities": ["a"]})
    assert result.npv == pytest.approx(960 / 32 - COSTS)
    assert "No milestone lists b" in result.notices[0]


def test_terms_that_have_no_effect_get_a_notice():
    notices = " ".join(checked(milestone={"penalty": 1}, terms={"interval": 3}).notices)
    assert "penalty of m never applies" in notices and "interval has no effect" in notices


def test_cash_flows_list_every_amount_in_order_and_give_the_peak_funding():
    result = checked(rate=0, terms={"advance": 0.025, "retention": 0.1, "retention_delay": 2})
    assert [(flow.period, flow.kind, flow.amount) for flow in result.cash_flows] == [
        (0, "advance", 24),
        (0, "cost", -10),
        (2, "cost", -30),
        (5, "payment", 960),
        (5, "advance repaid", -24),
        (5, "retention", -96),
        (7, "release", 96),
    ]
    assert result.peak_funding == 16


@pytest.mark.parametrize("seed", range(40))
def test_the_value_tables_agree_with_the_evaluator_at_any_starts(seed):
    problem = compile_project(tiny_project(seed, windows=False, terms=True))
    latest = problem.horizon - problem.network.duration
    schedules = np.random.default_rng(seed).integers(0, latest + 1, (5, len(latest)))
    values = [problem.npv(starts) for starts in schedules]
    assert table_values(problem, schedules) == pytest.approx(values, abs=1e-3 * problem.tolerance)
