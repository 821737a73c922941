import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import milepay
from milepay.cli import milepay as command

NETWORK = "5 1\n2\n0 0 2 2 3\n2 2 1 4\n3 1 1 5\n1 1 1 5\n0 0 0\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line, status=0):
        result = CliRunner().invoke(command, line.split(), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    run("example depot -o depot.json")
    return run


def test_the_summary_gives_status_value_bound_gain_and_milestones(run):
    summary, result = run("solve depot.json").stdout, milepay.solve(milepay.example("depot"))
    for part in ("optimal", f"{result.npv:.2f}", "Bound", "Gain", "ground", "done"):
        assert part in summary


def test_json_stands_alone_on_standard_output_and_checks_to_the_same_value(run):
    solved = json.loads(run("solve depot.json --json --seed 3 --workers 1 -o plan.json").stdout)
    assert solved == json.loads(Path("plan.json").read_text("utf-8"))
    assert (solved["method"], solved["seed"], solved["workers"], solved["limits"]["time"]) == (
        "auto",
        3,
        1,
        10,
    )
    checked = json.loads(run("check depot.json plan.json --json").stdout)
    assert (checked["status"], checked["npv"], checked["bound"]) == ("feasible", solved["npv"], None)


def test_a_broken_schedule_fails_the_check_by_name_and_is_no_start(run):
    starts = milepay.solve(milepay.example("depot")).starts | {"doors": 0}
    Path("plan.json").write_text(json.dumps({"starts": starts}))
    assert "'doors' starts at 0" in run("check depot.json plan.json", 1).output
    assert "plan.json: is not feasible" in run("solve depot.json --start plan.json", 2).stderr


def test_the_gain_can_be_measured_from_a_baseline(run):
    run("solve depot.json -o plan.json")
    assert "baseline" in run("solve depot.json --baseline plan.json").stdout


def test_an_infeasible_project_exits_with_1_and_names_the_conflict(run):
    project = json.loads(Path("depot.json").read_text()) | {"horizon": 9}
    Path("tight.json").write_text(json.dumps(project))
    assert "the horizon (period 9)" in run("solve tight.json", 1).output


def test_a_network_solves_the_same_before_and_after_conversion(run):
    Path("net.rcp").write_text(NETWORK)
    assert "--contract" in run("solve net.rcp", 2).stderr
    run("convert net.rcp --contract thirds -o net.json")
    direct, converted = (
        json.loads(run(f"solve {how} --json").stdout) for how in ("net.rcp --contract thirds", "net.json")
    )
    assert direct["npv"] == pytest.approx(converted["npv"], abs=3e-4)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o depot.json", "is an input"),
        ("-o nowhere/plan.json", "nowhere"),
        ("--method best", "not known"),
        ("--option speed", "KEY=VALUE"),
        ("--time-limit nan", "finite"),
    ],
)
def test_bad_flags_exit_with_2_and_leave_the_project_alone(run, flags, message):
    before = Path("depot.json").read_bytes()
    assert message in run(f"solve depot.json {flags}", 2).stderr
    assert Path("depot.json").read_bytes() == before
