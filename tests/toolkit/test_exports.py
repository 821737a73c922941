"""Other solvers reach our optimum on the files that we write."""

import json
import shutil
import subprocess
from functools import cache
from itertools import count, islice

import pytest
from click.testing import CliRunner
from ortools.linear_solver.python import model_builder
from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model

import milepay
from milepay import toolkit
from milepay.cli import milepay as command
from milepay.instances.compiled.problem import compile_project
from tests.dated import dated_optimum, dated_project
from tests.tiny import tiny_project
from tests.tiny_modes import tiny_with_modes


def mixed(seed):
    features = {"terms": True, "changing_capacity": seed % 3 == 0, "progress": seed % 5 == 0}
    if seed % 4 == 2:
        return dated_project(seed, size=4, calendars=False, max_lags=True, signed=True, modes=seed % 8 == 2)
    if seed % 2:
        return tiny_with_modes(seed, size=4, credit=seed % 4 == 1, **features)
    return tiny_project(seed, size=7, **features)


@cache
def solved():
    """Twenty projects with a schedule, each with our optimum."""
    results = ((project, milepay.solve(project, workers=1, time_limit=60)) for project in map(mixed, count()))
    return list(islice(((project, result) for project, result in results if result.starts), 20))


def with_highs(path):
    model, solver = model_builder.Model(), model_builder.Solver("highs")
    assert model.import_from_mps_file(str(path))
    solver.set_solver_specific_parameters("mip_rel_gap=0\nmip_abs_gap=0")
    assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    return solver.objective_value


def with_cp_sat(path):
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    assert model.proto.parse_text_format(str(cp_model_pb2.CpModelProto.FromString(path.read_bytes())))
    solver.parameters.num_workers, solver.parameters.absolute_gap_limit = 1, 0
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.objective_value


def minizinc_answer(path):
    lines = subprocess.run(["minizinc", path], capture_output=True, text=True, check=True).stdout.splitlines()
    assert lines[-1] == "=========="  # proven optimal
    return json.loads(lines[-3])


needs_minizinc = pytest.mark.skipif(not shutil.which("minizinc"), reason="MiniZinc is not installed")
SOLVERS = [
    (".mps", with_highs),
    (".pb", with_cp_sat),
    pytest.param(".mzn", lambda path: minizinc_answer(path)["npv"], marks=needs_minizinc),
]


@pytest.mark.parametrize(("suffix", "optimum_of"), SOLVERS)
def test_another_solver_reaches_our_optimum(suffix, optimum_of, tmp_path):
    assert sum(project.terms.credit_limit is not None for project, _ in solved()) >= 2
    for project, result in solved():
        toolkit.export(path := tmp_path / f"model{suffix}", project)
        assert result.status == "optimal"
        assert optimum_of(path) == pytest.approx(result.npv, abs=1.1 * compile_project(project).tolerance)


def test_several_calendars_are_held_by_cp_sat_and_refused_by_name_elsewhere(tmp_path):
    project = dated_project(1)
    toolkit.export(path := tmp_path / "model.pb", project)
    assert with_cp_sat(path) == pytest.approx(dated_optimum(project), abs=compile_project(project).tolerance)
    for suffix in (".mps", ".mzn"):
        with pytest.raises(milepay.InputError, match="cannot hold this project's calendars"):
            toolkit.export(path.with_suffix(suffix), project)


@needs_minizinc
def test_minizincs_answer_is_a_schedule_whatever_the_ids(tmp_path):
    ids = ['say "so"', "back\\(slash)", "né\n%"]
    activities = [{"id": name, "duration": 2, "cost": 1, "after": ids[:at]} for at, name in enumerate(ids)]
    project = milepay.Project(
        activities=activities, milestones=[{"id": "m", "activities": ids, "payment": 9}]
    )
    toolkit.export(path := tmp_path / "model.mzn", project)
    answer = minizinc_answer(path)
    assert milepay.check(project, answer["starts"]).npv == pytest.approx(answer["npv"])


@pytest.mark.parametrize("suffix", [".mzn", ".mps", ".pb"])
def test_convert_writes_a_model_and_says_why_it_cannot(suffix, tmp_path):
    def convert(**changes):
        milepay.write_project(source := tmp_path / "plan.json", milepay.generate(5).replace(**changes))
        return CliRunner().invoke(command, ["convert", str(source), "-o", str(tmp_path / f"plan{suffix}")])

    refused = convert(horizon=1)
    assert refused.exit_code == 2 and "plan.json: the links and the time windows" in refused.output
    assert not (tmp_path / f"plan{suffix}").exists()
    assert convert().exit_code == 0 and (tmp_path / f"plan{suffix}").stat().st_size > 1000
