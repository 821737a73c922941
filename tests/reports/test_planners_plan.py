"""Every output measures from the planner's plan, shows the progress, and leads with its warnings."""

import csv
import datetime

import openpyxl
import pytest
from matplotlib.dates import date2num

from milepay import check, write
from milepay.reports.content import Report
from milepay.reports.plots import plot_cash, plot_gantt
from tests.reports.samples import UNDER_WAY, UNDER_WAY_STARTS

RESULT = check(UNDER_WAY, UNDER_WAY_STARTS)
PLANNED_NPV = 1000 / 1.01**5 - 50 / 1.01
NPV = 1000 / 1.01**4 - 50 / 1.01**3


def page_of(tmp_path, project, result):
    write(tmp_path / "page.html", project, result)
    return (tmp_path / "page.html").read_text(encoding="utf-8")


def test_the_summary_compares_with_the_planners_plan():
    summary = " ".join(RESULT.summary().split())
    assert f"NPV {NPV:.2f} EUR, of the cash from 8 Mar 2027 on" in summary
    assert (
        f"Gain +{NPV - PLANNED_NPV:.2f} over the planner's plan, which is worth {PLANNED_NPV:.2f}" in summary
    )
    assert "Cash to date -150.00" in summary
    assert "Finish 11 Mar 2027 1 calendar day before the planner's, 12 Mar 2027" in summary


def test_the_planners_own_plan_is_not_compared_with_itself(tmp_path):
    plan = check(UNDER_WAY)
    assert plan.summary().startswith("Under way: feasible (the planner's own plan)")
    assert "Gain" not in plan.summary()
    assert "the planner’s own plan has a net present value" in page_of(tmp_path, UNDER_WAY, plan)


def test_the_sources_of_the_gain_add_up_and_started_work_counts_in_the_load():
    report = Report(UNDER_WAY, RESULT)
    assert sum(report.gains.values()) == pytest.approx(NPV - PLANNED_NPV)
    [load] = report.loads
    assert (load.used.tolist(), set(load.capacity)) == ([1] * 7 + [0] * 2, {1})


def test_plots_mark_the_status_date_and_the_peak_that_is_still_to_come():
    lines = {line.get_label(): line.get_xydata()[0] for line in plot_cash(UNDER_WAY, RESULT).lines}
    assert lines["Status date"][0] == date2num(datetime.date(2027, 3, 8))
    assert lines["Peak funding ahead 150.00"].tolist() == [date2num(datetime.date(2027, 3, 8)), -150]
    key = {text.get_text() for text in plot_gantt(UNDER_WAY, RESULT).get_legend().get_texts()}
    assert key >= {"Planner's plan", "Done", "Status date"}


def test_the_page_shows_progress_and_findings_with_their_remedies(tmp_path):
    page = page_of(tmp_path, UNDER_WAY, RESULT)
    for words in (
        "Status date, 8 Mar 2027",
        "in progress, 2 working days left",
        'data-label="To come">950.00',
        'data-label="Earliest start">9 Mar 2027',
        'data-label="Tied to">roof',
        "--free waits",
        "--free open-ends",
    ):
        assert words in page


def test_tables_give_the_progress_and_the_real_durations(tmp_path):
    write(tmp_path / "plan.csv", UNDER_WAY, RESULT)
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["progress"], row["duration"], row["moved"]) for row in csv.DictReader(file)]
    assert rows == [("done", "2", "0"), ("in progress", "5", "0"), ("", "1", "2"), ("", "2", "-1")]


def test_a_warning_comes_before_any_claim_of_optimality(tmp_path):
    project = UNDER_WAY.replace(activities=[activity.replace(cost=0) for activity in UNDER_WAY.activities])
    result = check(project, UNDER_WAY_STARTS)
    result = result.replace(status="optimal", bound=result.npv)
    title, warning, *_ = result.summary().splitlines()
    assert title.endswith("optimal, but with 1 warning") and warning.startswith(
        "Warning: No activity has a cost"
    )
    page = page_of(tmp_path, project, result)
    assert "Proven optimal" not in page and page.index("No activity has a cost") < page.index('id="answer"')
    write(tmp_path / "plan.xlsx", project, result)
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"]["A2"].value == warning
