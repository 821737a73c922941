"""Reports of a project on several calendars, with a maximal lag, a credit and a start value."""

import csv

import openpyxl
import pytest

from milepay import Project, check, write
from milepay.reports.content import Report
from milepay.reports.months import by_month
from milepay.reports.page.details import activity_details
from tests.dated import dated_project
from tests.reports.samples import SEASONAL


def report_of(project):
    return Report(project, check(project))


def test_each_activity_counts_its_own_days(tmp_path):
    write(tmp_path / "plan.csv", SEASONAL, check(SEASONAL))
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [(r["start_date"][5:], r["finish_date"][5:], r["duration"], r["calendar"]) for r in rows] == [
        ("03-01", "03-04", "4", "Project"),
        ("03-05", "03-09", "5", "Every day"),
        ("03-10", "03-15", "4", "Project"),
        ("03-01", "03-18", "4", "Nesting ban"),
    ]


def test_the_details_give_the_maximal_lag_the_credit_and_the_start_value():
    report, number = report_of(SEASONAL), {a.id: i for i, a in enumerate(SEASONAL.activities)}
    _, cure, strike, hedge = (activity_details(report, i, number) for i in range(4))
    assert cure["After"] == "pour (FS, at most +0)"
    assert (strike["Start value"], hedge["Credit"], hedge["Duration"]) == ("7.00", "90.00", "4 working days")


def test_only_a_long_break_is_drawn_as_a_pause():
    activities, starts, ends = report_of(SEASONAL).pauses
    assert (activities, str(starts[0]), str(ends[0])) == ([3], "2027-03-03", "2027-03-17")


def test_a_crew_is_not_idle_on_days_that_none_of_its_work_has(tmp_path):
    write(tmp_path / "plan.xlsx", SEASONAL, check(SEASONAL))
    _, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Resource load"].values
    spells = [(row[1].day, row[2].day, row[5]) for row in rows]
    assert spells == [(1, 2, 2), (3, 4, 1), (5, 9, 0), (10, 15, 1), (16, 16, 0), (17, 18, 1)]
    assert report_of(SEASONAL).loads[0].share == pytest.approx(12 / (2 * 14))


def test_a_credit_is_cash_in_and_a_start_value_is_no_cash():
    [march] = by_month(report_of(SEASONAL))
    assert (march.ours.cash_in, march.ours.cash_out, march.ours.balance) == (690, 400, 290)


def test_the_sources_of_a_gain_add_up_with_start_values():
    first = [SEASONAL.activities[0].replace(start_values=[30, 0]), *SEASONAL.activities[1:]]
    project = SEASONAL.replace(activities=first)
    later = check(project, {"pour": 1, "cure": 5, "strike": 10, "hedge": 0})
    gains = Report(project, later).gains
    assert gains["Lower start values"] == -30
    assert sum(gains.values()) == pytest.approx(later.npv - check(project).npv)


def test_float_is_negative_in_each_calendar_where_a_deadline_is_lost():
    # To meet Thursday the 11th, the strike would start on Monday the 8th, and the cure on the 3rd.
    report = report_of(SEASONAL)
    assert report.floats == [-2, -2, -2, 0]
    assert all(report.critical)


def test_work_in_progress_has_float_up_to_its_latest_finish():
    def floats(latest_finish):
        begun = {"id": "a", "duration": 3, "actual_start": 0, "latest_finish": latest_finish}
        project = Project(status_date=1, activities=[begun, {"id": "b", "duration": 6, "planned_start": 1}])
        return report_of(project).floats

    assert [floats(latest) for latest in (None, 5, 2)] == [[4, 0], [2, 0], [-1, 0]]


@pytest.mark.parametrize(("seed", "suffix"), list(enumerate([".html", ".pdf", ".xlsx", ".xlsx", ".csv"])))
def test_every_format_takes_all_the_features_together(tmp_path, seed, suffix):
    project = dated_project(seed, size=5, max_lags=True, signed=True, modes=True, progress=seed % 2)
    project = project.replace(activities=[a.replace(planned_start=0) for a in project.activities])
    write(tmp_path / f"plan{suffix}", project, check(project))
    report = report_of(project)
    for activity, duration in zip(project.activities, report.durations, strict=True):
        assert duration == activity.duration or activity.actual_start is not None
