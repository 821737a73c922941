"""A stress test sets the baseline beside the schedule, in the same scenarios."""

import pytest

import milepay

# Buying late saves interest on paper, and leaves no float before a payment with a penalty.
PROJECT = milepay.Project(
    discount={"rate": 0.01},
    activities=[
        {"id": "main", "duration": 10, "planned_start": 0},
        {"id": "buy", "duration": 4, "cost": 100, "planned_start": 1, "optimistic": 4, "pessimistic": 8},
    ],
    milestones=[{"id": "end", "activities": ["main", "buy"], "payment": 200, "deadline": 10, "penalty": 20}],
)
PLANNED, LATE = {"main": 0, "buy": 1}, {"main": 0, "buy": 6}


def test_the_gain_is_the_difference_between_two_tests_with_the_same_seed():
    late, planned = (
        milepay.stress(PROJECT, starts, distribution="triangular", scenarios=500, seed=3)
        for starts in (LATE, PLANNED)
    )
    assert planned.baseline is None
    assert (late.baseline.kind, late.baseline.npv, late.baseline.on_time) == ("planned", planned.npv, 1)
    assert late.baseline.gain == pytest.approx(late.npv - planned.npv)
    assert late.baseline.gain < 0 < late.planned_npv - late.baseline.planned_npv
    assert late.baseline.chance_worse == pytest.approx(1 - late.on_time)
    assert late.baseline.gain_p90 == pytest.approx(100 / 1.01 - 100 / 1.01**6)


def test_a_given_baseline_under_a_rule_gives_the_gain_worked_out_on_paper():
    compared = milepay.stress(PROJECT, LATE, baseline={"main": 0, "buy": 2}, lengthen=1).baseline
    assert (compared.kind, compared.standard_error) == ("given", None)
    assert compared.gain == pytest.approx(100 / 1.01**2 - 100 / 1.01**6)


def test_a_baseline_that_breaks_a_link_is_put_off_first():
    main, buy = PROJECT.activities
    linked = PROJECT.replace(activities=[main, buy.replace(after=[{"id": "main", "type": "SS", "lag": 3}])])
    compared = milepay.stress(linked, LATE, lengthen=1).baseline
    assert compared.delayed == 1
    assert compared.gain == pytest.approx(100 / 1.01**3 - 100 / 1.01**6)
