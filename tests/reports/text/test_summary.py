from xml.etree import ElementTree

import pytest
from rich.cells import cell_len

from milepay import Result, check, example, solve
from milepay.instances.checking import up_to_date
from tests.reports.samples import AWKWARD, DATED, DATED_STARTS, YARD, YARD_STARTS, dated, yard


def test_the_summary_gives_the_figures_worked_out_on_paper():
    assert yard().summary().splitlines() == [
        "Yard: feasible (auto, 1.0 s)",
        "This plan misses a deadline: end is due in period 2 and reached in period 3, 1 period late.",
        "The best schedule within the horizon is worth at most 10.00 more.",
        "",
        "NPV             890.00",
        "Bound           900.00  gap 10.00 (1.12%)",
        "Gain           +211.00  over the early-start plan, which is worth 679.00",
        "Peak funding    110.00",
        "Finish        period 3",
        "",
        "Milestone  Reached   Deadline  Lateness        Payment  Present value",
        "slab       period 2  period 2  on time        1,331.00       1,100.00",
        "end        period 3  period 2  1 period late      0.00           0.00",
    ]


def test_a_gap_is_rounded_up_and_a_proof_states_its_tolerance():
    summary = yard().replace(bound=890.001, gap=0.001 / 890).summary()
    assert "gap 0.01 (under 0.01%)" in summary
    assert "at most 0.01 more" in summary
    assert "horizon, to within 0.01." in yard().replace(status="optimal", bound=890.001).summary()
    assert "inside the horizon.\n" in yard().replace(status="optimal", bound=yard().npv).summary()


def test_faults_are_listed_by_name_and_a_baseline_with_faults_says_so():
    broken = check(YARD, YARD_STARTS | {"pour": 0})
    assert "- Activity 'pour' starts at 0, but its link from 'dig' needs 1." in broken.summary()
    assert "but breaks 2 constraints" in yard().summary(baseline=broken)


@pytest.mark.parametrize("status", ["infeasible", "unknown"])
def test_without_a_schedule_no_figure_is_made_up(status):
    assert not any(character.isdigit() for character in Result(status=status).summary())


def test_names_stay_text_in_a_terminal_and_columns_stay_in_line():
    project = DATED.replace(name="Red\x1b[31m\nalert")
    lines = check(project, DATED_STARTS).summary().splitlines()
    assert lines[0] == "Red\ufffd[31m alert: feasible"
    assert [line.split("  ")[0] for line in lines[-2:]] == [AWKWARD[4], AWKWARD[1]]
    assert len(set(map(cell_len, lines[-3:]))) == 1


def test_a_notebook_gets_tables_in_which_names_stay_text():
    shown = ElementTree.fromstring(dated()._repr_html_().replace("<br>", "<br/>"))
    assert {AWKWARD[0], AWKWARD[4], f"{dated().npv:,.2f}", "9 Mar 2027"} < set(shown.itertext())


def test_pandas_takes_the_rows():
    frame = pytest.importorskip("pandas").DataFrame(dated().rows())
    assert dict(zip(frame["id"], frame["start"], strict=True)) == DATED_STARTS


def test_a_bound_is_dropped_once_the_project_has_changed():
    assert up_to_date(YARD.replace(name="Renamed"), yard()).bound == 900
    again = up_to_date(YARD.replace(resources=[{"id": "crew", "capacity": 9}]), yard())
    assert (again.bound, again.npv) == (None, pytest.approx(890))
    assert "has changed" in again.notices[-1]


def test_a_results_tables_are_tidy_data_frames():
    result = solve(example("school"), method="priority")
    flows = result.to_frame("cash_flows")
    assert flows["present_value"].sum() == pytest.approx(result.npv)
    assert flows["date"].dt.year.min() == min(flow.date for flow in result.cash_flows).year
    assert dict(result.to_frame()[["id", "start"]].values) == result.starts
    assert result.to_frame("history")["npv"].iloc[-1] == result.npv
    assert len(result.to_frame("milestones")) == len(result.milestones)
