import csv
import io
from datetime import date

import pytest

from tests.formats.samples import SHEET, links, noted, read, refusal, workbook


def sheet(tmp_path, *lines, **options):
    return read(tmp_path, "plan.csv", "\n".join(lines), **options)


def rewritten(change=lambda cell: cell, delimiter=",", order=slice(None)):
    text = io.StringIO()
    rows = ([change(cell) for cell in row[order]] for row in csv.reader(SHEET.splitlines()))
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


def test_a_task_sheet(tmp_path):
    project = sheet(tmp_path, SHEET)
    assert [(a.name, a.duration, a.cost, a.demand) for a in project.activities] == [
        ("Déblayer le terrain", 2, 1250.5, {"Crew": 2}),
        ("Dig", 5, 40000, {"Crew": 3, "Crane": 0.5}),
        ("Pour", 3, 900, {"Crew": 1}),
    ]
    assert links(project) == {("1", "2", "FS", 0), ("2", "3", "FS", 3), ("1", "3", "SS", 0)}
    assert project.calendar.start == date(2027, 3, 4)
    assert project.resources[0].capacity == 6 and noted(project, "no limit", "Crew, Crane")


VARIANTS = {
    "byte-order mark": SHEET.encode("utf-8-sig"),
    "UTF-16": SHEET.encode("utf-16"),
    "UTF-16 with no mark": SHEET.encode("utf-16-be"),
    "Windows code page": SHEET.encode("cp1252"),
    "separate accents": SHEET.replace("é", "e\u0301"),
    "old Mac line ends": SHEET.replace("\n", "\r"),
    "semicolons and decimal commas": rewritten(lambda c: c.replace(",", ";").replace(".", ","), ";"),
    "tabs": rewritten(delimiter="\t"),
    "a declared delimiter": "sep=|\n" + rewritten(delimiter="|"),
    "a title": "Tasks; as of March\nName,Depot\n\n" + SHEET,
    "empty rows": SHEET.replace("\n", "\n\n,,,,,,\n"),
    "stray spaces": rewritten(lambda cell: f" {cell}\xa0").replace('",', '" ,'),
    "columns reversed": rewritten(order=slice(None, None, -1)),
    "other headers": SHEET.replace("ID,Name,Duration", "TASK_ID,task name,Duration (days)"),
    "a total": SHEET + ",Total,10,,,42150.50,\n",
    "day first": SHEET.replace("2027-03-04", "04/03/2027").replace("2027-03-18", "18/03/2027"),
    "month first": SHEET.replace("2027-03-04", "3/4/27").replace("2027-03-18", "3/18/27"),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_way_a_sheet_is_saved_does_not_change_the_project(tmp_path, variant):
    project = read(tmp_path, "plan.csv", VARIANTS[variant])
    assert project.replace(notes=()) == sheet(tmp_path, SHEET).replace(notes=())


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Wykop pod ławy, część północna", "cp1250"),
        ("Земляные работы", "cp1251"),
        ("Kazı ve dolgu işleri", "cp1254"),
        ("Støbning af væg, 20 m²", "cp1252"),
    ],
)
def test_a_guessed_code_page_is_reported_and_can_be_set(tmp_path, name, encoding):
    content = f"Name;Duration\n{name};2".encode(encoding)
    guessed, told = read(tmp_path, "a.csv", content), read(tmp_path, "a.csv", content, encoding=encoding)
    assert guessed.activities[0].name == told.activities[0].name == name
    assert noted(guessed, encoding, "--encoding") and not noted(told, "--encoding")


def test_unclear_values_name_their_cell_and_their_option(tmp_path):
    content = 'ID,Duration,Cost,Start\n1,2,"1,250",03/04/2027'
    message = refusal(tmp_path, "plan.csv", content)
    assert "cell C2 (Cost): '1,250' could be 1250 or 1.25. Add --decimal" in message
    assert "cell D2 (Start): '03/04/2027' could be 2027-04-03 or 2027-03-04. Add --date-order" in message
    project = sheet(tmp_path, content, decimal="point", date_order="mdy")
    assert (project.activities[0].cost, project.calendar.start) == (1250, date(2027, 3, 4))


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("12FS+3d", {("12", "FS", 3)}),
        ("12 ss - 1 wk, A-1", {("12", "SS", -5), ("A-1", "FS", 0)}),
        ("A-1FF+1,5d,12", {("A-1", "FF", 2), ("12", "FS", 0)}),
        ("A-1: SF 2; 012+4h", {("A-1", "SF", 2), ("12", "FS", 1)}),
        ("A-1-1", {("A-1", "FS", -1)}),
        ("12SS+50%", {("12", "SS", 2)}),
        ("12FS+7ed", {("12", "FS", 5)}),
        ("12FS+2ed", {("12", "FS", 2)}),
        ("12FS-3ed", {("12", "FS", -1)}),
        ("fit glass", {("A-1", "FS", 0)}),
        ("12 A-1", {("12", "FS", 0), ("A-1", "FS", 0)}),
        ("-", set()),
    ],
)
def test_predecessors(tmp_path, typed, expected):
    project = sheet(
        tmp_path, "ID|Name|Duration|Predecessors", "12|Dig|4|", "A-1|Fit glass|1|", f"z|End|1|{typed}"
    )
    assert {(link.id, link.type, link.lag) for link in project.activities[-1].after} == expected


def test_columns_can_be_named_by_header_or_by_letter(tmp_path):
    content = "Tehtävä;Kesto;Seuraajat;Kran;Cost\nx;16h;y;1;5\ny;6h;;;7"
    assert "--column duration=Kesto" in refusal(tmp_path, "plan.csv", content)
    assert "Did you mean 'Kesto'?" in refusal(tmp_path, "plan.csv", content, columns={"duration": "Kest"})
    columns = {"id": "A", "duration": "kesto", "successors": "Seuraajat", "demand.Crane": "Kran", "cost": ""}
    project = sheet(tmp_path, content, columns=columns, hours_per_day=6)
    assert [(a.id, a.duration, a.demand, a.cost) for a in project.activities] == [
        ("x", 3, {"Crane": 1}, 0),
        ("y", 1, {}, 0),
    ]
    assert links(project) == {("x", "y", "FS", 0)}
    assert noted(project, "rounded up", "x") and noted(project, "not read: Cost")


def test_links_to_missing_rows_are_refused_by_name_or_dropped(tmp_path):
    content = "ID;Duration;Predecessors\n1;1;\n2;1;1,77FS+2d"
    assert "cell C3 (Predecessors): task '2' links to the unknown task '77'" in refusal(
        tmp_path, "a.csv", content
    )
    project = sheet(tmp_path, content, drop_missing_links=True)
    assert links(project) == {("1", "2", "FS", 0)} and noted(project, "dropped: 77 -> 2")


@pytest.mark.parametrize(
    "outline",
    [("WBS", "1.0", "1.1", "1.2", "1.3", "2", "2.1", "2.2"), ("Outline level", 1, 2, 2, 2, 1, 2, 2)],
)
def test_summary_rows_hand_their_links_and_own_cost_to_their_activities(tmp_path, outline):
    rows = [
        "ID;Duration;Predecessors;Cost",
        "s;9;;70",
        "a;1;;10",
        "b;1;a;10",
        "c;2;;10",
        "t;9;s+1;5",
        "d;1;;5",
        "e;1;d,sSS;",
    ]
    project = sheet(tmp_path, *(f"{row};{code}" for row, code in zip(rows, outline, strict=True)))
    assert {a.id: a.cost for a in project.activities} == {"a": 20, "b": 20, "c": 30, "d": 5, "e": 0}
    handed_down = {("b", "d", "FS", 1), ("c", "d", "FS", 1), ("a", "e", "SS", 0)}
    assert links(project) == {("a", "b", "FS", 0), ("d", "e", "FS", 0)} | handed_down
    assert noted(project, "can be stricter") and noted(project, "own cost")


def test_the_totals_that_planning_programs_export_are_not_tasks(tmp_path):
    ms_project = sheet(
        tmp_path, "ID;WBS;Duration;Cost;Earliest start", "0;0;2;30;3", "1;1;1;10;2", "2;2;1;20;4"
    )
    assert [(a.id, a.cost, a.earliest_start) for a in ms_project.activities] == [("1", 10, 3), ("2", 20, 4)]
    p6 = sheet(tmp_path, "Activity ID;Activity Name;Original Duration", "Ground;;2", "  A10;Dig;2")
    assert [a.id for a in p6.activities] == ["A10"] and noted(p6, "left out: 2")


def test_durations_come_from_dates_and_constraints_become_windows(tmp_path):
    project = sheet(
        tmp_path,
        "ID;Start;Finish;Constraint type;Constraint date;% complete",
        "a;2027-03-01;2027-03-08;Finish No Earlier Than;2027-03-10;0%",
        "b;2027-03-02;2027-03-03;Must Start On;2027-03-05;40%",
        "c;2027-03-02;2027-03-05;Finish On or Before;2027-03-02;",
        dates="ignore",
    )
    assert [(a.duration, a.earliest_start, a.latest_finish) for a in project.activities] == [
        (6, date(2027, 3, 3), None),
        (2, date(2027, 3, 5), date(2027, 3, 8)),
        (4, None, None),
    ]
    assert noted(project, "Progress is ignored", ": b.") and noted(project, "already break is dropped: c")


def test_a_csv_file_can_hold_its_own_payments(tmp_path):
    project = sheet(
        tmp_path,
        "ID;Duration;After;Stage;Payment;Deadline",
        "a;1;;One;;",
        "b;1;;One;50;3",
        "c;1;;;;",
        "d;0;c,b;;70;",
    )
    assert [(m.id, m.activities, m.payment, m.deadline) for m in project.milestones] == [
        ("One", ("a", "b"), 50, 3),
        ("d", ("c", "d"), 70, None),
    ]


def test_all_mistakes_of_a_sheet_come_at_once(tmp_path):
    rows = [
        "ID;Duration;After;Cost;Resources",
        "a;soon;bFS+1;1;",
        "b;-1;a;NaN;Crew[x]",
        "b;1;;1;",
        "c;;q;5-5;",
        ";1;;;",
        "d;1;;1;;9",
    ]
    message = refusal(tmp_path, "plan.csv", "\n".join(rows))
    for words in (
        "B2",
        "B3",
        "D3",
        "E3",
        "A4",
        "B5",
        "C5",
        "D5",
        "A6",
        "row 7: has more cells",
        "cycle: a -> b -> a",
    ):
        assert words in message
    assert all(line.startswith(str(tmp_path / "plan.csv")) for line in message.splitlines())


def test_a_workbook_holds_resources_milestones_and_terms_on_further_sheets(tmp_path):
    content = workbook(
        Cover=[["Depot"]],
        Stages=[["Key date", "Name"], ["March", "Start"]],
        Export=[
            ["ID", "WBS", "Duration", "Resources"],
            [1, "1.1", "1w", "Site crew[3]"],
            [2.0, "2.1", 1, "CraneSite crew"],
        ],
        Resources=[["ID", "Name", "Max. Units"], [1, "Site crew", "200%"], [2, "Crane", 0]],
        Availability=[["Resource", "Capacity", "From"], ["crane", 1, date(2027, 4, 1)]],
        Milestones=[
            ["Name", "WBS", "Tasks", "Amount", "Due date"],
            ["Ground", 1, None, "€2k", "5 Mar 2027"],
            ["End", None, 2, 900],
        ],
        Terms=[
            ["Start date", date(2027, 3, 1)],
            ["Working days", "Mon-Sat"],
            ["Annual rate", "8%"],
            ["Holidays", "2027-03-26, 29 March 2027"],
        ],
    )
    project = read(tmp_path, "plan.xlsx", content)
    assert [(a.duration, a.demand) for a in project.activities] == [
        (6, {"Site crew": 3}),
        (1, {"Crane": 1, "Site crew": 1}),
    ]
    assert [(r.capacity, len(r.changes)) for r in project.resources] == [(3, 0), (0, 1)]
    assert [(m.id, m.activities, m.payment, m.deadline) for m in project.milestones] == [
        ("Ground", ("1",), 2000, date(2027, 3, 5)),
        ("End", ("2",), 900, None),
    ]
    assert (project.discount.rate, project.discount.per, len(project.calendar.holidays)) == (0.08, "year", 2)
    assert noted(project, "Site crew from 2 to 3") and noted(project, "not read: Cover")


def test_a_sheet_can_be_selected(tmp_path):
    content = workbook(Tasks=[["ID", "Duration"], ["a", 1]], Draft=[["ID", "Duration"], ["b", 1]])
    assert [read(tmp_path, "a.xlsx", content, select=name).activities[0].id for name in (None, "draft")] == [
        "a",
        "b",
    ]
    assert "Did you mean 'Draft'?" in refusal(tmp_path, "a.xlsx", content, select="Drafts")


def test_a_formula_with_no_saved_value_is_not_taken_for_an_empty_cell(tmp_path):
    content = workbook(Tasks=[["ID", "Duration", "Cost"], ["a", 1, "=B2*400"]])
    assert "cell C2 (Cost): is a formula with no saved value" in refusal(tmp_path, "a.xlsx", content)


def test_the_ghent_layout_counts_bare_lags_in_hours(tmp_path):
    header = "ID|Duration|Predecessors|Baseline End|Resource Demand|Cost/Hour"
    project = sheet(tmp_path, header, "1|1d|||Crew[2.00 #8]|", "2|1d|1FS+24|||")
    assert links(project) == {("1", "2", "FS", 3)} and project.activities[0].demand == {"Crew": 2}
