"""Calendars, maximal lags, credits and start values, in sheets and in terms files."""

from datetime import date

import pytest

import milepay
from milepay import write_project
from tests.dated import dated_project
from tests.formats.samples import SHEET, noted, read, refusal, saved, workbook
from tests.reports.samples import SEASONAL

SIX_DAYS = """\
[[calendars]]
id = "six"
name = "Six days"
working_days = "Mon-Sat"
holidays = ["3 March 2027 to 4 March 2027"]
"""


def bare(project):
    """Without the notes of a reading, and with each milestone's activities in one order."""
    stages = [m.replace(activities=sorted(m.activities)) for m in project.milestones]
    return project.replace(notes=[], milestones=stages)


def with_terms(tmp_path, terms, sheet=SHEET):
    return read(tmp_path, "plan.csv", sheet, terms=saved(tmp_path, "terms.toml", terms))


@pytest.mark.parametrize("seed", range(12))
def test_a_workbook_holds_every_field_of_time_and_of_signed_cash(tmp_path, seed):
    project = dated_project(seed, size=5, max_lags=True, signed=True, modes=True, progress=seed % 2)
    write_project(tmp_path / "plan.xlsx", project)
    assert bare(milepay.read(tmp_path / "plan.xlsx")) == bare(project)


def test_awkward_ids_spans_and_ties_come_back_from_a_workbook(tmp_path):
    ids = ["none", "a; b", "-", "7"]
    links = [{"id": "pour", "calendar": "none", "max_lag": 9}, {"id": "cure", "calendar": "a; b"}]
    links += [{"id": "hedge", "tie": True, "max_lag": 30, "calendar": "-"}]
    last = {"id": "last", "duration": 1, "calendar": "7", "after": links, "start_values": [-1.125, 1e-7]}
    project = SEASONAL.replace(
        calendar=SEASONAL.calendar.replace(
            holidays=[["2027-12-24", "2028-01-02"], "2027-05-03"], worked=[["2027-06-05", "2027-06-07"]]
        ),
        calendars=[*SEASONAL.calendars, *({"id": name, "country": "PL"} for name in ids)],
        activities=[*SEASONAL.activities, last],
    )
    write_project(tmp_path / "plan.xlsx", project)
    assert bare(milepay.read(tmp_path / "plan.xlsx")) == bare(project)


def test_a_sheet_names_the_calendars_of_a_terms_file_and_keeps_its_dates(tmp_path):
    sheet = "ID,Start,Finish,Calendar\nA,2027-03-01,2027-03-06,six days\nB,2027-03-01,2027-03-08,\n"
    project = with_terms(tmp_path, SIX_DAYS, sheet)
    assert [(a.calendar, a.duration) for a in project.activities] == [("six", 4), (None, 6)]
    assert "sat" not in project.calendar.working_days
    assert [a.finish_date for a in milepay.check(project).activities] == [date(2027, 3, 6), date(2027, 3, 8)]


def test_a_calendar_that_nothing_defines_gets_a_note_but_a_slip_beside_a_list_is_refused(tmp_path):
    project = read(tmp_path, "plan.csv", "ID,Duration,Calendar\nA,2,Standard\nB,2,None\n")
    assert noted(project, "named but not defined, so their work keeps to the project's own: Standard.")
    book = workbook(
        Tasks=[["ID", "Duration", "Calendar"], ["A", 2, "nihgts"]],
        Calendars=[["Calendar", "Working days"], ["nights", "Mon-Thu"]],
    )
    assert "C2 (Calendar): the calendar 'nihgts' is not listed. Did you mean 'nights'?" in refusal(
        tmp_path, "plan.xlsx", book
    )


@pytest.mark.parametrize(
    ("cell", "most"), [("2", [2, 2]), ("1w; -", [5, None]), ("0, 3d", [0, 3]), ("-", [None] * 2)]
)
def test_maximal_lags_are_one_for_all_links_or_one_for_each(tmp_path, cell, most):
    sheet = f'ID,Duration,Predecessors,Max lag\nA,1,,\nB,1,,\nC,1,"A,B","{cell}"\n'
    assert [link.max_lag for link in read(tmp_path, "plan.csv", sheet).activities[2].after] == most


@pytest.mark.parametrize(
    ("cell", "words"), [("1; 2", "2 values for 1 link"), ("2ed", "Lag calendar every-day")]
)
def test_a_maximal_lag_that_is_unclear_is_refused_by_its_cell(tmp_path, cell, words):
    message = refusal(tmp_path, "plan.csv", f"ID,Duration,Predecessors,Max lag\nA,1,,\nB,1,A,{cell}\n")
    assert "D3 (Max lag)" in message and words in message


def test_terms_change_and_add_links_and_give_calendars_credits_and_start_values(tmp_path):
    changes = """
        [[activities]]
        id = "3"
        calendar = "six"
        cost = "($900)"
        start_values = [0, "1k"]
        after = [{id = "2", max_lag = "4 days", calendar = "every-day"}, {id = "1", type = "FF", lag = 1}]
    """
    project = with_terms(tmp_path, SIX_DAYS + changes)
    pour = project.activities[2]
    assert (pour.calendar, pour.cost, pour.start_values) == ("six", -900, (0, 1000))
    assert [(k.id, k.type, k.lag, k.max_lag, k.calendar) for k in pour.after] == [
        ("2", "FS", 3, 4, "every-day"),
        ("1", "SS", 0, None, None),
        ("1", "FF", 1, None, None),
    ]
    assert project.calendars[0].holidays == (date(2027, 3, 3), date(2027, 3, 4))


def test_terms_may_close_a_cycle_in_a_dated_plan(tmp_path):
    project = with_terms(tmp_path, '[[activities]]\nid = "1"\nafter = [{id = "3", type = "SS", lag = -20}]')
    assert project.activities[0].after[0].lag == -20
    assert [a.start_date.day for a in milepay.check(project).activities] == [4, 8, 18]


def test_terms_keep_the_fields_of_a_saved_project_and_a_new_holiday_beats_a_worked_day(tmp_path):
    project = SEASONAL.replace(calendars=[SEASONAL.calendars[0].replace(worked=["2027-03-20", "2027-03-21"])])
    write_project(tmp_path / "plan.json", project)
    terms = saved(tmp_path, "terms.toml", '[[calendars]]\nid = "birds"\nholidays = [2027-03-20]')
    changed = milepay.read(tmp_path / "plan.json", terms=terms)
    assert changed.activities == project.activities
    assert (len(changed.calendars[0].holidays), changed.calendars[0].worked) == (15, (date(2027, 3, 21),))


def test_a_maximal_lag_of_a_dated_sheet_counts_the_days_of_its_predecessor(tmp_path):
    sheet = "ID,Duration,Start,After,Max lag,Calendar\nA,5,2027-03-15,,,\nB,7,2027-03-22,A,0,every-day\n"
    project = read(tmp_path, "plan.csv", sheet + "C,1,2027-03-29,B,,\n")
    assert [link.calendar for a in project.activities for link in a.after] == [None, None]
    assert milepay.check(project).status == "feasible"
