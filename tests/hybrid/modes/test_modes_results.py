"""What a solve with modes says, and how its choice travels through the other commands."""

import csv
import json

import pytest
from click.testing import CliRunner

import milepay
from milepay.cli import milepay as command
from milepay.instances.data.makespan import with_makespan_contract
from tests.instances.test_modes import site

CHOICE = {"dig": "quick"}


def test_a_published_method_keeps_the_own_modes_and_claims_no_proof():
    result = milepay.solve(site(), method="priority", work_limit=1, workers=1)
    assert (result.status, result.npv, result.modes) == ("feasible", 300, {})
    assert result.bound >= 400
    assert any("keeps each activity in its own mode" in notice for notice in result.notices)


def test_a_start_in_other_modes_is_never_lost():
    start = milepay.check(site(), {"dig": 0, "lay": 2}, modes=CHOICE)
    result = milepay.solve(site(), method="priority", start=start, work_limit=1, workers=1)
    assert (result.npv, result.modes) == (400, CHOICE)


@pytest.mark.parametrize(
    ("dig", "words"),
    [
        ({}, "cannot all hold in any modes: the capacity of 'fuel'"),
        ({"modes": []}, "'fuel' is not renewable, and runs out"),
    ],
)
def test_a_total_that_no_choice_keeps_is_named(dig, words):
    result = milepay.solve(site(dig=dig, lay={"demand": {"fuel": 8}}, horizon=None), workers=1)
    assert result.status == "infeasible" and words in result.faults[0]


def test_the_default_horizon_widens_for_the_only_modes_that_fit_a_window():
    dig = {
        "earliest_start": 1,
        "latest_finish": 3,
        "modes": [{"id": "quick", "duration": 2, "demand": {"fuel": 8}}],
    }
    lay = {"demand": {"fuel": 3}, "modes": [{"id": "by hand", "duration": 20, "demand": {}}]}
    result = milepay.solve(site(dig=dig, lay=lay, horizon=None), workers=1)
    assert (result.status, result.modes) == ("optimal", {"dig": "quick", "lay": "by hand"})


@pytest.mark.parametrize(("dig", "makespan"), [({}, 5), ({"modes": []}, 7)])
def test_the_makespan_is_told_plainly(dig, makespan):
    result = milepay.solve(with_makespan_contract(site(dig=dig)), workers=1)
    assert (result.status, result.makespan, result.makespan_bound) == ("optimal", makespan, makespan)
    assert f"Makespan     {makespan}\nLower bound  {makespan}" in result.summary()
    assert "NPV" not in " ".join([result.summary(), *result.notices])


def test_the_choice_reaches_every_command_and_file(tmp_path, monkeypatch):
    def run(*arguments):
        outcome = CliRunner().invoke(command, arguments, catch_exceptions=False)
        assert outcome.exit_code == 0, outcome.output
        return outcome

    monkeypatch.chdir(tmp_path)
    milepay.write_project("site.json", site())
    outputs = [part for suffix in ("json", "csv", "html", "xml") for part in ("-o", f"plan.{suffix}")]
    assert "Modes: 'quick' for dig." in run("solve", "site.json", "--workers", "1", *outputs).stdout
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        assert [(row["mode"], row["duration"]) for row in csv.DictReader(file)] == [("quick", "2"), ("", "3")]
    assert '<td data-label="Mode">quick</td>' in (tmp_path / "plan.html").read_text("utf-8")
    exported = (tmp_path / "plan.xml").read_text("utf-8")
    assert "Mode: quick" in exported and "fuel" not in exported
    assert json.loads(run("stress", "site.json", "plan.json", "--json").stdout)["planned_npv"] == 400
    advice = ["advise", "site.json", "--baseline", "plan.json", "--work-limit", "0.1", "-o", "advice.json"]
    run(*advice)
    assert json.loads((tmp_path / "advice.json").read_text("utf-8"))["modes"] == CHOICE
    run("protect", "site.json", "plan.json", "--work-limit", "0.05", "-o", "safe.json")
    assert json.loads(run("check", "site.json", "safe.json", "--json").stdout)["modes"] == CHOICE


def test_an_activity_keeps_its_own_mode_unless_another_gains():
    milestones = [{"id": "end", "activities": ["lay"], "payment": 1000}]
    modes = [{"id": "quick", "duration": 2}, {"id": "cheap", "duration": 5, "cost": 99}]
    project = site(dig={"modes": modes[:1]}, lay={"modes": modes}, milestones=milestones)
    result = milepay.solve(project, workers=1)
    assert (result.status, result.npv, result.modes) == ("optimal", 601, {"lay": "cheap"})
