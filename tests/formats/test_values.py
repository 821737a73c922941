"""Schedules of values as people write them, with each activity's value worked out on paper."""

from pathlib import Path

import pytest
from openpyxl import Workbook

from milepay import InputError, check, read, write_project
from milepay.instances import limits

CASES = Path(__file__).parents[1] / "cases"
PLAN = """ID,WBS,Name,Duration,Start,Predecessors,Cost
A10,1.1,Strip,5,2027-03-01,,1000
A20,1.2,Dig,5,2027-03-08,A10,3000
A30,2.1,Pave,10,2027-03-15,A20,6000
A40,2.10,Paint,5,2027-03-29,A30,500
"""
G703 = """CONTINUATION SHEET,,,,,,
APPLICATION NO: 3,,,,,,
A,B,,C,D,E,G
ITEM,DESCRIPTION OF WORK,ACTIVITY,SCHEDULED,WORK COMPLETED,,TOTAL COMPLETED AND STORED TO DATE
NO.,,ID,VALUE,FROM PREVIOUS APPLICATION,THIS PERIOD,
,SITEWORK,,,,,
1,Earthworks,"A10, a20","$8,000.00",,"$1,000.00","$1,000.00"
,Subtotal Sitework,,"$8,000.00",,,"$1,000.00"
2,Total station survey,A30,$500.00,,,
3,Paving,A30,"$9,000.00",,,
4,Credit for kerbs,A30,($250.00),,,
5,Sealer,A40,Included,,,
,,,"$9,250.00",,,
,GRAND TOTAL,,"$17,250.00",,,"$1,000.00"
"""


@pytest.fixture
def priced(tmp_path):
    def priced(values, terms=None, plan=PLAN, **how):
        files = {"plan.csv": plan, "values.csv": values, "terms.toml": terms}
        for name, text in files.items():
            if isinstance(text, str):
                (tmp_path / name).write_text(text, "utf-8")
        plan, values, terms = (
            tmp_path / name if isinstance(given, str) else given for name, given in files.items()
        )
        return read(plan, values=values, terms=terms, **how)

    return priced


def values_of(project):
    return {a.id: pytest.approx(a.value) for a in project.activities if a.value is not None}


def says(project, text):
    return any(text in note for note in project.notices)


def test_a_g703_is_read_without_its_titles_headings_and_totals(priced):
    project = priced(G703)
    assert values_of(project) == {"A10": 2000, "A20": 6000, "A30": 9250}
    assert [(line.id, dict(line.shares)) for line in project.value_lines[:2]] == [
        ("1", {"A10": 0.25, "A20": 0.75}),
        ("2", {"A30": 1}),
    ]
    assert says(project, "shows 1,000.00 as completed") and says(project, "covers A40")
    result = check(project)
    assert sum(flow.amount for flow in result.cash_flows if flow.kind == "payment") == pytest.approx(17_250)
    assert not result.warnings and not says(project, "not the sum")


@pytest.mark.parametrize(
    ("sheet", "values"),
    [
        ("WBS;Menge;Qty;Rate\n1;x;1.000;2,50\n2.1;x;2,5;4,00\n", {"A10": 625, "A20": 1875, "A30": 10}),
        ("WBS,Amount (£'000)\n2.10,1.5\n", {"A40": 1500}),
        ("Description,Amount USD\npave,70\n", {"A30": 70}),
        ("Item,WBS,Qty,Amount\n1,1.1,2,5\nTotal,1.1,2,9\n", {"A10": 5}),
        ("Item,Value\nA20,70\n", {"A20": 70}),
        ("Item,WBS,Amount\n1,1,40\n1.1,,10\n1.2,,30\n", {"A10": 10, "A20": 30}),
        ("WBS,Amount\n1,40\n1.1,30\n1.2,10\n", {"A10": 30, "A20": 10}),
        ("WBS,Scheduled Value,Revised Scheduled Value\n1.1,5,7\n", {"A10": 7}),
        ("Trade,WBS,Amount\nGround,1.1,5\n", {"A10": 5}),
        ("Activity ID,Amount\nall,21\n", {"A10": 2, "A20": 6, "A30": 12, "A40": 1}),
        (
            "Description,WBS,Amount\na,1.1,5\nCarried forward,,5\n"
            "Description,WBS,Amount\nBrought forward,,5\nb,1.2,6\n",
            {"A10": 5, "A20": 6},
        ),
    ],
)
def test_lines_find_their_work(priced, sheet, values):
    assert values_of(priced(sheet)) == values


def test_lines_that_match_nothing_are_a_warning_and_a_price_pays_for_the_rest(priced):
    project = priced(
        "Item,Description,WBS,Amount\n1,Ground,1,400\n2,Bond,9,50\n,Total,,460\n", "price = 1700"
    )
    assert (
        "worth 50.00 match no work, and no activity earns them: 2 Bond (50.00)" in check(project).warnings[0]
    )
    assert says(project, "not the sum of the lines above them: Total (460.00)")
    assert project.price == pytest.approx(1700)


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("Item,Description,Amount\n1,Things,5\n", "no line names its work"),
        ("WBS;Amount\n1,2;5\n", r"could be 1\.2, or two codes"),
        ("WBS,Amount\n7,5\n", "has none of '7'"),
        ("WBS,Betrag\n1,5\n", "Add --values-column value=HEADER"),
        ("WBS,Amount\n1,£5\n2,€6\n", r"values.csv: cell B3 \(Amount\): is in €"),
        ("WBS,Amount\n1,lots\n", r"cell B2 \(Amount\): should be an amount"),
        ("WBS,Qty,Rate\n1,1.250,4\n", "could have decimals or thousands"),
        ("WBS,Amount,Amount\n1,5,6\n", "two columns have this header"),
        ("WBS,Amount\n1,5\n2,-6\n", "less than nothing"),
        ("All figures in thousands,\nWBS,Amount\n1,5\n", "Put the scale into"),
    ],
)
def test_what_is_unclear_is_refused(priced, sheet, message):
    with pytest.raises(InputError, match=message):
        priced(sheet)


def test_other_headers_can_be_named_and_other_prices_are_refused(priced):
    sheet = "PSP,Betrag\n1.1,5\n"
    assert values_of(priced(sheet, values_columns={"wbs": "PSP", "value": "B"})) == {"A10": 5}
    with pytest.raises(InputError, match="both set the price"):
        priced(G703, contract="cost-plus")
    with pytest.raises(InputError, match="payment_model is 'lump-sum'"):
        priced(G703, '[terms]\npayment_model = "lump-sum"')


def test_limits_on_size_hold(priced, monkeypatch):
    monkeypatch.setattr(limits, "VALUE_SHARES", 7)
    with pytest.raises(InputError, match="limit"):
        priced("WBS,Amount\nall,1\nall,2\n")
    monkeypatch.setattr(limits, "ACTIVITIES", 9)
    with pytest.raises(InputError, match="limit"):
        priced("WBS,Amount\n" + "9,1\n" * 10)


def test_the_bills_of_a_workbook_add_up_but_its_summary_and_copies_do_not(priced, tmp_path):
    def book(**sheets):
        workbook = Workbook()
        for title, rows in sheets.items():
            sheet = workbook.create_sheet(title)
            for row in [("Description", "WBS", "Amount"), *rows]:
                sheet.append(row)
        workbook.save(path := tmp_path / "bill.xlsx")
        return path

    one, two = [("Strip", 1.1, 5)], [("Pave", "2.1", 6)]
    assert values_of(priced(book(summary=[("Dig", None, 11)], one=one, two=two))) == {"A10": 5, "A30": 6}
    with pytest.raises(InputError, match="'april' and 'may' hold the same lines"):
        priced(book(april=one, may=one))
    assert values_of(priced(book(april=one, may=one), values_columns={"sheet": "May"})) == {"A10": 5}
    with pytest.raises(InputError, match=r"could be 2\.1 or 2\.10"):
        priced(book(one=[("Paint", 2.10, 5)]))


def test_a_saved_project_keeps_its_lines_until_another_schedule_replaces_them(priced, tmp_path):
    write_project(saved := tmp_path / "saved.json", project := priced(G703))
    assert read(saved).value_lines == project.value_lines
    assert values_of(priced("WBS,Amount\n2.10,9\n", plan=saved)) == {"A40": 9}


@pytest.fixture
def coded(tmp_path):
    """A P6 file whose first activity is concrete, under the code for structure, in the north."""
    text = (CASES / "money/level-of-effort.xer").read_text("utf-8").replace("%E", "")
    task = text.split("%T\tTASK\n")[1].splitlines()
    first = dict(zip(task[0].split("\t"), task[1].split("\t"), strict=False))
    tables = f"""%T ACTVTYPE
%F actv_code_type_id actv_code_type
%R 1 Trade
%R 2 Area
%T ACTVCODE
%F actv_code_id parent_actv_code_id actv_code_type_id actv_code_name short_name
%R 10 0 1 Structure S
%R 11 10 1 Concrete 03300
%R 12 0 2 North N
%T TASKACTV
%F task_id actv_code_id
%R {first["task_id"]} 11
%R {first["task_id"]} 12
%E
"""
    (path := tmp_path / "coded.xer").write_text(text.rstrip("\n") + "\n" + tables.replace(" ", "\t"), "utf-8")
    return path, first["task_code"]


@pytest.mark.parametrize(
    "sheet",
    ["Activity Code,Amount\n3300,5", "Code,Amount\nTrade: concrete,5", "Trade,Area,Amount\nStructure,N,5"],
)
def test_lines_are_tied_by_p6s_activity_codes(priced, coded, sheet):
    path, name = coded
    project = priced(sheet, plan=path)
    assert values_of(project) == {name: 5}
    assert {a.id: dict(a.codes) for a in project.activities if a.codes} == {
        name: {"Trade": "03300", "Area": "N"}
    }


def test_costs_and_milestones_are_chosen_by_code(priced, coded):
    path, name = coded
    terms = '[[costs]]\ncodes = "Area: N"\ncost_delay = 45\n[[milestones]]\nid = "m"\ncodes = "Concrete"'
    project = priced(None, terms, path)
    assert (
        [a.id for a in project.activities if a.cost_delay == 45]
        == [name]
        == [*project.milestones[0].activities]
    )
    with pytest.raises(InputError, match=r"unknown code 'Area: M'.* Did you mean 'Area: N'"):
        priced(None, terms.replace(": N", ": M"), path)


def test_ms_projects_text_fields_are_codes(java, priced, tmp_path):
    text = (CASES / "money/rates-only.xml").read_text("utf-8")
    field = "<ExtendedAttribute><FieldID>188743731</FieldID>{}</ExtendedAttribute>"
    names = f"<ExtendedAttributes>{field.format('<Alias>Trade</Alias>')}</ExtendedAttributes>"
    head, _, tail = text.replace("<Tasks>", f"{names}<Tasks>").rpartition("</Task>")
    (path := tmp_path / "coded.xml").write_text(
        f"{head}{field.format('<Value>Steel</Value>')}</Task>{tail}", "utf-8"
    )
    project = priced("Trade,Amount\nSteel,5\n", plan=path)
    assert [(dict(a.codes), a.value) for a in project.activities if a.codes] == [({"Trade": "Steel"}, 5)]
