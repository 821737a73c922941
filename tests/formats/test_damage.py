"""Whatever happens to a file, the outcome is a valid project or our own error."""

import os
import re
from contextlib import suppress
from datetime import date, time

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import milepay
from milepay.formats.json_files import project_json, read_schedule, result_json
from milepay.formats.reading import Reading
from milepay.formats.saving import write_project
from milepay.formats.sheets import lists
from milepay.formats.sheets.files import open_grids
from milepay.formats.spelling import Spelling
from milepay.instances.compiled.problem import compile_project
from tests.formats.samples import (
    MS_PROJECT,
    RCP,
    SHEET,
    SM,
    TERMS,
    XER,
    read,
    repacked,
    saved,
    workbook,
)
from tests.tiny import tiny_project

EFFORT = int(os.environ.get("MILEPAY_DAMAGE_EFFORT", "1"))
PROJECT = tiny_project(3, terms=True, changing_capacity=True)
SCRAPS = [
    *(
        "",
        " ",
        "\n",
        "\t",
        "\0",
        '"',
        ",",
        ";",
        "[",
        "]",
        "{}",
        "[]",
        "null",
        "true",
        "%",
        "²",
        "\ufeff",
        "é",
    ),
    *(
        "0",
        "1",
        "2",
        "-1",
        "0.5",
        "1e308",
        "1e-320",
        "NaN",
        "9" * 30,
        "49999",
        "1,250",
        "40",
        "21",
        "a0",
        "id",
    ),
    *("FS", "SS-9w", "ed", "03/04/2027", "0001-01-01", "1900-01-01", "2200-12-31", "2027-02-30", "%T", "%F"),
]
DAMAGE = st.lists(
    st.tuples(
        st.sampled_from(["replace"] * 6 + ["insert", "repeat", "remove", "cut"]),
        st.randoms(use_true_random=True),
        st.sampled_from(SCRAPS),
    ),
    min_size=1,
    max_size=3,
)


def seeded(examples):
    return settings(
        max_examples=examples * EFFORT,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


def damaged(text, damage):
    for kind, draw, scrap in damage:
        start, end = draw.choice([match.span() for match in re.finditer(r"[\w.-]+|\W", text)] or [(0, 0)])
        line = text.find("\n", end) + 1
        text = {
            "replace": text[:start] + scrap + text[end:],
            "insert": text[:end] + scrap + text[end:],
            "repeat": text[:line] + text[text.rfind("\n", 0, start) + 1 :],
            "remove": text[:start] + text[line:],
            "cut": text[:start],
        }[kind]
    return text


def valid_or_refused(folder, name, content, **options):
    with suppress(milepay.InputError):
        project = read(folder, name, content, **options)
        assert milepay.Project.parse(project.model_dump(mode="json")) == project
        compile_project(project)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.json", project_json(PROJECT)),
        ("a.csv", SHEET),
        ("a.xer", XER),
        ("a.xml", MS_PROJECT),
        ("a.sm", SM),
        ("a.rcp", RCP),
    ],
    ids=lambda value: value[:6].strip(),
)
@seeded(80)
@given(damage=DAMAGE)
def test_a_damaged_text_file(tmp_path, name, text, damage):
    valid_or_refused(tmp_path, name, damaged(text, damage), contract="cost-plus")


@seeded(80)
@given(damage=DAMAGE)
def test_damaged_terms(tmp_path, damage):
    valid_or_refused(tmp_path, "a.csv", SHEET, terms=saved(tmp_path, "terms.toml", damaged(TERMS, damage)))


@seeded(60)
@given(damage=DAMAGE)
def test_a_damaged_schedule(tmp_path, damage):
    result = milepay.check(PROJECT, {activity.id: 0 for activity in PROJECT.activities})
    with suppress(milepay.InputError):
        schedule = read_schedule(saved(tmp_path, "a.json", damaged(result_json(result), damage)))
        assert milepay.check(PROJECT, schedule).npv is not None


@pytest.fixture(scope="module")
def template(tmp_path_factory):
    path = tmp_path_factory.mktemp("template") / "plan.xlsx"
    write_project(path, PROJECT)
    return path


@seeded(25)
@given(damage=DAMAGE, part=st.sampled_from(["workbook", "styles", "worksheets/sheet1"]))
def test_a_workbook_with_a_damaged_part(tmp_path, template, part, damage):
    content = repacked(template.read_bytes(), f"xl/{part}.xml", lambda xml: damaged(xml.decode(), damage))
    valid_or_refused(tmp_path, "a.xlsx", content)


@seeded(30)
@given(draw=st.randoms(use_true_random=True))
def test_a_workbook_with_wrong_cells(tmp_path, template, draw):
    sheets = {
        grid.title: [row.cells for row in grid.rows()] for grid in open_grids(template, Reading(), len)[:5]
    }
    for rows in draw.choices(list(sheets.values()), k=3):
        row = draw.choice(rows)
        row[draw.randrange(len(row))] = draw.choice(
            [*SCRAPS[5:], None, True, -1, 0.5, 1e300, date(2027, 3, 1), time(8)]
        )
    valid_or_refused(tmp_path, "a.xlsx", workbook(**sheets))


@seeded(200)
@given(st.lists(st.sampled_from([*SCRAPS, *"+-./:()$dwhe", "Mar", "pm"]), max_size=6).map("".join))
def test_any_cell_is_understood_or_refused(text):
    spelling, names = Spelling(Reading()), lists.Names(["1", "a0"])
    for understand in (
        spelling.money,
        spelling.share,
        spelling.count,
        spelling.span,
        spelling.when,
        spelling.weekdays,
    ):
        with suppress(milepay.InputError):
            assert understand(text) is not None
    for split in (lists.references, lists.demands):
        with suppress(milepay.InputError):
            assert all(isinstance(entry[0], str) for entry in split(text, names))
