"""Progress: what has happened is fixed, and only the cash from the status date on counts."""

from datetime import date

import numpy as np
import pytest

import milepay
from milepay import InputError, Project
from milepay.instances.compiled.feasibility import is_feasible
from tests.tiny import as_it_ran, enumerated, table_values, tiny_project


def site(*activities, **fields):
    """A project with one crew, and one payment of 1,000 for all of its work."""
    return Project.parse(
        {
            "discount": {"rate": 0.01},
            "resources": [{"id": "crew", "capacity": 1}],
            "activities": activities,
            "milestones": [{"id": "end", "activities": [a["id"] for a in activities], "payment": 1000}],
        }
        | fields
    )


def work(name, duration, **fields):
    return {"id": name, "duration": duration, "cost": 100, "demand": {"crew": 1}} | fields


def test_the_value_of_what_is_left_as_worked_out_on_paper():
    project = site(
        work("dig", 2, actual_start=0, actual_finish=3),
        work("pour", 4, after=["dig"], actual_start=4, remaining=3),
        work("roof", 2, after=["pour"]),
        status_date=6,
    )
    result = milepay.check(project, {"roof": 9})
    assert result.status == "feasible"
    assert [(a.start, a.finish) for a in result.activities] == [(0, 3), (4, 9), (9, 11)]
    assert result.npv == pytest.approx(-100 / 1.01**3 + 1000 / 1.01**5)
    assert [flow.present_value for flow in result.cash_flows[:2]] == [0, 0]
    assert (result.cash_to_date, result.peak_funding, result.status_period) == (-200, 300, 6)


def test_funding_that_was_needed_only_in_the_past_is_no_peak():
    project = site(
        work("dig", 2, cost=500, actual_start=0, actual_finish=2),
        work("pour", 2),
        status_date=3,
        milestones=[{"id": "m", "activities": ["dig"], "payment": 450}, {"id": "n", "activities": ["pour"]}],
    )
    assert milepay.check(project, {"pour": 3}).peak_funding == 150


def test_history_may_break_links_and_capacities_but_nothing_else_may():
    project = site(
        work("dig", 2),
        work("pour", 4, after=["dig"], actual_start=1, remaining=2),
        work("fence", 4, actual_start=1, remaining=1, latest_finish=2),
        status_date=3,
    )
    result = milepay.check(project, {"dig": 5})
    assert result.status == "feasible"
    for words in ("ahead of its links", "misses its latest finish", "above the capacity of 'crew'"):
        assert words in " ".join(result.notices)
    assert "overloaded from period 4" in milepay.check(project, {"dig": 4}).faults[0]
    assert "before the status date, 3" in milepay.check(project, {"dig": 0}).faults[0]
    assert "its actual start was 1" in milepay.check(project, {"dig": 5, "pour": 2}).faults[0]


def test_a_link_into_work_in_progress_holds_for_as_long_as_it_can_be_met():
    def project(**drain):
        pour = work("pour", 5, after=[{"id": "drain", "type": "FF"}], actual_start=1, remaining=4)
        return site(work("drain", 2, demand={}) | drain, pour, status_date=2, horizon=20)

    assert not milepay.check(project(), {"drain": 4}).faults
    assert "link to started work allows, 6" in milepay.check(project(), {"drain": 5}).faults[0]
    for cannot in ({"duration": 5}, {"demand": {"crew": 1}}, {"planned_start": 5}):
        result = milepay.check(project(**cannot), {"drain": 6})
        assert not result.faults and "ahead of its links" in " ".join(result.notices)


@pytest.mark.parametrize(
    ("progress", "span"),
    [
        ({"actual_start": "2027-03-03"}, (2, 7)),
        ({"actual_start": "2027-03-01", "duration": 2}, (0, 6)),  # overdue, but not yet done
        ({"actual_finish": "2027-03-05", "duration": 2}, (3, 5)),
        ({"actual_start": "2027-03-06", "remaining": 2}, (4, 7)),  # a Saturday
        ({"actual_start": "2027-03-02", "actual_finish": "2027-03-02", "duration": 0}, (2, 2)),
        ({"remaining": 1}, (5, 6)),
    ],
)
def test_progress_that_is_given_in_part(progress, span):
    project = site(work("dig", 5) | progress, status_date="2027-03-08", calendar={"start": "2027-03-01"})
    [dig] = milepay.check(project, {"dig": span[0]}).activities
    assert (dig.start, dig.finish) == span
    assert milepay.check(project, {"dig": span[0]}).status == "feasible"


def test_a_milestone_that_is_still_open_is_paid_on_the_status_date_and_not_the_evening_before():
    dig = work("dig", 5, actual_start="2027-03-01", actual_finish="2027-03-05")
    dated = {"status_date": "2027-03-08", "calendar": {"start": "2027-03-01"}}
    result = milepay.check(site(dig, work("sign", 0, after=["dig"]), **dated), {"sign": 5})
    assert (result.npv, result.cash_to_date) == (900, -100)
    assert result.milestones[0].date == result.activities[1].start_date == date(2027, 3, 8)
    finished = milepay.check(site(dig, **dated), {})
    assert (finished.npv, finished.cash_to_date) == (0, 900)


@pytest.mark.parametrize(
    ("progress", "status", "words"),
    [
        ({"actual_start": 1}, None, "needs a status_date"),
        ({"actual_start": 4}, 3, "actual_start is 4, after the status_date"),
        ({"actual_start": 2, "actual_finish": 1}, 3, "before its actual_start"),
        ({"actual_finish": 2, "remaining": 1}, 3, "but work remaining"),
        ({"actual_start": "2027-02-26"}, 3, "before the calendar's start"),
    ],
)
def test_progress_that_contradicts_itself_is_refused(progress, status, words):
    with pytest.raises(InputError, match=words):
        site(work("dig", 2, **progress), status_date=status, calendar={"start": "2027-03-01"})


def test_tables_and_check_agree_with_the_cash_of_the_same_work_without_a_status_date():
    compared = 0
    for seed in range(3000, 3080):
        project = tiny_project(seed, terms=True, changing_capacity=True, progress=True)
        problem, schedules = enumerated(project)
        for starts in schedules[:: max(1, len(schedules) // 3)]:
            value, close = problem.npv(starts), 1e-9 * project.price
            assert is_feasible(problem, starts), seed
            assert table_values(problem, [starts])[0] == pytest.approx(value, abs=close), seed
            if all(a.cost and a.duration and as_it_ran(project, a).duration for a in project.activities):
                assert _cash_from_status(project, problem.named(starts)) == pytest.approx(value, abs=close)
                compared += 1
    assert compared > 15


def _cash_from_status(project, starts):
    no_progress = dict.fromkeys(("actual_start", "actual_finish", "remaining"))
    plain = [as_it_ran(project, activity).replace(**no_progress) for activity in project.activities]
    flows = milepay.check(project.replace(activities=plain, status_date=None), starts).cash_flows
    if calendar := project.calendar:
        today = np.busday_offset(calendar.start, project.status_date, holidays=calendar.holidays).item()
        times = [(flow.date - today).days / 365 for flow in flows]
    else:
        times = [flow.period - project.status_date for flow in flows]
    rate = project.discount.rate
    growth = np.exp(rate) if project.discount.compounding == "continuous" else 1 + rate
    return sum(flow.amount / growth**time for flow, time in zip(flows, times, strict=True) if time >= 0)


def test_overhead_from_long_before_the_first_work_gets_a_warning():
    def warnings(status):
        project = Project(
            activities=[{"id": "dig", "duration": 2}], terms={"overhead": 100}, status_date=status
        )
        return milepay.check(project, {"dig": status}).warnings

    assert warnings(10) == ()
    assert "30,000 of overhead is charged before then" in warnings(300)[0]
