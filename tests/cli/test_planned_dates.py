"""The planner's dates as a schedule: those of the project, or of another version of it."""

import json
from pathlib import Path

import pytest

from tests.cli.test_report import run

HEADER = "ID,Name,Duration,Cost,Predecessors,Start\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("now.csv").write_text(f"{HEADER}A,Dig,2,100,,2027-03-01\nB,Pour,3,100,A,2027-03-03\n", "utf-8")
    Path("then.csv").write_text(f"{HEADER}A,Dig,2,100,,2027-03-08\nB,Pour,3,100,A,2027-03-11\n", "utf-8")


def test_without_a_schedule_the_planners_own_is_checked():
    done = run("check now.csv")
    assert done.exit_code == 0
    assert "the planner's own plan" in done.stdout and "5 Mar 2027" in done.stdout


@pytest.mark.parametrize("command", ["report", "flows", "stress --lengthen 1"])
def test_the_other_commands_take_it_too(command):
    assert run(f"{command} now.csv").exit_code == run(f"{command} now.csv now.csv").exit_code == 0


def test_another_version_gives_its_dates_and_not_its_periods():
    run("convert now.csv --contract cost-plus -o now.json")
    project = json.loads(Path("now.json").read_text("utf-8"))
    Path("now.json").write_text(json.dumps(project | {"horizon": 20}), "utf-8")
    run("convert then.csv -o then.json")
    for other in ("then.csv", "then.json"):
        then = json.loads(run(f"check now.json {other} --json").stdout)
        assert then["starts"] == {"A": 5, "B": 8}
        assert (
            f"the baseline, which is worth {then['npv']:.2f}"
            in run(f"report now.json --baseline {other}").stdout
        )


def test_a_version_that_lacks_work_says_so_and_a_stranger_is_refused():
    Path("part.csv").write_text(f"{HEADER}A,Dig,2,100,,2027-03-01\n", "utf-8")
    assert "The other plan lacks 'B'" in run("check now.csv part.csv").stderr
    assert "Activities added: 1. Removed: 0." in run("report now.csv --baseline part.csv").stdout
    Path("other.csv").write_text(f"{HEADER}X,Dig,2,100,,2027-03-01\n", "utf-8")
    refused = run("report now.csv --baseline other.csv")
    assert refused.exit_code == 2 and "other.csv: shares no activity id" in refused.stderr
