import pytest
from ortools.sat.python import cp_model

from milepay import example, solve
from milepay.instances.compiled.problem import compile_project
from milepay.models.cpsat.driver import new_solver
from milepay.models.cpsat.model import Model
from milepay.models.cpsat.params import PARAMS
from milepay.models.graph import build_graph
from tests.tiny_modes import tiny_with_modes


@pytest.mark.parametrize(
    "project", [example("depot"), example("software"), tiny_with_modes(3, size=5, windows=False)]
)
def test_the_hint_is_complete_and_its_objective_lies_just_above_its_npv(project):
    problem, result = compile_project(project), solve(project, work_limit=0.1, workers=1)
    graph = build_graph(problem)
    windows = graph.stated_windows()
    graph.narrow(windows)
    hint = problem.choice_of(problem.in_modes(result.modes or {})), problem.numbered(result.starts)
    built = Model.of_npv(graph, windows, hint)
    assert len(built.model.proto.solution_hint.vars) == len(built.model.proto.variables)

    solver = new_solver(0, 1)
    solver.parameters.fix_variables_to_their_hinted_value = True
    assert solver.solve(built.model) == cp_model.OPTIMAL
    excess = built.objective.money(solver.objective_value) - result.npv
    assert -1e-6 * problem.tolerance <= excess <= PARAMS.rounding * problem.tolerance
