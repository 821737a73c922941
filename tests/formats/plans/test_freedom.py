"""What may move: waits, open ends, the limits of crews, and the pins of a terms file."""

from datetime import date

import pytest

import milepay
from milepay.instances.data import findings
from tests.formats.samples import noted, read, refusal, saved, workbook

HOUSE = """\
ID;WBS;Duration;Start;After;Cost
house;1;;;;
build;1.1;5;2027-03-01;;100
paint;1.2;2;2027-03-08;build;900
fit;1.3;4;2027-03-08;build;100
inspect;1.4;1;2027-03-12;fit;10
garden;2;10;2027-03-29;inspect;100
"""
LEVELLED = [["ID", "Duration", "Start", "Resources"]] + [
    [name, 5, start, "Crew"]
    for name, start in {"a": "2027-03-01", "b": "2027-03-01", "c": "2027-03-08"}.items()
]
CREWS = workbook(Tasks=LEVELLED, Resources=[["Resource", "Capacity"], ["Crew", 1]])


def house(folder, terms="", **options):
    terms = saved(folder, "terms.toml", terms) if terms else None
    return read(folder, "house.csv", HOUSE, terms=terms, contract="cost-plus", stages=1, **options)


def solved(project):
    return milepay.solve(project, work_limit=0.05, workers=1).starts


def test_a_house_is_painted_before_its_inspection_and_the_garden_waits(tmp_path):
    project = house(tmp_path)
    assert (findings.waits(project), findings.open_ends(project)) == (["garden"], ["paint"])
    assert noted(project, "garden", "--free waits") and noted(project, "paint", "--free open-ends")
    assert project.activities[1].latest_finish is None
    assert solved(project) == {"build": 10, "paint": 17, "fit": 15, "inspect": 19, "garden": 20}


def test_each_finding_can_be_freed_and_its_note_goes_with_it(tmp_path):
    sooner, drifting = house(tmp_path, free="waits"), house(tmp_path, free="open-ends")
    assert (solved(sooner)["garden"], solved(drifting)["paint"]) == (10, 28)
    assert (findings.open_ends(sooner), findings.waits(drifting)) == (["paint"], ["garden"])
    assert not noted(sooner, "--free waits") and not noted(drifting, "--free open-ends")


def test_the_terms_pin_work_and_limit_its_moves(tmp_path):
    terms = 'max_move = 3\nactivities = [{id = "build", pinned = true}, {id = "fit", max_move = 1}]'
    starts = solved(house(tmp_path, terms, free="all"))
    assert starts == {"build": 0, "paint": 5 + 3, "fit": 5 + 1, "inspect": 9 + 3, "garden": 20 - 3}


def test_a_limit_on_moves_outlasts_a_wait_that_is_freed_later(tmp_path):
    milepay.write_project(tmp_path / "saved.json", house(tmp_path, "max_move = 3"))
    assert milepay.read(tmp_path / "saved.json", free="waits").activities[-1].earliest_start == date(
        2027, 3, 24
    )


def test_pins_need_planned_starts(tmp_path):
    terms = saved(tmp_path, "terms.toml", "max_move = 3")
    assert "no planned starts" in refusal(tmp_path, "a.csv", "ID;Duration\na;5\n", terms=terms)


@pytest.mark.parametrize(("limits", "capacity"), [("planned", 2), ("file", 1), ("none", 3)])
def test_limits_and_work_that_waits_only_for_its_crew(tmp_path, limits, capacity):
    project = read(tmp_path, "a.xlsx", CREWS, limits=limits)
    assert (project.resources[0].capacity, findings.waits(project)) == (capacity, [])
    assert noted(project, "Crew from 1 to 2") == (limits == "planned")
    assert bool(milepay.check(project).faults) == (limits == "file")


@pytest.mark.parametrize("limits", ["planned", "file", "none"])
def test_a_capacity_in_the_terms_always_holds(tmp_path, limits):
    terms = saved(tmp_path, "terms.toml", 'resources = [{id = "Crew", capacity = 1.5}]')
    assert read(tmp_path, "a.xlsx", CREWS, terms=terms, limits=limits).resources[0].capacity == 1.5


def test_a_sheet_with_one_date_is_no_schedule_and_keeps_its_limits(tmp_path):
    rows = [*LEVELLED[:2], ["b", 5, None, "Crew"], ["c", 5, None, "Crew"]]
    project = read(
        tmp_path, "a.xlsx", workbook(Tasks=rows, Resources=[["Resource", "Capacity"], ["Crew", 1]])
    )
    result = milepay.check(project)
    assert (project.resources[0].capacity, result.status, result.planned.finish) == (1, "feasible", 15)


def test_the_limits_of_a_project_file_can_be_lifted(tmp_path):
    milepay.write_project(tmp_path / "a.json", read(tmp_path, "a.xlsx", CREWS, limits="file"))
    assert [
        milepay.read(tmp_path / "a.json", limits=k).resources[0].capacity for k in ("planned", "none")
    ] == [1, 3]
