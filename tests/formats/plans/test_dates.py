"""A planner's dates and progress, in whole periods."""

import random
from datetime import date, datetime, timedelta

import pytest

import milepay
from milepay.instances.data import findings
from tests.formats.samples import links, noted, read, saved

MONDAY = datetime(2027, 3, 1)


def sheet(folder, *rows, terms=None, **options):
    terms = terms and saved(folder, "terms.toml", terms)
    return read(folder, "plan.csv", "\n".join(rows) + "\n", terms=terms, **options)


def finish(project):
    result = milepay.check(project)
    assert result.status == "feasible"
    return str(result.planned.finish_date)


def moment(hour, is_finish):
    """The time after so many working hours, of 8 to 12 and 13 to 17 from Monday to Friday."""
    day, hour = divmod(hour - is_finish, 8)
    return MONDAY + timedelta(days=day // 5 * 7 + day % 5, hours=8 + hour + (hour >= 4) + is_finish)


@pytest.mark.parametrize("seed", range(40))
def test_a_plan_in_hours_is_feasible_and_every_task_ends_on_its_day(tmp_path, seed):
    chance, times, rows = random.Random(seed), [], ["ID;Duration;Start;Finish;Predecessors;Resources"]
    for task in range(12):
        hours, start, after = chance.choice([0, 1, 3, 4, 8, 12, 21, 40]) if task else 8, 0, []
        for before in chance.sample(range(task), min(task, 2)):
            kind, lag = chance.choice(["FS", "FS", "SS", "FF", "SF"]), chance.choice([0, 0, 3, -2, 16])
            start = max(start, times[before][kind[0] == "F"] + lag - hours * (kind[1] == "F"))
            after.append(f"{before}{kind}{lag:+}h")
        start += chance.choice([0, 0, 0, 30]) if task else 0
        times.append((start, start + hours))
        dates = moment(start, start > 0 and not hours), moment(start + hours, start + hours > 0)
        rows.append(f"{task};{hours}h;{dates[0]};{dates[1]};{','.join(after)};Crew")
    project = sheet(tmp_path, *rows)
    result, days = milepay.check(project), [moment(end, end > 0).date() for _, end in times]
    assert (result.status, [a.finish_date for a in result.activities]) == ("feasible", days)
    assert not noted(project, "contradict")


def test_links_hold_where_the_dates_were_never_scheduled(tmp_path):
    project = sheet(tmp_path, "ID;Duration;Start;After", "a;5;2027-03-01;", "b;5;2027-03-03;a")
    assert finish(project) == "2027-03-12" and noted(project, "contradict", "a -> b (FS, by 3 days)")


def test_dates_hold_where_a_rare_overlap_was_chosen(tmp_path):
    rows = [f"{n};1;{moment(8 * n, False):%F};{n - 1 if n else ''}" for n in range(25)]
    project = sheet(tmp_path, "ID;Duration;Start;After", *rows, "last;1;2027-04-02;24")
    assert finish(project) == "2027-04-02" and noted(project, "contradict", "24 -> last")
    assert ("24", "last", "FS", -1) in links(project)


def test_days_off_show_in_a_sheets_dates(tmp_path):
    rows = ["a;4;2027-03-01;2027-03-05", "b;5;2027-03-01;2027-03-08", "c;1;2027-03-02;2027-03-02"]
    project = sheet(tmp_path, "ID;Duration;Start;Finish", *rows, "d;1;2027-03-04;2027-03-04")
    assert project.calendar.holidays == (date(2027, 3, 3),)
    assert [a.duration for a in project.activities] == [4, 5, 1, 1]


def test_a_holiday_of_the_terms_is_not_blamed_on_the_sheet(tmp_path):
    rows = ["ID;Duration;Start;After", "a;5;2027-03-01;", "b;5;2027-03-08;a"]
    project = sheet(tmp_path, *rows, terms="calendar = {holidays = [2027-03-03]}")
    assert finish(project) == "2027-03-15" and noted(project, "the terms put these tasks later", ": b.")
    assert not noted(project, "contradict")


def test_the_first_part_of_a_longer_plan_keeps_its_dates(tmp_path):
    rows = ["ID;Duration;Start;After", "1;5;2027-03-01;"]
    project = sheet(tmp_path, *rows, "3;0;2027-06-01;1,70,80,90")
    assert finish(project) == "2027-06-01" and noted(project, "part of a plan", "70 -> 3")
    for slips in "1,70", "2,70,80":
        with pytest.raises(milepay.InputError, match="unknown task '70'"):
            sheet(tmp_path, *rows, f"3;0;2027-06-01;{slips}")


def test_estimates_still_lie_around_a_duration_that_the_dates_change(tmp_path):
    project = sheet(
        tmp_path, "ID;Duration;Start;Finish;Optimistic;Pessimistic", "a;3;2027-03-01;2027-03-05;2;4"
    )
    assert [(a.optimistic, a.duration, a.pessimistic) for a in project.activities] == [(2, 5, 5)]


TRACKED = (
    "ID;Duration;Start;After;% complete",
    "a;5;2027-03-01;;{}",
    "b;10;2027-03-08;a;{}",
    "c;5;2027-03-22;b;",
)


@pytest.mark.parametrize("shares", [("100%", "40%"), ("100", "40"), ("1", "0.4"), ("Done", "40 %")])
def test_percent_complete_gives_the_status_and_what_is_left(tmp_path, shares):
    project = sheet(tmp_path, "\n".join(TRACKED).format(*shares))
    a, b, _ = project.activities
    assert (project.status_date, a.actual_finish, b.remaining) == (date(2027, 3, 12), date(2027, 3, 5), 6)
    assert finish(project) == "2027-03-26" and noted(project, "gives no status date")


def test_a_later_status_date_pushes_the_rest(tmp_path):
    project = sheet(tmp_path, "\n".join(TRACKED).format("100%", "40%"), terms="status_date = 2027-03-22")
    assert finish(project) == "2027-04-05" and noted(project, "later than the file does: b, c", "2027-04-05")


def test_actual_dates_of_a_sheet(tmp_path):
    project = sheet(
        tmp_path,
        "ID;Duration;Start;Finish;Actual start;Remaining duration;After",
        "a;5;01-Mar-27 A;04-Mar-27 A;;;",
        "b;5;08-Mar-27;12-Mar-27;03-Mar-27;2;a",
        terms="status_date = 2027-03-08",
    )
    a, b = project.activities
    assert (a.actual_finish, b.actual_start, b.remaining) == (date(2027, 3, 4), date(2027, 3, 3), 2)
    assert finish(project) == "2027-03-09" and not noted(project, "contradict")


def test_progress_that_shows_no_one_day_is_ignored_with_a_note(tmp_path):
    rows = [f"{n};5;{moment(40 * n, False):%F};{n - 1 if n else ''};30%" for n in range(6)]
    project = sheet(tmp_path, TRACKED[0], *rows)
    assert (project.status_date, finish(project)) == (None, "2027-04-09") and noted(project, "no one day")


@pytest.mark.parametrize("through", ["plan.csv", "saved.json", "saved.xlsx"])
def test_another_start_moves_the_whole_plan(tmp_path, through):
    project = sheet(tmp_path, "ID;Duration;Start;After", "a;5;2027-03-01;", "b;5;2027-03-15;a")
    if through != "plan.csv":
        milepay.write_project(tmp_path / through, project)
    moved = milepay.read(tmp_path / through, start_date="2027-06-07")
    assert (finish(moved), moved.activities[1].earliest_start) == ("2027-06-25", date(2027, 6, 21))


@pytest.mark.parametrize("name", ["saved.json", "saved.xlsx"])
def test_dates_progress_and_findings_are_saved_and_can_be_ignored(tmp_path, name):
    rows = ["\n".join(TRACKED).format("100%", "40%"), "d;2;2027-03-17;;", "e;0;2027-03-26;c;"]
    project = sheet(tmp_path, *rows, terms='currency = "EUR"')
    assert findings.waits(project) == findings.open_ends(project) == ["d"]
    milepay.write_project(tmp_path / name, project)
    assert milepay.read(tmp_path / name) == project
    undated = milepay.read(tmp_path / name, dates="ignore")
    assert undated.activities == milepay.read(tmp_path / "plan.csv", dates="ignore").activities


def test_made_up_stages_fall_due_on_the_planned_dates(tmp_path):
    rows = ["a;5;2027-03-01;100", "b;5;2027-03-22;300"]
    project = sheet(tmp_path, "ID;Duration;Start;Cost", *rows, contract="cost-plus", stages=2, free="all")
    assert [(m.activities, m.deadline, m.payment) for m in project.milestones] == [
        (("a",), 10, 115),
        (("b",), 20, 345),
    ]
