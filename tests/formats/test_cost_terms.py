"""Accrual from planners' files, the costs of a terms file, and the terms file to fill in."""

import re
from pathlib import Path

import pytest
from click.testing import CliRunner

import milepay
from milepay.cli import milepay as command
from milepay.formats.examples.terms_template import terms_template
from milepay.instances.compiled.problem import compile_project
from tests.formats.samples import SHEET, noted, read, refusal, saved

AT_END = Path(__file__).parents[1] / "cases" / "plans" / "xer-accrual-at-end.xer"
XER = "\n".join(
    "\t".join(line.split("|"))
    for line in [
        "ERMHDR|19.12",
        "%T|PROJECT",
        "%F|proj_id|proj_short_name|plan_start_date",
        "%R|1|Yard|2027-03-01 08:00",
        "%T|PROJWBS",
        "%F|wbs_id|proj_id|parent_wbs_id|wbs_short_name|wbs_name|proj_node_flag",
        "%R|1|1||Yard|Yard|Y",
        "%R|2|1|1|G|Ground|N",
        "%R|3|1|1|F|Frame|N",
        "%T|RSRC",
        "%F|rsrc_id|rsrc_short_name|rsrc_name|rsrc_type",
        "%R|1|CREW|Own crew|RT_Labor",
        "%R|2|STL|Steel|RT_Mat",
        "%T|TASK",
        "%F|task_id|proj_id|wbs_id|task_code|task_name|task_type|target_drtn_hr_cnt",
        "%R|1|1|2|dig|Dig|TT_Task|16",
        "%R|2|1|3|erect|Erect|TT_Task|40",
        "%T|TASKRSRC",
        "%F|taskrsrc_id|proj_id|task_id|rsrc_id|target_qty_per_hr|target_cost",
        "%R|1|1|1|1|1|200",
        "%R|2|1|2|1|1|500",
        "%R|3|1|2|2|1|3000",
        "%T|PROJCOST",
        "%F|cost_item_id|proj_id|task_id|cost_name|target_cost|cost_load_type",
        "%R|1|1|2|Permit|40|CL_Start",
        "%E",
    ]
)


def paying(project):
    """The costs by activity, accrual, whether they are billed monthly, and delay."""
    return {
        (project.activities[i].id, *rule[:3]): round(amount, 6)
        for rule, activities, amounts, _ in compile_project(project).contract.charges
        for i, amount in zip(activities, amounts.tolist(), strict=True)
    }


def with_terms(tmp_path, terms, name="yard.xer", content=XER):
    return read(tmp_path, name, content, terms=saved(tmp_path, "terms.toml", terms))


def test_an_expense_that_p6_accrues_at_the_end_is_paid_on_the_last_day():
    result = milepay.check(milepay.read(AT_END))
    [flow] = result.cash_flows
    assert (flow.amount, flow.date) == (-100_000, result.activities[0].finish_date)
    assert flow.date > result.activities[0].start_date
    assert {rule[1] for rule in paying(milepay.read(AT_END, dates="ignore"))} == {"start"}


def test_p6_spreads_the_cost_of_resources_and_accrues_each_expense_in_its_own_way(tmp_path):
    project = read(tmp_path, "yard.xer", XER)
    assert (project.terms.accrual, project.activities[1].cost) == ("spread", 3500)
    assert project.activities[1].expenses == (milepay.Expense(name="Permit", amount=40, accrual="start"),)


@pytest.mark.parametrize("suffix", [".xml", ".xer"])
def test_accrual_survives_a_planners_file(tmp_path, java, suffix):
    project = milepay.Project(
        calendar={"start": "2027-03-01"},
        activities=[
            {"id": way, "duration": 3, "cost": 90, "accrual": way} for way in ("start", "spread", "finish")
        ],
    )
    milepay.write(
        path := tmp_path / f"plan{suffix}",
        project,
        milepay.check(project, dict.fromkeys(("start", "spread", "finish"), 0)),
    )
    back = milepay.read(path)
    assert {a.name: a.accrual or back.terms.accrual for a in back.activities} == {
        a.id: a.id for a in project.activities
    }


@pytest.mark.parametrize(
    ("terms", "erect"),
    [
        ('[terms]\naccrual = "finish"', {("finish", False, 0): 3540}),
        ("[terms]\ncost_delay = 9", {("spread", False, 9): 3500, ("start", False, 9): 40}),
        (
            '[[costs]]\nresources = "steel"\ncost_billing = "monthly"\ncost_delay = "45 days"',
            {("spread", True, 45): 3000, ("spread", False, 0): 500, ("start", False, 0): 40},
        ),
        ('[[costs]]\nwbs = "Frame"\naccrual = "End"', {("finish", False, 0): 3540}),
        ('[[costs]]\nwbs = "G"\ncost_delay = 5', {("spread", False, 0): 3500, ("start", False, 0): 40}),
        (
            '[[costs]]\nresources = "STL"\nshare = "30%"\naccrual = "start"',
            {("spread", False, 0): 2600, ("start", False, 0): 940},
        ),
        (
            '[[costs]]\naccrual = "start"\ncost_delay = 5\n[[activities]]\nid = "erect"\ncost_delay = 7',
            {("start", False, 7): 3540},
        ),
        ('[[activities]]\nid = "erect"\ncost = 1770', {("spread", False, 0): 1750, ("start", False, 0): 20}),
    ],
)
def test_a_terms_file_sets_how_costs_are_paid(tmp_path, terms, erect):
    costs = paying(with_terms(tmp_path, terms))
    assert {key[1:]: amount for key, amount in costs.items() if key[0] == "erect"} == erect


def test_where_a_file_has_no_cost_by_resource_all_of_an_activity_follows_its_resource(tmp_path):
    project = with_terms(tmp_path, '[[costs]]\nresources = "crane"\ncost_delay = 30', "plan.csv", SHEET)
    assert [activity.cost_delay for activity in project.activities] == [None, 30, None]


def test_valuations_need_only_a_price(tmp_path):
    project = with_terms(tmp_path, 'price = 5000\n[terms]\npayment_model = "valuation"')
    flows = milepay.check(project, {"dig": 0, "erect": 2}).cash_flows
    assert [(str(f.date), round(f.amount)) for f in flows if f.kind == "payment"] == [("2027-03-31", 5000)]


def test_terms_leave_the_rest_of_a_projects_costs_as_they_are(tmp_path):
    milepay.write_project(tmp_path / "school.json", school := milepay.example("school"))
    changed = milepay.read(tmp_path / "school.json", terms=saved(tmp_path, "terms.toml", 'name = "Other"'))
    assert changed.activities == school.activities


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        (
            '[[costs]]\nresources = "Stel"\ncost_delay = 1',
            "costs no. 1: resources names the unknown resource 'Stel'",
        ),
        ('[[costs]]\nwbs = "Roof"\ncost_delay = 1', "costs no. 1: wbs names the unknown branch 'Roof'"),
        ('[[costs]]\nwbs = "G"', "costs no. 1: changes nothing"),
    ],
)
def test_costs_that_choose_or_change_nothing_are_refused(tmp_path, terms, words):
    assert words in refusal(tmp_path, "yard.xer", XER, terms=saved(tmp_path, "terms.toml", terms))


def test_a_sheet_has_columns_for_accrual_expenses_and_value(tmp_path):
    sheet = 'ID,Duration,Cost,Accrual,Expenses,Value\na,2,10,Prorated,"Hire: 1200.5 finish after 45; 7",99\n'
    [activity] = read(tmp_path, "plan.csv", sheet).activities
    hire = milepay.Expense(name="Hire", amount=1200.5, accrual="finish", cost_delay=45)
    assert (activity.accrual, activity.value) == ("spread", 99)
    assert activity.expenses == (hire, milepay.Expense(amount=7))
    assert read(tmp_path, "plan.csv", "ID,Duration,Value\na,2,high\n").activities[0].value is None


@pytest.mark.parametrize("name", ["yard.xer", "plan.csv", "undated.csv"])
def test_the_terms_to_fill_in_work_as_they_are_and_with_every_line_turned_on(tmp_path, name):
    content = {"yard.xer": XER, "plan.csv": SHEET, "undated.csv": "ID,WBS,Duration,Cost\na,1,3,50\n"}[name]
    text = terms_template(saved(tmp_path, name, content))
    project = with_terms(tmp_path, text, name, content)
    assert project.price == pytest.approx(1.1 * sum(activity.total_cost for activity in project.activities))
    assert (project.terms.payment_model, project.milestones[0].penalty_cap_share) == ("valuation", 0.1)
    turned_on = re.sub(r"(?m)^# (?=\[|[ \]]|(?!wbs = \"1\" |start )\w+ = )", "", text)
    assert with_terms(tmp_path, turned_on, name, content).terms.credit_limit


def test_the_terms_to_fill_in_name_every_term_and_the_plans_own_resources_and_branches(tmp_path):
    text = terms_template(saved(tmp_path, "yard.xer", XER))
    assert re.search(r'"STL", +# Steel', text) and re.search(r'"F", +# Frame', text)
    assert [field for field in milepay.Terms.model_fields if f"{field} = " not in text] == ["retention_delay"]


def test_the_command_writes_the_terms_once_and_never_over_those_filled_in(tmp_path):
    arguments = [
        "example",
        "terms",
        str(saved(tmp_path, "plan.csv", SHEET)),
        "-o",
        str(tmp_path / "terms.toml"),
    ]
    first, second = (CliRunner().invoke(command, arguments) for _ in range(2))
    assert (first.exit_code, second.exit_code) == (0, 2) and "exists" in second.output
    assert '"Crane",' in (tmp_path / "terms.toml").read_text("utf-8")


BARE = "ID;WBS;Duration;Cost\na;1.1;1;\nb;1.2;3;\nc;2.1;2;50\nd;2.2;4;\ne;2.3;1;\nend;3;0;"
WHOLE, PACKAGE = "[[costs]]\namount = 1000\n", '[[costs]]\nwbs = "1"\namount = 400\ncost_delay = 45\n'


@pytest.mark.parametrize("terms", [WHOLE + PACKAGE, PACKAGE + WHOLE])
def test_an_amount_is_shared_by_duration_after_packages_and_known_costs(tmp_path, terms):
    project = with_terms(tmp_path, terms, "bare.csv", BARE)
    assert [a.total_cost for a in project.activities] == pytest.approx([100, 300, 50, 440, 110, 0])
    assert [a.cost_delay for a in project.activities[:3]] == [45, 45, None]
    assert not noted(project, "No cost is given") and noted(
        project, "400.00 among 2 activities, 550.00 among 2"
    )


def test_an_amount_above_the_costs_of_all_the_work_adds_to_each(tmp_path):
    project = with_terms(tmp_path, "[[costs]]\namount = 4440")
    assert [a.total_cost for a in project.activities] == pytest.approx([200 + 200, 3540 + 500])


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ("[[costs]]\namount = 420\n" + PACKAGE, "in the terms, costs no. 1: the amount is 420.00, but"),
        (PACKAGE + PACKAGE.replace("400", "500"), "already costs 400.00"),
        (WHOLE + "share = 0.5", "an entry of their own"),
    ],
)
def test_an_amount_that_cannot_hold_is_refused(tmp_path, terms, words):
    assert words in refusal(tmp_path, "bare.csv", BARE, terms=saved(tmp_path, "terms.toml", terms))


def test_the_terms_to_fill_in_give_a_plan_without_costs_some(tmp_path):
    content = BARE.replace("50", "")
    project = with_terms(tmp_path, terms_template(saved(tmp_path, "bare.csv", content)), "bare.csv", content)
    assert 1.1 * sum(a.total_cost for a in project.activities) == pytest.approx(project.price, rel=1e-6)


@pytest.mark.parametrize(("time", "day"), [("00:00", 18), ("17:00", 19)])
def test_the_plans_due_date_is_the_deadline_to_fill_in(tmp_path, time, day):
    content = XER.replace("plan_start_date", "plan_start_date\tplan_end_date")
    content = content.replace("03-01 08:00", f"03-01 08:00\t2027-03-19 {time}")
    project = with_terms(tmp_path, terms_template(saved(tmp_path, "yard.xer", content)), content=content)
    assert str(project.milestones[0].deadline) == f"2027-03-{day}" and noted(project, "Minor", "Must finish")
    assert not noted(read(tmp_path, "yard.xer", content), "Minor", "Must finish")


def test_the_next_command_reads_the_plan_in_the_same_way(tmp_path):
    plan = saved(tmp_path, "my plan.csv", "ID;Days of toil\na;1")
    flags = ["--column", "duration=Days of toil", "--drop-missing-links", "--decimal", "comma"]
    done = CliRunner().invoke(
        command, ["example", "terms", str(plan), *flags, "-o", str(tmp_path / "t.toml")]
    )
    assert f'"{plan}" --column "duration=Days of toil" --drop-missing-links --decimal comma --' in done.output
