"""Actual costs, running costs, variations, the ledger, deposits, curves and delays in months."""

from collections import defaultdict
from datetime import date

import numpy as np
import pytest

import milepay
from milepay import InputError, Project
from milepay.instances.compiled.problem import compile_project
from milepay.reports.content import Report
from milepay.reports.months import by_month
from milepay.reports.text.contract_terms import ContractTerms
from tests.daybook import Daybook
from tests.tiny import enumerated, table_values, tiny_project, with_job_money


def job(seed, **options):
    project = tiny_project(seed, size=4, terms=True, windows=False, progress=seed % 3 > 0)
    return with_job_money(project, seed, **options)


def total(result, *kinds, before=None):
    flows = (
        f for f in result.cash_flows if f.kind in kinds and (before is None or (f.date or f.period) < before)
    )
    return sum(flow.amount for flow in flows)


@pytest.mark.parametrize("seeds", np.arange(120).reshape(2, -1).tolist())
def test_the_evaluator_agrees_with_the_daybook(seeds):
    for seed in seeds:
        problem = compile_project(job(seed, ledger=False, led=seed % 2))
        waits = np.random.default_rng(seed).integers(0, 9, problem.network.size)
        starts = problem.actuals.start + waits * ~problem.actuals.started
        book = Daybook(problem.project, problem.named(starts), problem.named(problem.network.finish(starts)))
        sums, rounding = defaultdict(float, book.sums()), 1e-3 * problem.tolerance
        for flow in problem.cash_flows(starts):
            sums[flow.kind, flow.date or flow.period] -= flow.amount
        assert {key: gap for key, gap in sums.items() if abs(gap) > rounding} == {}, seed
        assert problem.npv(starts) == pytest.approx(book.npv(), abs=rounding), seed


def test_the_tables_value_every_feasible_schedule_as_the_evaluator_does():
    for seed in range(25):
        problem, schedules = enumerated(job(seed).replace(horizon=9))
        if len(schedules := schedules[:: len(schedules) // 6 + 1]):
            values = [problem.npv(starts) for starts in schedules]
            assert table_values(problem, schedules) == pytest.approx(values, abs=1e-3 * problem.tolerance)


def test_the_ledger_sets_the_past_and_makes_no_money():
    for seed in (seed for seed in range(60) if job(seed).ledger):
        problem = compile_project(project := job(seed))
        starts, rounding = problem.named(problem.early_starts), 1e-3 * problem.tolerance
        result, plain = milepay.check(project, starts), milepay.check(project.replace(ledger=None), starts)
        assert sum(f.amount for f in result.cash_flows) == pytest.approx(
            sum(f.amount for f in plain.cash_flows), abs=rounding
        )
        paid = -total(
            result, "cost", "overhead", "payable", before=result.status_date or result.status_period
        )
        assert project.ledger.paid in (None, pytest.approx(paid, abs=rounding)), seed
        assert project.ledger.received in (None, pytest.approx(result.cash_to_date + paid, abs=rounding)), (
            seed
        )


def update_project(**changes):
    """A job of 60 working days at 1,000 a day, valued monthly, on 1 April."""
    data = {
        "calendar": {"start": "2027-02-01"},
        "status_date": "2027-04-01",
        "terms": {"payment_model": "valuation", "payment_delay": "1 month", "accrual": "spread"},
        "activities": [{"id": "a", "duration": 60, "cost": 30_000, "actual_start": "2027-02-01"}],
        "milestones": [
            {"id": "m", "activities": ["a"], "payment": 60_000, "deadline": "2027-04-20", "penalty": 9}
        ],
    }
    return Project.parse(data | changes)


def update(**changes):
    return milepay.check(update_project(**changes), {})


def by_day(result, *kinds):
    sums = defaultdict(float)
    for flow in (flow for flow in result.cash_flows if flow.kind in kinds):
        sums[f"{flow.date:%d %b}"] += flow.amount
    return {day: round(amount) for day, amount in sums.items() if round(amount)}


def test_what_is_not_yet_certified_comes_with_the_next_valuation():
    assert by_day(update(), "payment") == {"31 Mar": 20_000, "30 Apr": 23_000, "31 May": 17_000}
    behind, ahead = (update(ledger={"certified": amount}) for amount in (15_000, 50_000))
    assert by_day(behind, "payment") == {"31 Mar": 15_000, "31 May": 45_000}
    assert by_day(ahead, "payment") == {"31 Mar": 20_000, "30 Apr": 30_000, "31 May": 10_000}


def test_what_is_owed_falls_due_on_the_terms():
    late, early = (update(ledger={"received": amount}) for amount in (5_000, 25_000))
    assert by_day(late, "payment", "receivable") == {
        "31 Mar": 5_000,
        "30 Apr": 23_000,
        "01 May": 15_000,
        "31 May": 17_000,
    }
    assert by_day(early, "payment", "receivable") == {"31 Mar": 25_000, "30 Apr": 18_000, "31 May": 17_000}


def test_the_months_and_the_terms_in_words_follow_the_books():
    project = update_project(ledger={"paid": 15_000}, running_costs=[{"name": "Staff", "amount": 100}])
    report = Report(project, milepay.check(project, {}))
    months = [
        (round(row.ours.work_valued), round(row.ours.cash_in), round(row.ours.cash_out))
        for row in by_month(report)
    ]
    assert months == [
        (20_000, 0, 12_000),
        (23_000, 20_000, 3_000),
        (17_000, 23_000, 21_000),
        (0, 17_000, 3 * 9),
    ]
    clauses = ContractTerms(report.problem.contract, report.money, "").clauses()
    assert "pays 1 month later" in clauses["Payment"][0] and "15,000.00 paid" in clauses["Ledger"][0]
    assert clauses["Running costs"][0].startswith("Staff: 100.00 arises each working day")


def test_a_variation_leaves_the_past_alone_and_moves_the_deadline():
    result = update(variations=[{"id": "v", "amount": 5_000, "extension": 2}])
    assert by_day(result, "payment") == {"31 Mar": 20_000, "30 Apr": 23_000, "31 May": 22_000}
    assert (result.milestones[0].deadline_date, result.milestones[0].late) == (date(2027, 4, 22), 1)


def test_a_deposit_that_is_still_to_pay_is_never_past():
    work = {
        "id": "a",
        "duration": 5,
        "planned_start": "2027-04-12",
        "expenses": [{"amount": 7, "lead_time": 30}],
    }
    project = Project(calendar={"start": "2027-02-01"}, activities=[work])
    assert by_day(milepay.check(project), "cost") == {"13 Mar": -7}
    assert by_day(milepay.check(project.replace(status_date="2027-04-01")), "cost") == {"01 Apr": -7}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"terms": {"payment_delay": "2 months"}}, "a delay in months cannot do without dates"),
        ({"terms": {"payment_delay": "soon"}}, 'or months such as "2 months"'),
        ({"ledger": {"paid": 1}}, "the ledger needs a status_date"),
        ({"running_costs": [{"amount": 1, "activities": ["b"]}]}, "no. 1 names the unknown activity 'b'"),
        ({"variations": [{"id": "v", "milestone": "x"}]}, "unknown milestone 'x'"),
        ({"variations": [{"id": "v", "extension": 3}]}, "no deadline to extend"),
        ({"variations": [{"id": "v", "amount": -6}]}, "take 6.00 off a price of 5.00"),
        ({"activities": [{"id": "a", "duration": 1, "actual_cost": 3}]}, "actual_cost of 'a' needs a status"),
        (
            {"activities": [{"id": "a", "duration": 1, "expenses": [{"amount": 1, "curve": [0]}]}]},
            "0 throughout",
        ),
    ],
)
def test_mistakes_are_named(changes, words):
    data = {
        "activities": [{"id": "a", "duration": 1}],
        "milestones": [{"id": "m", "activities": ["a"], "payment": 5}],
    }
    with pytest.raises(InputError, match=words):
        Project.parse(data | changes)


@pytest.mark.parametrize(
    ("ledger", "phrases"),
    [
        ({"certified": 44_000, "received": 5_000, "paid": 1_000}, []),
        ({"certified": 15_000}, ["15,000 certified", "be 43,000", "28,000, is added to the next valuation"]),
        ({"certified": 62_000}, ["62,000 certified", "be 43,000", "falls to -2,000", "refund to the client"]),
        ({"received": 55_000}, ["55,000 received", "be 20,000", "refund of 12,000 to the client"]),
        ({"paid": 40_000}, ["40,000 paid", "be 21,500", "from the suppliers"]),
    ],
)
def test_a_ledger_far_from_the_plan_is_warned_of_with_both_amounts(ledger, phrases):
    warnings = update(ledger=ledger).warnings
    assert len(warnings) == bool(phrases) and all(phrase in warnings[0] for phrase in phrases)
