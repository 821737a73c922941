"""The cost of an activity with no duration is paid on the day that the schedule shows for it."""

from datetime import date
from pathlib import Path

import pytest

import milepay
from milepay.instances.compiled.problem import compile_project
from tests.tiny import table_values

CASE = Path(__file__).parents[1] / "cases" / "solver" / "zero-duration-cost-date.json"


def test_a_fee_after_a_week_of_work_is_paid_on_its_friday():
    project = milepay.read(CASE)
    result = milepay.check(project, {"work": 0, "fee": 5})
    assert (
        {flow.date for flow in result.cash_flows} == {result.activities[1].start_date} == {date(2027, 3, 5)}
    )
    assert (result.npv, result.peak_funding) == (0, 0)
    assert table_values(compile_project(project), [[0, 5]]) == pytest.approx([0], abs=1e-6)


def test_a_fee_at_time_zero_is_paid_on_the_first_day():
    project = milepay.read(CASE)
    work, fee = project.activities
    result = milepay.check(project.replace(activities=[work, fee.replace(after=[])]), {"work": 0, "fee": 0})
    assert (result.cash_flows[0].date, result.cash_flows[0].present_value) == (date(2027, 3, 1), -100_000)
