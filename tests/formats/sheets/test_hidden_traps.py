"""Errors, hidden sheets, times as lengths, foreign months and code pages, and files that are vast inside."""

import io
import struct
import subprocess
import sys
from datetime import date

import openpyxl
import pytest
from click.testing import CliRunner

import milepay
from milepay.cli import milepay as command
from tests.formats.samples import noted, read, refusal, repacked, saved, workbook
from tests.formats.sheets.test_sheet_cases import CASES, case

posix_only = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits on a process")


def durations(project):
    return {activity.id: activity.duration for activity in project.activities}


def run_limited(limit, size, *arguments):
    code = f"import resource as r; r.setrlimit(r.{limit}, ({size}, {size})); import milepay.cli as c"
    code += "; c.milepay()"
    run = subprocess.run(
        [sys.executable, "-B", "-c", code, *arguments], capture_output=True, text=True, check=False
    )
    assert run.returncode and "Traceback" not in run.stderr and "Exception" not in run.stderr
    return run.stderr


@pytest.mark.parametrize("name", ["error-cell.xls", "error-cell.ods"])
def test_an_error_in_a_cell_is_no_blank(name):
    with pytest.raises(milepay.InputError, match=r"cell [A-Z]\d.*#REF!"):
        case(name)


def test_the_dates_show_days_under_a_header_of_hours():
    project = case("days-under-h.csv")
    assert (len(project.calendar.working_days), durations(project)["A30"]) == (5, 20)


def test_true_hours_stay_hours(tmp_path):
    text = "ID,Duration (h),Start,Finish\nA,16,2027-03-01,2027-03-02\nB,40,2027-03-03,2027-03-09\n"
    project = read(tmp_path, "plan.csv", text)
    assert durations(project) == {"A": 2, "B": 5} and not noted(project, "read as days")


def test_a_length_may_be_written_as_on_a_clock(tmp_path):
    assert list(durations(case("hours-format.xlsx")).values()) == [5, 2]
    assert list(durations(case("hours-format.xls")).values()) == [5, 2]
    text = "ID,Duration\nA,40:00\nB,16:00:00\nC,8:30\n"
    assert durations(read(tmp_path, "plan.csv", text)) == {"A": 5, "B": 2, "C": 2}


def test_a_month_is_not_taken_by_its_first_three_letters(tmp_path):
    assert case("finnish-november.csv").calendar.start == date(2027, 11, 1)
    for word, month in {"Sept": 9, "marzo": 3, "Juni": 6, "januari": 1, "décembre": 12}.items():
        assert read(tmp_path, "a.csv", f"Duration,Start\n1,1 {word} 2027\n").calendar.start.month == month
    assert "should be a date" in refusal(tmp_path, "a.csv", "Duration,Start\n1,1 marigold 2027\n")


def test_short_names_in_shift_jis():
    assert case("shift-jis-names.csv").activities[0].name == "基礎工事"


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp932", ["足場", "塗装工事"]),
        ("cp932", ["タイル", "クロス"]),
        ("cp950", ["基礎工程", "油漆", "水電"]),
        ("cp1250", ["Złoże", "łoże", "Śruby"]),
        ("cp1252", ["Owner’s “dig”", "Déblai"]),
    ],
)
def test_second_bytes_that_look_like_letters(tmp_path, page, names):
    text = "Name,Duration\n" + "".join(f"{name},1\n" for name in names)
    assert [a.name for a in read(tmp_path, "a.csv", text.encode(page)).activities] == names


def test_a_visible_sheet_comes_before_a_hidden_one(tmp_path):
    [visible] = [
        s.title for s in openpyxl.load_workbook(CASES / "hidden-old-sheet.xlsx") if s.sheet_state == "visible"
    ]
    wanted = case("hidden-old-sheet.xlsx", select=visible).activities
    for suffix in ("xlsx", "xls", "ods"):
        assert case(f"hidden-old-sheet.{suffix}").activities == wanted


def test_a_hidden_sheet_is_read_with_a_note_if_no_other_has_tasks(tmp_path):
    book = openpyxl.load_workbook(
        io.BytesIO(workbook(Cover=[["Our plan"]], Data=[["ID", "Duration"], ["A", 2]]))
    )
    book["Data"].sheet_state = "hidden"
    book.save(tmp_path / "plan.xlsx")
    assert noted(milepay.read(tmp_path / "plan.xlsx"), "hidden, but are read: Data")


def test_the_reading_flags_hold_for_a_sheet_as_the_schedule():
    path = str(CASES / "blank-row-dated.csv")
    run = CliRunner().invoke(command, ["check", path, path, "--links-by", "row", "--outline", "none"])
    assert run.exit_code == 0, run.output


def test_so_do_the_words_of_a_terms_file(tmp_path):
    path = str(saved(tmp_path, "plan.csv", "Tehtävä,Kesto,Alku\nKaivuu,2,2027-03-01\n"))
    words = '[sheet]\ncolumns = {name = "Tehtävä", duration = "Kesto", start = "Alku"}'
    run = CliRunner().invoke(command, ["check", path, path, "--terms", str(saved(tmp_path, "t.toml", words))])
    assert run.exit_code == 0, run.output


@posix_only
def test_text_that_is_repeated_a_million_times_is_refused_before_it_is_copied():
    assert "characters in its cells" in run_limited("RLIMIT_DATA", 2**30, "convert", CASES / "longtext.ods")


@pytest.mark.parametrize(
    "cell",
    [
        '<table:table-cell office:value-type="string" office:string-value="{}"/>',
        '<table:table-cell table:formula="{}"/>',
        '<table:table-cell office:value-type="string"><text:s text:c="1000"/></table:table-cell>',
    ],
)
def test_so_is_any_other_text_of_a_repeated_cell(tmp_path, cell):
    row = f'<table:table-row table:number-rows-repeated="30000">{cell.format("x" * 1000)}</table:table-row>'
    end = b"</table:table>"
    content = repacked(
        (CASES / "error-cell.ods").read_bytes(),
        "content.xml",
        lambda xml: xml.replace(end, row.encode() + end),
    )
    assert "characters in its cells" in refusal(tmp_path, "plan.ods", content)


@posix_only
def test_one_far_cell_of_an_xls_file_takes_no_memory(tmp_path):
    content = bytearray((CASES / "error-cell.xls").read_bytes())
    last_text = content.rindex(struct.pack("<HH", 0xFD, 10))  # a LABELSST record
    content[last_text + 4 : last_text + 8] = struct.pack("<HH", 65_535, 255)
    assert "#REF!" in run_limited(
        "RLIMIT_DATA", 500 * 2**20, "convert", saved(tmp_path, "far.xls", bytes(content))
    )


@posix_only
@pytest.mark.parametrize("verb", ["convert", "report"])
def test_a_workbook_that_cannot_be_written_gives_one_clear_line(tmp_path, verb):
    target = saved(tmp_path, "out.xlsx", b"as it was")
    message = run_limited("RLIMIT_FSIZE", 2000, verb, CASES / "days-under-h.csv", "-o", target)
    assert "out.xlsx: cannot be written (File too large)" in message
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"as it was"]
