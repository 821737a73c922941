"""Terms files and the cost-plus contract."""

import json
import tomllib
from datetime import date

import pytest

import milepay
from milepay.formats.json_files import project_json
from tests.formats.samples import SHEET, TERMS, XER, noted, read, refusal, saved


def with_terms(tmp_path, terms, name="plan.csv", content=SHEET, **options):
    return read(tmp_path, name, content, terms=saved(tmp_path, "terms.toml", terms), **options)


def test_terms_put_a_contract_on_a_sheet(tmp_path):
    project = with_terms(tmp_path, TERMS)
    assert [(m.id, m.activities, m.payment) for m in project.milestones] == [
        ("Sous-œuvre", ("1", "2"), 45000.5),
        ("End", ("3",), 5000),
    ]
    assert (project.discount.rate, project.calendar.start, project.calendar.holidays) == (
        0.08,
        date(2027, 3, 4),
        (date(2027, 3, 26),),
    )
    assert project.activities[1].duration == 6  # a week, now of six days
    assert project.resources[0].capacity == 4 and noted(project, "no limit", ": Crane.")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", ["terms.toml", "terms.json"])
def test_the_format_and_encoding_of_the_terms_do_not_matter(tmp_path, name, encoding):
    text = (
        TERMS if name.endswith("toml") else json.dumps(tomllib.loads(TERMS), default=str, ensure_ascii=False)
    )
    project = read(tmp_path, "plan.csv", SHEET, terms=saved(tmp_path, name, text.encode(encoding)))
    assert project.replace(notes=()) == with_terms(tmp_path, TERMS).replace(notes=())


@pytest.mark.parametrize(
    ("choice", "members"),
    [
        ('activities = ["A10", "A30"]', ("A10", "A30")),
        ('wbs = "2"', ("A30", "A40")),
        ('wbs = "ground"', ("A10", "A20")),
        ('up_to = "Handover"', ("A10", "A20", "A30", "A40")),
        ('up_to = "A20"', ("A10", "A20")),
    ],
)
def test_a_stage_chooses_its_activities(tmp_path, choice, members):
    terms = f'price = 5000\n[[milestones]]\nid = "m"\nshare = "40%"\n{choice}'
    project = with_terms(tmp_path, terms, "plan.xer", XER)
    assert [(m.activities, m.payment) for m in project.milestones] == [(members, 2000)]
    assert noted(project, "add up to 2,000.00")


def test_up_to_leaves_out_a_predecessor_that_may_finish_later(tmp_path):
    content = "ID;Duration;After\nlong;9;\nshort;1;\nend;2;longSS,shortSS"
    project = with_terms(tmp_path, '[[milestones]]\nid = "m"\nup_to = "end"', content=content)
    assert project.milestones[0].activities == ("short", "end")


def test_terms_change_only_what_they_name(tmp_path):
    project = milepay.example("building")
    terms = '[terms]\nadvance = "10%"\n[[activities]]\nid = "setup"\ncost = 1'
    assert with_terms(tmp_path, terms, "plan.json", project_json(project)) == project.replace(
        terms=project.terms.replace(advance=0.1),
        activities=[project.activities[0].replace(cost=1), *project.activities[1:]],
    )


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        (
            "[terms]\nretension = 0.1",
            "terms.toml: terms: retension is not a known name. Did you mean 'retention'?",
        ),
        (
            "[terms]\nretention = 5%",
            "terms.toml: not valid TOML in line 2, `retention = 5%`. Put a percentage",
        ),
        ("price = 163,900  # in all\n", "line 1, `price = 163,900`. Write a number as"),
        ("price = £9\r\n", "`price = £9`. Write a number as"),
        ("horizon = 31/05/2027\n", "Write a date as"),
        ("name = “Yard”\n", "straight quotes"),
        ("name = Yard\n", "text and percentages go in quotes"),
        ("price =\n", "Give it a value"),
        ('[[milestones]]\nid = "m"\nid = "Crew"\n', 'line 3, `id = "Crew"`. It is set twice'),
        ("[terms]\n[terms]\n", "Keep one such heading"),
        (
            '[discount]\nrate = 0\ncountry = "PL"',
            "discount: country belongs under [calendar] or [[calendars]].",
        ),
        ('[[milestones]]\nid = "m"\ncapacity = 2', "milestone 'm': capacity belongs under [[resources]]."),
        ("[terms]\nprice = 9", "terms: price belongs at the top of the file."),
        ("credit_limit = 9", "terms.toml: credit_limit belongs under [terms]."),
        (
            '[terms]\noverhead = "1,250"',
            "terms.toml: terms: overhead: '1,250' could be 1250 or 1.25. Add --decimal",
        ),
        ('horizon = "03/04/2027"', "--date-order"),
        ('[[milestones]]\nid = "m"\nwbs = 1.10', "should be in quotes"),
        ('[[milestones]]\nid = "m"\nwbs = "9"', "milestone 'm': wbs names the unknown branch '9'"),
        ('[[milestones]]\nid = "m"\nup_to = "Dug"', "up_to names the unknown activity 'Dug'"),
        ('[[milestones]]\nid = "m"\nshare = 0.5', "a share needs the price"),
        ('[[milestones]]\nid = "m"\n[[milestones]]\nid = "n"', "milestone 'm': has no activities"),
        ('[[resources]]\nid = "Crow"\ncapacity = 1', "Did you mean 'Crew'?"),
        ('[[resources]]\nid = "Crew"\ncapacity = 2', "above its capacity of 2"),
        ('[[activities]]\nid = "9"', "unknown activity '9'"),
    ],
)
def test_faulty_terms_are_refused(tmp_path, terms, words):
    assert words in refusal(tmp_path, "plan.csv", SHEET, terms=saved(tmp_path, "terms.toml", terms))


def test_a_rate_that_looks_annual_but_is_not_gets_a_note(tmp_path):
    assert noted(with_terms(tmp_path, '[discount]\nrate = "8%"'), "counts per working day")


CHAIN = "ID;Duration;After;Resources;Cost\na;2;;Crew[2];{}\nb;3;a;;{}\nc;1;b;Crew[3];{}"


def test_cost_plus_pays_each_stage_its_cost_and_margin(tmp_path):
    options = {"stages": 2, "margin": 0.2, "penalty": 0.01, "rate": 0.07, "start_date": "2027-03-01"}
    project = read(tmp_path, "a.csv", CHAIN.format(100, 200, 300), contract="cost-plus", **options)
    assert [(m.activities, m.payment, m.deadline, m.penalty) for m in project.milestones] == [
        (("a",), 120, 3, 1.2),
        (("b", "c"), 600, 6, 6),
    ]
    assert (project.discount.rate, project.discount.per) == (0.07, "year")
    assert "made up" in milepay.check(project, {"a": 0, "b": 2, "c": 5}).notices[0]


@pytest.mark.parametrize(
    ("given", "costs", "words"),
    [
        ((0, 0, 0), [1600, 1200, 1200], "3 of 3 activities are estimated"),
        ((100, "", 0), [100, 75, 0], "1 of 3"),
    ],
)
def test_cost_plus_estimates_missing_costs_from_the_work_and_says_so(tmp_path, given, costs, words):
    project = read(tmp_path, "a.csv", CHAIN.format(*given), contract="cost-plus")
    assert [activity.cost for activity in project.activities] == costs and noted(project, words)
    assert (1 + project.discount.rate) ** 260 == pytest.approx(1.1)


def test_the_options_of_cost_plus_need_it(tmp_path):
    assert "Add --contract cost-plus" in refusal(tmp_path, "a.csv", SHEET, margin=0.1)
