"""Studies in local processes. Each pool takes a second to start, so each test asks a lot of one."""

import csv
import importlib
import json
import os
import sys
import threading
import time

import pytest

from milepay import InputError, bench, generate, solve
from milepay.formats.json_files import project_json
from milepay.instances.compiled.problem import compile_project
from milepay.studies.instances import find_instances
from milepay.studies.psplib import parameters_of


def projects(count):
    return [generate(8, seed=seed).replace(name=f"p{seed}") for seed in range(count)]


def journal(folder):
    return (folder / "journal.jsonl").read_text().splitlines()


def file_order(delay=0):
    def early(project, seed):
        problem = compile_project(project)
        return problem.named(problem.early_starts + delay)

    return early


def test_each_kind_of_failure_is_recorded_and_stops_nothing_else(tmp_path):
    def moody(project, seed):
        print("what a method prints does no harm")
        if seed == 5:
            os._exit(3)
        everything_at_once = {activity.id: 0 for activity in project.activities}
        return 1 / 0 if seed == 4 else [file_order()(project, 0), None, everything_at_once, [0]][seed]

    (tmp_path / "set").mkdir()
    (tmp_path / "set" / "=good.json").write_text(project_json(project := generate(8, seed=1)))
    (tmp_path / "set" / "torn.json").write_text("{")
    out = tmp_path / "out"
    study = bench(tmp_path / "set", [moody, "priority:rule=R0"], seeds=6, out=out, processes=1)

    own, ours, unread = study.runs[:6], study.runs[6:12], study.runs[12:]
    assert [row.status for row in own] == ["feasible", "unknown", *4 * ["failed"]]
    for row, reason in zip(
        own[2:], ["not feasible", "starts by id", "ZeroDivision", "status 3"], strict=True
    ):
        assert reason in row.note
    alone = [solve(project, method="priority", options={"rule": "R0"}, seed=seed).npv for seed in range(6)]
    assert [row.npv for row in ours] == alone
    assert all(row.status == "failed" and "torn.json" in row.note for row in unread)
    with (out / "runs.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert (len(rows), rows[0]["instance"], float(rows[0]["npv"])) == (24, "'=good", own[0].npv)
    assert json.loads(journal(out)[0])["outcome"]["starts"] == file_order()(project, 0)


def test_a_stopped_study_ends_its_running_jobs_and_resumes_without_repeating(tmp_path):
    gate, out, stop, early = str(tmp_path / "gate"), tmp_path / "out", threading.Event(), file_order()

    def slow_on_p2(project, seed):
        while project.name == "p2" and not os.path.exists(gate):  # noqa: PTH110
            time.sleep(0.01)
        return early(project, seed)

    def study(**more):
        return bench(projects(4), slow_on_p2, out=out, processes=1, **more)

    stopped = study(stop=stop, on_progress=lambda done, _: done == 2 and stop.set())
    assert (stopped.complete, len(stopped.runs), len(journal(out))) == (False, 2, 2)
    assert "Stopped after 2 of 4" in stopped.notices[0]

    (tmp_path / "gate").touch()
    with (out / "journal.jsonl").open("a") as file:
        file.write('{"set": "a line that a crash cut sho')
    seen = []
    resumed = study(on_progress=lambda done, _: seen.append(done))
    assert (resumed.complete, seen, resumed.runs[:2]) == (True, [2, 3, 4], stopped.runs)
    assert study().runs == resumed.runs
    assert len(journal(out)) == 5


def test_terms_and_a_horizon_hold_and_change_the_fingerprint_and_the_plots_are_written(tmp_path):
    def horizon_and_rate(project, seed):
        (tmp_path / "seen").write_text(f"{project.horizon} {project.discount.rate}")
        return file_order()(project, seed)

    (terms := tmp_path / "rate.toml").write_text("[discount]\nrate = 0.05")
    how, out = {"contract": "thirds", "terms": terms, "processes": 1}, tmp_path / "out"
    bench(projects(1), horizon_and_rate, horizon=77, out=out, **how)
    assert (tmp_path / "seen").read_text() == "77 0.05"
    assert (out / "gaps.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(InputError, match="another contract, horizon"):
        bench(projects(1), "priority", horizon="200%", reference=out / "best.csv", **how)
    terms.write_text("horizon = 50")
    with pytest.raises(InputError, match="only one of the two"):
        bench(projects(1), "priority", horizon=77, **how)


def test_a_first_run_that_loads_code_is_made_again_for_its_time(tmp_path):
    def lazy(project, seed):
        with (tmp_path / "calls").open("a") as calls:
            calls.write(f"{seed} {'wave' in sys.modules}\n")
        importlib.import_module("wave")

    study = bench(projects(1), lazy, seeds=2, processes=1)
    assert (tmp_path / "calls").read_text().splitlines() == ["0 False", "0 True", "1 True"]
    assert len(study.runs) == 2


def test_a_sample_is_spread_over_every_value_of_psplibs_parameters():
    names = [f"j30{number}_{copy}" for number in range(1, 49) for copy in range(1, 11)]
    project = generate(3)
    many = [project.model_copy(update={"name": name}) for name in names]
    assert [name.split("_")[0] for _, name in find_instances(many, 48)] == [f"j30{n}" for n in range(1, 49)]
    assert {parameters_of(name)["RS"] for _, name in find_instances(many, 12)} == {0.2, 0.5, 0.7, 1}
    assert len(find_instances(many[:5], 12)) == 5


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ({"methods": ["prority", "insertion:rule=R9"]}, "(?s)Did you mean 'priority'.*'R6'"),
        ({"methods": "priority:R1"}, "NAME:KEY=VALUE"),
        ({"methods": ["priority", "priority"]}, "more than one method"),
        ({"methods": []}, "no methods"),
        ({"methods": [7]}, "a name or a function"),
        ({"options": {"passes": 3}}, "options are: direction"),
        ({"instances": "no/such/folder"}, "Check the path"),
        ({"instances": [generate(5, seed=s).replace(name="x") for s in (1, 2)]}, "Rename one"),
        ({"seeds": 0}, "seeds"),
        ({"sample": 0}, "sample"),
        ({"horizon": "1.5"}, "percentage such as 150%"),
        ({"terms": "no-such.toml"}, "no-such.toml"),
        ({"time_limit": 1, "work_limit": 1}, "only one"),
        ({"scheduler": "tcp://127.0.0.1:1", "workers": 2}, "one thread"),
        ({"reference": "out/best.csv", "out": "out"}, "write over it"),
    ],
)
def test_bad_input_is_refused_before_any_run(arguments, advice):
    with pytest.raises(InputError, match=advice):
        bench(**{"instances": projects(1), "methods": "priority"} | arguments)
