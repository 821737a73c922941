"""What a reader is told first, and that nothing is told twice."""

from pathlib import Path

import pytest

import milepay
from milepay.formats.plans.waiting_time import is_waiting_time
from tests.formats.samples import XER, read

CASES = Path(__file__).parents[2] / "cases/plans"


@pytest.mark.parametrize("name", ["progress.xer", "xer-data-date.xer", "p6-data-date.xml"])
def test_the_status_date_is_told_once(name):
    project = milepay.read(CASES / name)
    for told in (project, milepay.check(project), milepay.check(project.replace(notes=()))):
        assert sum("in progress" in notice or "had begun" in notice for notice in told.notices) == 1


def test_a_missing_contract_comes_first_and_the_counts_after_what_was_changed(tmp_path):
    notices = read(tmp_path, "a.xer", XER).notices
    places = [
        next(number for number, notice in enumerate(notices) if words in notice)
        for words in ("no milestones", "outside this project", "Only the work from", "Summary tasks")
    ]
    assert places == sorted(places) and places[0] == 0


@pytest.mark.parametrize(("cap", "is_told"), [(0.1, True), (5000, False), (0, False)])
def test_a_cap_that_was_meant_as_a_share_is_pointed_out(cap, is_told):
    stage = {"id": "m", "activities": ["a"], "deadline": 1, "penalty": 500, "penalty_cap": cap}
    project = milepay.Project(activities=[{"id": "a", "duration": 1}], milestones=[stage])
    assert ['write "10%"' in notice for notice in project.notices] == [True] * is_told


def test_a_cycle_that_can_be_met_says_that_the_dates_are_lost(tmp_path):
    path = tmp_path / "plan.csv"
    path.write_text("ID,Name,Duration,Start,Predecessors\nA,Dig,5,2027-03-01,B SS-9\nB,Pour,5,2027-03-10,A\n")
    assert any("links form a cycle" in note for note in milepay.read(path).notes)


def test_weather_is_waiting_time_whatever_its_dates():
    assert all(
        map(is_waiting_time, ["Weather Delay 8/25/2025 - 8/29/2025", "Contract Weather Days - 10 Days"])
    )
    assert not any(map(is_waiting_time, ["Air/Weather Barrier", "Weather seals", "Pour 1/2 and cure"]))
