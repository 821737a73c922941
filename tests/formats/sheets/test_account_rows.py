"""Actual costs, lead times, running costs, variations and the ledger, in sheets."""

import pytest

import milepay
from milepay import Project, write_project
from tests.formats.samples import noted, read, refusal, saved, workbook
from tests.formats.sheets.test_calendar_columns import bare
from tests.tiny import tiny_project, with_job_money

UPDATE = """\
ID,Duration,Predecessors,Start,Actual Start,Actual Finish,Cost,Actual Cost,Remaining Cost
A,5,,2027-03-01,2027-03-01,2027-03-05,1000,1600,0
B,10,A,2027-03-08,2027-03-08,,2000,900,1500
C,5,B,2027-03-22,,,500,0,500
"""
TASKS = [["ID", "Duration", "WBS", "Cost"], ["A", 2, "1.1", 10], ["B", 3, "2.1", 20]]
STAGES = [["Milestone", "Name", "Tasks", "Payment", "Deadline"], ["M", "Handover", "A, B", 100, 9]]


@pytest.mark.parametrize("seed", range(16))
def test_a_workbook_holds_all_the_money_of_a_job(tmp_path, seed):
    project = with_job_money(tiny_project(seed, terms=True, progress=seed % 2), seed)
    write_project(tmp_path / "plan.xlsx", project)
    assert bare(milepay.read(tmp_path / "plan.xlsx")) == bare(project)


def test_a_running_cost_may_span_more_work_than_one_cell_lists(tmp_path):
    ids = [f"a {n}" for n in range(250)]
    costs = [{"amount": 5, "activities": ids}, {"amount": 0}]
    project = Project(activities=[{"id": name, "duration": 1} for name in ids], running_costs=costs)
    write_project(tmp_path / "plan.xlsx", project)
    assert milepay.read(tmp_path / "plan.xlsx").running_costs == project.running_costs


def test_the_past_is_what_was_spent_and_the_future_what_is_left(tmp_path):
    project = read(tmp_path, "plan.csv", UPDATE, terms=saved(tmp_path, "t.toml", "status_date = 2027-03-15"))
    result = milepay.check(project)
    assert (result.cash_to_date, [a.cost for a in result.activities]) == (-2500, [1600, 2400, 500])


def test_a_column_of_zeros_records_no_actual_cost(tmp_path):
    text = UPDATE.replace("1600,0", "0,0").replace("900,1500", "0,2000")
    project = read(tmp_path, "plan.csv", text, terms=saved(tmp_path, "t.toml", "status_date = 2027-03-15"))
    assert [a.cost for a in milepay.check(project).activities] == [1000, 2000, 500]


def test_actual_costs_without_progress_get_a_note(tmp_path):
    project = read(tmp_path, "plan.csv", "ID,Duration,Cost,Actual cost\nA,2,10,12\n")
    assert project.activities[0].actual_cost is None and noted(
        project, "actual and remaining costs are not read"
    )


def test_a_lead_time_makes_the_cost_a_deposit(tmp_path):
    text = "ID,Duration,Start,Cost,Cost lead time\nA,2,2027-03-01,,\nB,2,2027-06-15,900,2 months\n"
    [flow] = milepay.check(read(tmp_path, "plan.csv", text)).cash_flows
    assert (str(flow.date), flow.amount) == ("2027-04-15", -900)


def test_the_sheets_as_a_person_would_type_them(tmp_path):
    book = workbook(
        Tasks=TASKS,
        Milestones=STAGES,
        Running_costs=[["Description", "WBS", "Cost per day"], ["Cabins", "2", "£1,200.50"]],
        Variations=[
            ["Ref", "Value (£k)", "Stage", "EOT", "Status"],
            ["V1", -0.02, "handover", "3 days", "Agreed"],
            ["Total", -0.02],
        ],
        Ledger=[["Certified to date", "Paid"], [40, 0]],
        Terms=[["Status date", 0]],
    )
    project = read(tmp_path, "plan.xlsx", book)
    [cabins], [change] = project.running_costs, project.variations
    assert (cabins.amount, cabins.activities, project.price) == (1200.5, ("B",), 80)
    assert (change.milestone, change.extension) == ("M", 3)
    assert dict(project.ledger) == {"certified": 40, "received": None, "paid": 0}
    assert noted(project, "'Variations' are not read: Status")


@pytest.mark.parametrize(
    ("sheets", "words"),
    [
        ({"Ledger": [["Certified", "Paid"], [1, 2], [3, 4]]}, "row 3: the ledger has one row"),
        ({"Running_costs": [["ID", "Amount (per week)"], ["Cabins", 5]]}, "holds amounts per week"),
        ({"Running_costs": [["ID", "Amount"], ["Cabins", None]]}, "B2 (Amount): there is no amount"),
        ({"Variations": [["ID", "Amount"], [None, 5]]}, "A2 (ID): is empty"),
    ],
)
def test_what_is_unclear_is_refused_by_its_place(tmp_path, sheets, words):
    assert words in refusal(tmp_path, "plan.xlsx", workbook(Tasks=TASKS, Milestones=STAGES, **sheets))


def test_an_actual_cost_alone_corrects_finished_work(tmp_path):
    text = "".join(line.rpartition(",")[0] + "\n" for line in UPDATE.splitlines())
    project = read(tmp_path, "plan.csv", text, terms=saved(tmp_path, "t.toml", "status_date = 2027-03-15"))
    result = milepay.check(project)
    assert (result.cash_to_date, result.activities[0].cost, result.activities[2].cost) == (-2500, 1600, 500)
