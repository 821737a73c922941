"""What only shows in a real process: signals, kills, consoles and what gets imported."""

import json
import os
import signal
import subprocess
import sys

import pytest

import milepay
from milepay.formats.json_files import project_json

posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

# Signals itself when the first bound arrives, so that the test needs no waiting.
INTERRUPTED_AT_FIRST_BOUND = """
import os, sys
from milepay.cli import main
from milepay.runtime.run import Run

def certify(self, *given, original=Run.certify, **named):
    original(self, *given, **named)
    Run.certify = original
    os.kill(os.getpid(), {number})

Run.certify = certify
main()
"""


def python(*arguments, **options):
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, timeout=120, **options)


@pytest.fixture
def hard(tmp_path):
    (path := tmp_path / "hard.json").write_text(project_json(milepay.generate(150, tightness=0.8)))
    return path


def assert_stopped_with_a_schedule(project, output):
    result = json.loads(output.read_text("utf-8"))
    assert result["status"] == "feasible" and result["bound"] > result["npv"]
    assert any("Stopped early" in notice for notice in result["notices"])
    assert milepay.check(milepay.read(project), result["starts"]).status == "feasible"


@posix_only
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_a_solve_and_the_best_schedule_is_written(hard, number):
    script, output = INTERRUPTED_AT_FIRST_BOUND.format(number=int(number)), hard.with_name("plan.json")
    done = python("-c", script, "solve", hard, "--time-limit", 1e6, "-o", output)
    assert (done.returncode, b"Traceback" in done.stderr) == (0, False)
    assert_stopped_with_a_schedule(hard, output)


@posix_only
def test_the_first_compilation_is_announced_and_a_signal_cuts_it_short(hard, tmp_path):
    output, cache = tmp_path / "plan.json", tmp_path / "cache"
    command = [sys.executable, "-m", "milepay", "solve", hard, "-o", output]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=environment
    ) as process:
        assert b"Compiling" in process.stderr.readline()
        process.terminate()
        process.communicate(timeout=120)
    assert process.returncode == 0
    assert_stopped_with_a_schedule(hard, output)
    assert not list(cache.rglob("*.done"))


def test_a_kill_during_a_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "plan.json").write_text("old")
    script = (
        "import os, pathlib, sys; from milepay.formats.output import replacing\n"
        "with replacing(pathlib.Path(sys.argv[1])) as draft: draft.write_text('ha'); os._exit(9)"
    )
    assert python("-c", script, path).returncode == 9
    assert path.read_text() == "old"


def test_piped_json_is_utf_8_whatever_the_code_page(tmp_path):
    (path := tmp_path / "Łódź.json").write_text(
        project_json(milepay.example("depot").replace(name="Łódź 基礎")), "utf-8"
    )
    done = python("-m", "milepay", "solve", path, "--json", env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert json.loads(done.stdout.decode("utf-8"))["project"] == "Łódź 基礎"


def test_help_and_version_load_none_of_the_heavy_libraries():
    for flag, answer in (("--help", b"Plan and price a job:"), ("--version", milepay.__version__.encode())):
        done = python("-X", "importtime", "-m", "milepay", flag)
        assert answer in done.stdout
        assert not any(name in done.stderr for name in (b"numpy", b"pydantic", b"ortools"))
