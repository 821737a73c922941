"""Costs on account, valuations, releases and damages by the week."""

import random
from datetime import date

import numpy as np
import pytest

import milepay
from milepay.instances.checking import describe
from milepay.instances.compiled.problem import compile_project
from milepay.proactive.risk.simulation import Simulator
from tests.daybook import Daybook
from tests.tiny import enumerated, optimum, table_values, tiny_project

MARCH = {"start": "2027-03-01"}  # a Monday; March has 23 working days, and 1 April is a Thursday


def roof(activity=(), milestone=(), calendar=MARCH, **terms):
    """Ten days of work that cost 1,000 and earn 2,000."""
    return milepay.Project(
        calendar=calendar,
        terms=terms,
        horizon=60,
        activities=[{"id": "roof", "duration": 10, "cost": 1000, **dict(activity)}],
        milestones=[{"id": "done", "activities": ["roof"], "payment": 2000, **dict(milestone)}],
    )


def paid(project, kind, start=20):
    """The cash of one kind. From day 20, three days of the roof fall in March and seven in April."""
    flows = milepay.check(project, {"roof": start}).cash_flows
    return [(f"{f.date:%m-%d}" if f.date else f.period, round(f.amount, 6)) for f in flows if f.kind == kind]


@pytest.mark.parametrize(
    ("terms", "costs"),
    [
        ({}, [("03-29", -1000)]),
        ({"accrual": "finish"}, [("04-09", -1000)]),
        ({"cost_delay": 45}, [("05-13", -1000)]),
        ({"cost_billing": "monthly"}, [("03-31", -1000)]),
        ({"accrual": "finish", "cost_billing": "monthly", "cost_delay": 30}, [("05-30", -1000)]),
        ({"accrual": "spread", "cost_billing": "monthly"}, [("03-31", -300), ("04-30", -700)]),
    ],
)
def test_a_cost_is_paid_as_the_terms_or_the_activity_say(terms, costs):
    assert paid(roof(**terms), "cost") == paid(roof(terms), "cost") == costs


def test_a_spread_cost_falls_on_working_days_only():
    days = ["03-29", "03-30", "03-31", "04-01", "04-02", "04-05", "04-06", "04-07", "04-08", "04-09"]
    assert paid(roof(accrual="spread"), "cost") == [(day, -100) for day in days]


def test_an_expense_follows_its_activity_where_it_says_nothing():
    expenses = [{"amount": 50, "accrual": "start", "cost_delay": 0}, {"amount": 7}]
    project = roof({"accrual": "finish", "expenses": expenses}, cost_delay=1)
    assert paid(project, "cost") == [("03-29", -50), ("04-10", -1007)]
    assert milepay.check(project, {"roof": 0}).activities[0].cost == 1057


@pytest.mark.parametrize(
    ("day", "payments"),
    [
        (None, [("04-14", 600), ("05-14", 1400)]),
        (31, [("04-14", 600), ("05-14", 1400)]),
        (2, [("04-16", 1000), ("05-16", 1000)]),
        (25, [("05-09", 2000)]),
    ],
)
def test_a_valuation_pays_for_the_days_up_to_the_valuation_day(day, payments):
    assert paid(roof(payment_model="valuation", valuation_day=day, payment_delay=14), "payment") == payments


def test_without_a_calendar_a_month_is_an_interval():
    terms = {"accrual": "spread", "cost_billing": "monthly", "cost_delay": 3, "payment_model": "valuation"}
    project = roof(calendar=None, interval=8, **terms)
    assert paid(project, "cost") == [(27, -400), (35, -600)]
    assert paid(project, "payment") == [(24, 800), (32, 1200)]


def test_an_own_value_comes_out_of_the_payment_and_the_others_share_the_rest():
    costs = {"a": 10, "b": 10, "c": 30}
    project = milepay.Project(
        terms={"payment_model": "per-activity"},
        activities=[
            {"id": a, "duration": 1, "cost": costs[a], "value": 60 if a == "a" else None} for a in costs
        ],
        milestones=[{"id": "done", "activities": list(costs), "payment": 100}],
    )
    flows = milepay.check(project, dict.fromkeys(costs, 0)).cash_flows
    assert {f.source: f.amount for f in flows if f.kind == "payment"} == pytest.approx(
        {"a": 60, "b": 10, "c": 30}
    )


def test_values_set_the_price_and_a_note_says_when_it_is_not_the_payments():
    project = roof({"value": 3000}, payment_model="valuation", retention=0.1)
    assert paid(project, "release") == [("04-09", 300)]
    assert "the price is 3,000.00" in project.notices[0]
    assert project.replace(milestones=[]).notices == []


def test_retention_is_released_in_parts():
    project = roof(retention=0.05, releases=[{"share": 0.5}, {"share": 0.5, "delay": 30}])
    assert paid(project, "release") == [("04-09", 50), ("05-09", 50)]


@pytest.mark.parametrize(
    ("milestone", "days", "penalty"),
    [  # due on Wednesday 31 March, and done seven working days or nine days later
        ({"penalty_per": "week"}, "working", 98),
        ({"penalty_per": "week"}, "calendar", 90),
        ({"penalty_per": "started-week"}, "calendar", 140),
        ({"penalty_per": "started-week", "grace": 2}, "calendar", 70),
        ({"penalty_cap_share": 0.1}, "working", 200),
        ({"penalty_cap_share": 0.1, "penalty_cap": 150}, "working", 150),
    ],
)
def test_damages_by_the_week_and_with_a_cap_on_the_price(milestone, days, penalty):
    project = roof(milestone={"deadline": date(2027, 3, 31), "penalty": 70, **milestone}, penalty_days=days)
    assert paid(project, "penalty") == [("04-09", -penalty)]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"releases": [{"share": 0.5}]}, "add up to 0.5"),
        ({"calendar": None, "payment_model": "valuation"}, "needs an interval"),
        (
            {"calendar": None, "activity": {"expenses": [{"amount": 1, "cost_billing": "monthly"}]}},
            "a calendar",
        ),
        ({"calendar": None, "valuation_day": 25}, "a valuation_day cannot do without dates"),
        ({"calendar": None, "milestone": {"penalty_per": "week"}}, "per week cannot do without dates"),
    ],
)
def test_terms_that_cannot_be_met_are_refused(fields, message):
    with pytest.raises(milepay.InputError, match=message):
        roof(**fields)


def test_progress_points_to_valuation():
    assert "use 'valuation'" in roof(payment_model="progress", interval=5).notices[0]


def book_of(problem, starts, durations=None):
    finishes = starts + (problem.network.duration if durations is None else durations)
    return Daybook(problem.project, problem.named(starts), problem.named(finishes))


@pytest.mark.parametrize("progress", [False, True])
def test_the_evaluator_and_the_tables_agree_with_a_daybook(progress):
    for seed in range(120):
        project = tiny_project(seed, terms=True, progress=progress, windows=False).replace(horizon=14)
        if seed % 4 == 0:
            project = project.replace(discount=project.discount.replace(per="period"))
        problem, draw = compile_project(project), random.Random(seed)
        actuals, near = problem.actuals, 1e-4 * problem.tolerance
        starts = actuals.start + ~actuals.started * np.array([draw.randint(0, 7) for _ in problem.ids])
        book, result = book_of(problem, starts), describe(problem, starts)
        assert result.npv == pytest.approx(book.npv(), abs=near), seed
        assert table_values(problem, [starts])[0] == pytest.approx(book.npv(), abs=near), seed
        assert problem.values.ceiling() >= book.npv() - near, seed
        assert result.peak_funding == pytest.approx(book.peak_funding(), abs=near), seed
        sums = book.sums()
        for flow in result.cash_flows:
            sums[flow.kind, flow.date or flow.period] -= flow.amount
        assert max(map(abs, sums.values()), default=0) <= near, seed


@pytest.mark.parametrize("method", ["auto", "exact", "search"])
def test_optimum_and_bound_hold_against_the_daybook_of_every_schedule(method):
    for seed in range(24):
        project = tiny_project(seed, size=3, terms=True, progress=seed % 2)
        problem, schedules = enumerated(project)
        result = milepay.solve(project, method=method, workers=1, work_limit=0.02)
        if not len(schedules):
            assert result.starts is None or result.horizon > problem.horizon, seed
            continue
        best = max(book_of(problem, starts).npv() for starts in schedules)
        assert optimum(project) == pytest.approx(best, abs=problem.tolerance), seed
        assert result.bound is None or result.bound >= best - problem.tolerance, seed
        assert result.status != "optimal" or result.npv == pytest.approx(best, abs=problem.tolerance), seed


def test_under_other_durations_the_total_is_spread_over_the_real_days():
    for seed in range(40):
        problem = compile_project(tiny_project(seed, terms=True, windows=False))
        planned, draw = problem.early_starts, np.random.default_rng(seed)
        durations = draw.integers(0, 5, (3, len(planned))) * (problem.network.duration > 0)
        outcomes = Simulator(problem, durations.max(axis=0), planned).run(planned, durations)
        for value, starts, real in zip(outcomes.npv, outcomes.starts, durations, strict=True):
            expected = pytest.approx(book_of(problem, starts, real).npv(), abs=problem.tolerance)
            assert value == expected and problem.npv(starts, starts + real) == expected, seed


def test_an_overrun_leaves_what_work_in_progress_has_spent_and_earned():
    begun = roof(calendar=None, accrual="spread", payment_model="valuation", interval=4)
    work = begun.activities[0].replace(actual_start=0, remaining=3)
    problem = compile_project(begun.replace(activities=[work], status_date=7))
    starts, longer = np.array([0]), np.array([[20]])
    # Three tenths of the cost are left, and the six tenths of the value that follow the first valuation.
    assert problem.npv(starts) == problem.npv(starts, longer[0]) == pytest.approx(1200 - 300)
    assert Simulator(problem, longer[0], starts).run(starts, longer).npv == pytest.approx([900])
