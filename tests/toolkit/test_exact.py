"""The open CP-SAT model, against enumeration."""

import pytest

import milepay
from milepay import InputError, toolkit
from milepay.instances.compiled.problem import compile_project
from tests.tiny import all_schedules, tiny_project

PROJECT = milepay.generate(6, seed=1)


def test_a_callers_constraint_gives_the_best_schedule_that_keeps_it():
    outcomes = []
    for seed in range(16):
        project = tiny_project(seed, size=3, windows=False, terms=True).replace(horizon=9)
        problem, exact = compile_project(project), toolkit.CpModel(project)
        first, second, _ = problem.ids
        exact.model.add(exact.starts[first] == exact.finishes[second] + 2)
        gap = problem.network.duration[1] + 2
        schedules = map(problem.numbered, all_schedules(project, 9))
        values = [problem.npv(starts) for starts in schedules if starts[0] == starts[1] + gap]
        result = exact.solve(workers=1)
        outcomes.append(result.status)
        assert "for the changed model" in result.warnings[0]
        assert result.status == ("optimal" if values else "infeasible")
        assert result.npv == pytest.approx(max(values, default=None), abs=problem.tolerance)
    assert outcomes.count("optimal") > 5 and "infeasible" in outcomes


def test_an_unchanged_model_claims_the_projects_optimum_and_takes_parameters_and_a_log(capfd):
    exact, lines = toolkit.CpModel(PROJECT), []
    parameters = {
        "search_branching": "PORTFOLIO_SEARCH",
        "linearization_level": 2,
        "ignore_subsolvers": ["core"],
    }
    result = exact.solve(parameters=parameters, log=lines.append, workers=1)
    assert (result.status, result.warnings) == ("optimal", ())
    assert result.npv == pytest.approx(milepay.solve(PROJECT).npv, rel=1e-5)
    assert "linearization_level: 2" in "".join(lines) and "PORTFOLIO_SEARCH" in "".join(lines)
    assert capfd.readouterr().out == ""
    assert [exact.solver.value(exact.milestones[m.id]) for m in result.milestones] == [
        m.reached for m in result.milestones
    ]


def test_another_objective_leaves_no_bound():
    exact = toolkit.CpModel(PROJECT)
    exact.model.maximize(sum(exact.starts.values()))
    result = exact.solve(workers=1)
    assert (result.status, result.bound) == ("feasible", None) and "no bound" in result.notices[-1]
    assert sum(result.starts.values()) == exact.solver.objective_value


def test_a_mode_that_another_dominates_can_still_be_asked_for():
    activity = {"id": "a", "duration": 1, "cost": 1, "modes": [{"id": "slow", "duration": 2, "cost": 2}]}
    project = milepay.Project(
        activities=[activity], milestones=[{"id": "m", "activities": ["a"], "payment": 9}]
    )
    exact = toolkit.CpModel(project)
    exact.model.add(exact.modes["a"]["slow"] == 1)
    assert exact.solve(workers=1).modes == {"a": "slow"}


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"linearisation_level": 2}, "Did you mean 'linearization_level'"),
        ({"linearization_level": "high"}, "cannot be 'high'"),
        ({"max_time_in_seconds": 1}, "time_limit"),
        ({"subsolvers": ["none such"]}, "none such"),
    ],
)
def test_a_bad_parameter_is_refused(parameters, words):
    with pytest.raises(InputError, match=words):
        toolkit.CpModel(PROJECT).solve(parameters=parameters)
