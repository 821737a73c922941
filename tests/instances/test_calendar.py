"""Dates, against a wall calendar: 1 March 2027 is a Monday."""

from datetime import date

import pytest

import milepay


def march(day):
    return date(2027, 3, day)


def dated(*, activity=None, milestone=None, calendar=None, **fields):
    return milepay.Project(
        calendar={"start": march(1)} | (calendar or {}),
        horizon=60,
        activities=[{"id": "a", "duration": 6, "cost": 100} | (activity or {})],
        milestones=[{"id": "m", "activities": ["a"], "payment": 1000} | (milestone or {})],
        **fields,
    )


@pytest.mark.parametrize(
    ("calendar", "first", "last"),
    [
        ({}, march(1), march(8)),
        ({"holidays": [march(1), march(3)]}, march(2), march(10)),
        ({"working_days": ["sun", "mon", "tue", "wed"]}, march(1), march(9)),
        ({"start": march(6)}, march(8), march(15)),
        ({"start": march(24), "country": "PL"}, march(24), date(2027, 4, 1)),  # Easter Monday
        ({"start": march(24), "country": "GB-ENG"}, march(24), date(2027, 4, 2)),  # and Good Friday
    ],
)
def test_work_falls_on_working_days(calendar, first, last):
    (activity,) = milepay.check(dated(calendar=calendar), {"a": 0}).activities
    assert (activity.start_date, activity.finish_date) == (first, last)


@pytest.mark.parametrize(
    ("deadline", "days", "late"),
    [
        (8, "working", 0),
        (8, "calendar", 0),
        (5, "working", 1),
        (5, "calendar", 3),
        (7, "working", 1),
        (7, "calendar", 1),
    ],
)
def test_penalties_count_working_or_calendar_days_up_to_monday_the_eighth(deadline, days, late):
    project = dated(milestone={"deadline": march(deadline), "penalty": 10}, terms={"penalty_days": days})
    assert milepay.check(project, {"a": 0}).npv == 900 - 10 * late


def test_windows_as_dates_include_their_own_day():
    project = dated(activity={"earliest_start": march(2), "latest_finish": march(10)})
    assert [start for start in range(5) if not milepay.check(project, {"a": start}).faults] == [1, 2]


def test_an_absence_as_dates_includes_its_last_day():
    crew = {"id": "crew", "capacity": 1, "changes": [{"start": march(9), "finish": march(12), "capacity": 0}]}
    project = dated(activity={"demand": {"crew": 1}}, resources=[crew])
    assert [start for start in range(12) if not milepay.check(project, {"a": start}).faults] == [0, 10, 11]


def test_an_annual_rate_and_a_delay_run_over_calendar_days():
    project = dated(discount={"rate": 0.1, "per": "year"}, terms={"payment_delay": 358})
    result = milepay.check(project, {"a": 0})
    assert result.cash_flows[-1].date == date(2028, 2, 29)  # 365 days from the start
    assert result.npv == pytest.approx(1000 / 1.1 - 100)


def test_monthly_payment_comes_at_the_end_of_the_month_of_completion():
    project = dated(terms={"payment_model": "monthly", "payment_delay": 10})
    paid = [milepay.check(project, {"a": start}).cash_flows[-1].date for start in (17, 18)]
    assert paid == [date(2027, 4, 10), date(2027, 5, 10)]


@pytest.mark.parametrize("model", ["milestones", "lump-sum", "per-activity", "progress", "monthly"])
def test_dated_npv_is_the_spreadsheet_xnpv_of_the_cash_flows(model):
    project = milepay.example("building")
    interval = 20 if model == "progress" else None
    project = project.replace(
        terms=project.terms.replace(payment_model=model, interval=interval, advance=0.1, overhead=250)
    )
    result = milepay.check(project, {activity.id: 3 * n for n, activity in enumerate(project.activities)})
    xnpv = sum(flow.amount / 1.12 ** ((flow.date - march(1)).days / 365) for flow in result.cash_flows)
    assert result.npv == pytest.approx(xnpv, rel=1e-12)
