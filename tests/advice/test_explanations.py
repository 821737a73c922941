"""What advice says of itself: the reasons of moves, their shares of the gain, and the cost of overruns."""

import numpy as np
import pytest

import milepay
from milepay import advise
from milepay.advice.answer import UNPAID, shares
from milepay.advice.reasons import Reasons
from milepay.advice.shifted_cash import shifted_cash
from milepay.instances.compiled.problem import compile_project
from milepay.reports.text import advice as words
from milepay.reports.text.wording import Money, beyond_range
from tests.advice.test_advise import CERTAIN, LIFT, QUICK, job, project_of, staged
from tests.tiny import tiny_project

CENTS = Money(2)


def reason(project, old, new):
    """For moving the project's last activity. The others start at 0."""
    *others, mover = (activity.id for activity in project.activities)
    plans = (milepay.check(project, dict.fromkeys(others, 0) | {mover: start}) for start in (old, new))
    return Reasons(compile_project(project), *plans).of([len(others)])


def valued(**terms):
    """Work of four days that is worth 1,200. March 2027 has periods 0 to 22."""
    return project_of(
        job("frame", 60),
        job("roof", 4, 1000, demand={"crew": 1}, value=1200),
        resources=[{"id": "crew", "capacity": 9}],
        calendar={"start": "2027-03-01"},
        discount={"rate": 0.1, "per": "year"},
        milestones=[{"id": "end", "activities": ["frame", "roof"], "payment": 5000}],
        terms={"payment_model": "valuation", "accrual": "spread"} | terms,
    )


@pytest.mark.parametrize(
    "terms, old, new, expected",
    [
        ({}, 0, 19, "Puts off 1,000 of cost by 19 working days. The client pays for the work no later."),
        (
            {},
            0,
            20,
            "Puts off 1,000 of cost by 20 working days. That outweighs the later payment for work worth 300.",
        ),
        ({}, 22, 19, "Gets work worth 900 into an earlier payment."),
        ({}, 19, 0, "Puts 19 working days in hand against overruns ahead of end."),
        (
            {"cost_billing": "monthly", "valuation_day": 15},
            15,
            21,
            "Puts off 500 of cost to a later bill. The client pays for the work no later.",
        ),
        ({"payment_model": "milestones"}, 0, 5, "Puts off 1,000 of cost by 5 working days."),
    ],
)
def test_reasons_see_through_valuations_spread_costs_and_monthly_bills(terms, old, new, expected):
    assert reason(valued(**terms), old, new) == expected


def test_no_reason_claims_a_saving_that_is_lost_again_or_a_crew_that_is_never_short():
    said = reason(valued(), 19, 23)
    assert "Puts off" not in said and "resources" not in said


@pytest.mark.parametrize("seed", range(12))
def test_shifted_cash_agrees_with_the_evaluator(seed):
    project = tiny_project(seed, terms=True)
    problem = compile_project(project)
    old = np.zeros(problem.network.size, np.int64)
    new = np.random.default_rng(seed).integers(0, 6, len(old))

    def costs(starts):
        flows = milepay.check(project, problem.named(starts)).cash_flows
        return -sum(flow.present_value for flow in flows if flow.kind == "cost")

    change = shifted_cash(problem, problem.contract.charges, old, new).change.sum()
    assert change == pytest.approx(costs(new) - costs(old), rel=1e-9, abs=1e-9)


def test_a_move_that_earns_and_also_keeps_the_credit_limit_says_both():
    [move] = advise(staged(credit_limit=600).replace(discount={"rate": 0.001}), **CERTAIN).moves
    assert move.reason == (
        "Keeps the funding within the credit limit: without this move it peaks at 1,300. "
        "800 of cost now follows a payment on 6 May 2027."
    )


def test_the_moves_that_cannot_be_left_out_are_named():
    advice = advise(staged(credit_limit=600), **CERTAIN)
    [move] = advice.moves
    both = advice.replace(moves=[move.replace(needed=False), move], changed=2)
    assert words.moves_note(both, CENTS).startswith("Needed to keep a constraint: no. 2.")


def test_the_headline_names_the_credit_limit():
    assert words.headline(advise(staged(credit_limit=600), **CERTAIN), CENTS) == (
        "1 move to bring the early-start plan within the credit limit is expected to cost 0.00."
    )


@pytest.mark.parametrize(
    "losses, gain, expected",
    [
        ([3, 1, 0], 8, [6, 2, 0]),
        ([-1, -3], -8, [-2, -6]),
        ([1, -3], -8, [1, -9]),
        ([3, -1], 8, [9, -1]),
        ([0, 0], -8, [-4, -4]),
        ([], 0, []),
    ],
)
def test_the_shares_of_the_moves_add_up_to_the_gain(losses, gain, expected):
    assert shares(np.array(losses, float), gain).tolist() == expected


def test_the_cost_of_overruns_is_split_by_its_cause():
    project = project_of(
        job("b", 10, 100, "a", delay_cost=3), job("a", 10), terms={"overhead": 7}, discount={"rate": 0}
    )
    advice = advise(project, overrun=(50, 50), min_gain=1e6, **QUICK)
    found = advice.shortfall
    assert (found.damages, found.overhead, found.delay_costs) == pytest.approx((500, 70, 15))
    assert found.interest == pytest.approx(0, abs=1e-6)
    assert words.shortfall_note(advice, CENTS) == (
        "The expected NPV is 585.00 below that on paper, as durations differ from the plan: "
        "500.00 in damages and lost bonuses, 70.00 in overhead, 15.00 in delay costs. "
        "Half of the scenarios finish by period 30, and nine in ten by period 30."
    )
    assert words.shortfall_note(advice.replace(shortfall=None), CENTS) == ""


def test_a_slight_gain_is_called_so_unless_the_baseline_cannot_stay():
    advice = advise(LIFT, **CERTAIN)
    assert "loses little" not in words.headline(advice, CENTS)
    assert (
        words.optimum_note(advice, CENTS)
        == "On paper, no schedule within the horizon is worth more than the advised plan."
    )
    slight = advice.replace(price=1e7)
    assert words.headline(slight, CENTS).endswith("under 0.01% of the price: keeping your plan loses little.")
    assert not words.is_slight(slight.replace(baseline_is_feasible=False))


def test_a_milestone_that_moves_shows_its_old_time():
    advice = advise(project_of(job("dear", 2, 9000), deadline=6, penalty=0, horizon=30), **CERTAIN)
    assert words.deadline_table(advice).rows[0][2] == "period 6, was period 2"


def test_a_mean_outside_its_range_is_explained():
    assert "large losses" in beyond_range(-1051, -166, 177, CENTS)
    assert "large gains" in beyond_range(200, -166, 177, CENTS)
    assert beyond_range(9, -166, 177, CENTS) == beyond_range(5.001, 5, 5, CENTS) == ""


@pytest.mark.parametrize(("chance", "is_explained"), [(0.69, True), (0.2, False)])
def test_a_gain_that_loses_as_a_rule_is_explained(chance, is_explained):
    advice = advise(LIFT, **CERTAIN).replace(chance_worse=chance)
    assert ("like insurance" in words.advice_text(advice, CENTS)) == is_explained


def test_advice_without_a_contract_says_so_first():
    assert advise(LIFT.replace(milestones=[]), **CERTAIN).warnings == (UNPAID,)
