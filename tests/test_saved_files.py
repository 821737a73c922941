"""The second promise: the files in format-1, which earlier releases wrote, open whole. Never change them."""

import json
import shutil
import threading
from pathlib import Path

import pytest
from click.testing import CliRunner

import milepay
from milepay.cli import milepay as command
from milepay.formats.json_files import project_json, read_schedule, result_json

SAVED = Path(__file__).parent / "format-1"
LATER = SAVED / "4224a0e"  # the files beside this folder are those of commit 975e638
METHODS = ["auto", "exact", "search", "priority", "multi-pass", "insertion", "annealing", "right-shift"]


def saved(name):
    return json.loads((SAVED / name).read_text("utf-8"))


def held(old, new):
    """What ``new`` holds in the fields of ``old``. A later release may add fields, at any depth."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: held(value, new[key]) for key, value in old.items() if key in new}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(map(held, old, new))
    return new


def printed(*words):
    done = CliRunner().invoke(command, list(map(str, words)))
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


@pytest.mark.parametrize(
    "name",
    ["project.json", "4224a0e/modes.json", "4224a0e/calendars-with-terms.json", "4224a0e/sheet-project.json"],
)
def test_a_project_opens_whole(name):
    assert json.loads(project_json(milepay.read(SAVED / name))) == {"format": 1} | saved(name)


@pytest.mark.parametrize(
    ("project", "name"),
    [
        ("project.json", "result.json"),
        ("depot.json", "depot-result.json"),
        ("4224a0e/modes.json", "4224a0e/modes-result.json"),
        ("4224a0e/calendars-with-terms.json", "4224a0e/calendars-result.json"),
        ("4224a0e/sheet-project.json", "4224a0e/sheet-result.json"),
    ],
)
def test_a_result_opens_whole_and_keeps_its_value_and_its_bound(project, name, tmp_path):
    result, old = read_schedule(SAVED / name), saved(name)
    assert held(old, json.loads(result_json(result))) == old
    checked = milepay.check(milepay.read(SAVED / project), result)
    assert (checked.status, checked.npv) == ("feasible", pytest.approx(result.npv, rel=1e-12))
    assert checked.fingerprint == result.fingerprint
    milepay.write(tmp_path / "again.json", milepay.read(SAVED / project), result)
    assert old["bound"] and read_schedule(tmp_path / "again.json").bound == old["bound"]


def test_a_workbook_opens_as_the_project_that_it_was_saved_from():
    assert milepay.read(SAVED / "workbook.xlsx") == milepay.read(SAVED / "project.json")
    assert milepay.read(LATER / "modes.xlsx") == milepay.read(LATER / "modes.json")


def test_a_terms_file_gives_the_same_project():
    project = milepay.read(SAVED / "tasks.csv", terms=SAVED / "terms.toml", start_date="2027-03-01")
    assert project.replace(notes=[]) == milepay.read(SAVED / "tasks-with-terms.json").replace(notes=[])


def test_a_protected_plan_opens_whole_and_serves_as_a_schedule():
    old = saved("protected.json")
    protection = milepay.Protection.parse(old)
    assert protection.pays and held(old, protection.model_dump(mode="json")) == old
    checked = printed("check", SAVED / "depot.json", SAVED / "protected.json", "--json")
    assert (checked["starts"], checked["npv"]) == (old["starts"], pytest.approx(old["npv"], rel=1e-12))


def test_a_result_that_is_short_of_credit_opens_whole():
    old = saved("4224a0e/short-of-credit-result.json")
    result = milepay.Result.parse(old)
    assert held(old, json.loads(result_json(result))) == old
    least = result.least_funding
    checked = milepay.check(milepay.read(LATER / "short-of-credit.json"), least.starts, modes=least.modes)
    assert (checked.npv, checked.peak_funding) == pytest.approx((least.npv, least.peak_funding), rel=1e-12)


def test_advice_opens_whole_and_serves_as_a_schedule():
    old = saved("4224a0e/advice.json")
    advice = milepay.Advice.parse(old)
    assert advice.moves and held(old, advice.model_dump(mode="json")) == old
    checked = printed("check", LATER / "building.json", LATER / "advice.json", "--json")
    assert (checked["starts"], checked["fingerprint"]) == (old["starts"], old["fingerprint"])
    assert checked["npv"] == pytest.approx(old["npv"], rel=1e-12)


def test_a_filled_terms_template_gives_the_same_contract():
    """The plan itself now has a calendar for its weekend work, and so other periods."""
    project = milepay.read(LATER / "calendars.xer", terms=LATER / "terms.toml")
    old = milepay.read(LATER / "calendars-with-terms.json")
    assert project.replace(notes=[], activities=old.activities, calendars=[]) == old.replace(notes=[])
    assert [(a.cost, a.expenses) for a in project.activities] == [
        (a.cost, a.expenses) for a in old.activities
    ]


@pytest.mark.parametrize(
    ("plan", "flags", "name", "reads_differently"),
    [
        ("calendars.xer", ["--terms", LATER / "terms.toml"], "calendars-result.json", True),
        ("sheet.csv", ["--contract", "cost-plus"], "sheet-result.json", False),
    ],
)
def test_a_result_still_fits_the_planners_file_that_it_was_made_from(plan, flags, name, reads_differently):
    checked, old = printed("check", LATER / plan, LATER / name, *flags, "--json"), saved(LATER / name)
    assert (checked["status"], checked["fingerprint"]) == ("feasible", old["fingerprint"])
    assert checked["npv"] == pytest.approx(old["npv"], rel=1e-12)
    assert held(old["activities"], checked["activities"]) == old["activities"]
    assert any("reads differently" in notice for notice in checked["notices"]) == reads_differently


def test_a_result_carries_over_by_date_to_a_plan_that_now_has_calendars(tmp_path):
    """The weekend closure was saved for Wednesday 31 March, and waits for the Saturday."""
    plan, terms, old = LATER / "calendars.xer", LATER / "terms.toml", LATER / "calendars-result.json"
    result = milepay.check(milepay.read(plan, terms=terms), read_schedule(old))
    days = [f"{a.start_date:%d %b}" for a in result.activities]
    assert (result.status, days) == ("feasible", ["01 Mar", "03 Apr", "28 Apr", "21 May"])
    outputs = [
        word for suffix in ("html", "xlsx", "xer", "json") for word in ("-o", tmp_path / f"again.{suffix}")
    ]
    done = CliRunner().invoke(command, list(map(str, ["report", plan, old, "--terms", terms, *outputs])))
    assert done.exit_code == 0, done.output
    assert read_schedule(tmp_path / "again.json").bound == saved(old)["bound"]
    assert "shown as saved" in (tmp_path / "again.html").read_text("utf-8")


def journal(folder):
    return [json.loads(line) for line in (folder / "journal.jsonl").read_text("utf-8").splitlines()]


@pytest.mark.parametrize(
    ("home", "projects", "methods", "work"),
    [
        (SAVED, ["project.json"], METHODS, 0.05),
        (LATER, ["modes.json", "building.json"], ["auto", "search", "priority"], 0.2),
    ],
)
def test_a_study_opens_whole_with_its_runs_under_their_own_version(home, projects, methods, work, tmp_path):
    folder, stop = shutil.copytree(home / "study", tmp_path / "study"), threading.Event()
    files, old = [home / name for name in projects], journal(folder)
    study = milepay.bench(
        files, methods, out=folder, work_limit=work, stop=stop, on_progress=lambda *_: stop.set()
    )
    assert not study.complete and journal(folder)[: len(old)] == old
    assert {(r.instance, r.method, r.npv, r.seconds) for r in study.runs if r.version == "0.1.0"} == {
        (run["instance"], f"{run['method']} (0.1.0)", run["outcome"]["npv"], run["outcome"]["seconds"])
        for run in old
    }
    assert (folder / "runs.csv").read_text("utf-8").count(" (0.1.0),") == len(old)


def test_a_study_does_not_resume_with_an_old_solvers_runs(tmp_path):
    folder = shutil.copytree(LATER / "study", tmp_path / "study")
    for _ in range(2):  # the second time, nothing is left to run
        study = milepay.bench(LATER / "building.json", "priority", out=folder, work_limit=0.2, processes=1)
        assert [run.get("version") for run in journal(folder)] == [None] * 6 + [milepay.__version__]
        assert study.complete and [row.method for row in study.summary] == ["priority", "priority (0.1.0)"]
        assert study.best[0].bound == journal(folder)[-1]["outcome"]["bound"]
        assert any("keeps 5 of another version's runs" in notice for notice in study.notices)
