"""Limits on schedules, and a caller's own method with a budget."""

import pytest

import milepay
from milepay import InputError, solve

PROJECT = milepay.generate(20, seed=3, tightness=1)
FORWARD = {"direction": "forward", "justification": "none"}


@pytest.fixture(scope="module")
def early():
    return solve(PROJECT, method="priority", options=FORWARD)


@pytest.mark.parametrize("limit", [1, 2, 50, 600])
@pytest.mark.parametrize("method", ["search", "multi-pass", "insertion", "annealing", "right-shift"])
def test_a_heuristic_uses_its_limit_and_no_more(method, limit):
    result = solve(PROJECT, method=method, schedule_limit=limit, workers=1)
    assert limit - 1 <= result.schedules <= limit and result.limits["schedules"] == limit
    assert result.starts or limit < 50
    assert result.starts == solve(PROJECT, method=method, schedule_limit=limit, workers=1).starts
    counts = [step.schedules for step in result.history]
    assert counts == sorted(counts) and counts[-1] <= limit
    assert any("cut short" in notice for notice in result.notices) == (method == "insertion")


def test_each_pass_of_a_scheme_is_one_schedule(early):
    options = {"direction": "forward", "justification": "RJ+LJ+RJ", "passes": 7}
    assert early.schedules == 1
    assert solve(PROJECT, method="multi-pass", options=options).schedules == 7 * 4


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({}, "cannot measure a proof"),
        ({"method": "search", "time_limit": 1}, "only one limit"),
        ({"method": "multi-pass", "options": {"passes": 9}}, "place of the option 'passes'"),
    ],
)
def test_what_a_schedule_limit_cannot_hold_is_refused(settings, words):
    with pytest.raises(InputError, match=words):
        solve(PROJECT, schedule_limit=100, **settings)


def test_an_own_method_offers_as_it_goes_but_not_past_its_limit(early):
    good = solve(PROJECT, method="priority", options=FORWARD | {"justification": "RJ"})
    better = solve(PROJECT, method="search", schedule_limit=2000, workers=1)
    assert early.npv < good.npv < better.npv
    kept = []

    def mine(project, seed, budget):
        for schedule in (dict.fromkeys(early.starts, 0), list(early.starts.values()), good, better):
            budget.count(4)
            kept.append((budget.offer(schedule), budget.spent))

    result = solve(PROJECT, method=mine, schedule_limit=12)
    assert kept == [(False, False), (True, False), (True, True), (False, True)]
    assert [(step.schedules, step.npv) for step in result.history[:2]] == [(8, early.npv), (12, good.npv)]
    assert (result.method, result.schedules) == ("mine", 16) and result.bound >= better.npv
    assert "past its limit of 12" in result.notices[-1]


def test_the_prover_goes_on_from_an_own_method():
    project = milepay.generate(8)
    first = solve(project, method="priority")

    def mine(project, seed, budget):
        budget.offer(first)
        budget.prove()

    result = solve(project, method=mine, time_limit=60, workers=1)
    assert result.status == "optimal" and result.history[0].npv == first.npv


def test_a_method_that_counts_nothing_is_told_so(early):
    def endless(project, seed, budget):
        while not budget.spent:
            pass

    with pytest.raises(InputError, match="counts no schedules"):
        solve(PROJECT, method=endless, schedule_limit=10)
    assert solve(PROJECT, method=lambda project, seed: early).npv == early.npv
