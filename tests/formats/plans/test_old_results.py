"""Results that version 0.1 saved for imported plans, which it read without their dates."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import milepay
from milepay.cli import milepay as command
from milepay.formats.json_files import read_schedule
from milepay.instances.checking import READ_AS_SAVED, fingerprint_of

CASES = Path(__file__).parents[2] / "cases/plans"
PLAN, OLD = CASES / "progress.xer", CASES / "progress-result.json"
FINGERPRINTS = {  # under cost-plus, as commit 975e638 gives them
    "before-start.xml": "ca5b72cf6743cfde",
    "dates-only.csv": "7a314f9d9e69c365",
    "default-units.xml": "ceaa096ebaf67d55",
    "msp-manual-task.xml": "caa71daa7ac7f6b5",
    "msp-peak-units.xml": "05fa7df99da11e41",
    "p6-data-date.xml": "866e33c4515fede9",
    "progress.xer": "cef59567e1d94360",
    "short-tasks.xml": "32c21dff13a050a9",
    "xer-12-hour-clock.xer": "d881216e7e3d6d25",
    "xer-base-holiday.xer": "bf4314ae0c9e1d71",
    "xer-data-date.xer": "759984847f4a9142",
    "xer-default-price.xer": "bf4314ae0c9e1d71",
    "xer-expected-finish.xer": "759984847f4a9142",
    "xer-external-start.xer": "759984847f4a9142",
    "xer-late-first-limit.xer": "0c0b1f4bbdef9115",
    "xer-midnight-finish.xer": "b12462eeef23a0b4",
    "xer-shift-limits.xer": "f56d2087be6d9238",
}


def run(name, *words):
    return CliRunner().invoke(command, [name, str(PLAN), "--contract", "cost-plus", *map(str, words)])


@pytest.mark.parametrize("name", FINGERPRINTS)
def test_without_dates_a_plan_is_what_it_was(name):
    project = milepay.read(CASES / name, contract="cost-plus", dates="ignore")
    assert fingerprint_of(project) == FINGERPRINTS[name]


def test_an_old_result_keeps_its_dates_and_its_bound_and_says_why(tmp_path):
    done = run("report", OLD, "-o", tmp_path / "again.json", "-o", tmp_path / "page.html")
    old, again = read_schedule(OLD), read_schedule(tmp_path / "again.json")
    assert (done.exit_code, done.stderr.count(READ_AS_SAVED)) == (0, 1)
    assert (again.status, again.bound, again.activities) == ("optimal", old.bound, old.activities)
    assert "--dates ignore" in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.parametrize("name", ["check", "flows", "stress"])
def test_other_commands_take_an_old_result(name):
    done = run(name, OLD)
    assert (done.exit_code, done.stderr.count(READ_AS_SAVED)) == (0, 1)


def test_dates_that_are_asked_for_are_kept():
    done = run("check", OLD, "--dates", "keep", "--json")
    assert json.loads(done.stdout)["status"] == "infeasible" and READ_AS_SAVED not in done.stderr


def test_only_the_fingerprint_decides():
    project = milepay.read(PLAN, contract="cost-plus")
    assert milepay.read(PLAN, contract="cost-plus", beside=milepay.check(project)) == project
    assert milepay.read(PLAN, contract="cost-plus", beside=read_schedule(OLD)).status_date is None
    assert milepay.read(PLAN, contract="cost-plus", stages=2, beside=read_schedule(OLD)).status_date


def test_an_old_result_is_known_as_a_baseline_too(tmp_path):
    done = run("solve", "--baseline", OLD, "--work-limit", 0.01, "--workers", 1, "--json")
    assert (done.exit_code, done.stderr.count(READ_AS_SAVED)) == (0, 1)
    assert json.loads(done.stdout)["fingerprint"] == read_schedule(OLD).fingerprint


@pytest.mark.parametrize(("more", "is_known"), [(0, True), (1, False)])
def test_an_old_protected_plan_is_known_by_its_value(tmp_path, more, is_known):
    old, path = read_schedule(OLD), tmp_path / "protected.json"
    path.write_text(json.dumps({"format": 1, "pays": True, "starts": old.starts, "npv": old.npv + more}))
    done = run("check", path)
    assert (done.exit_code == 0, READ_AS_SAVED in done.stderr) == (is_known, is_known)
