"""Running CP-SAT within a run's budget."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from ortools.sat.python import cp_model

from milepay.models.cpsat.model import Model
from milepay.models.cpsat.params import PARAMS
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run

OPTIMAL, FEASIBLE, INFEASIBLE = cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.INFEASIBLE


def solve(
    model: Model,
    run: Run,
    allowed: float,
    *,
    workers: int = 1,
    offers: bool = True,
    on_bound: Callable[[float], None] | None = None,
    until: Callable[[], bool] = lambda: False,
    configure: Callable[[cp_model.CpSolver], None] = lambda _: None,
) -> cp_model.CpSolverStatus:
    """Solve for ``allowed`` on the budget's clock, or until the budget is spent or ``until`` holds.

    If it ``offers``, each schedule goes to the run. ``on_bound`` gets each bound on the objective, in money.
    """
    solver = new_solver(run.seed, workers)
    solver.parameters.absolute_gap_limit = model.objective.gap
    configure(solver)

    def report(bound: float) -> None:
        if on_bound and math.isfinite(bound):
            on_bound(model.objective.money(bound))

    solver.best_bound_callback = report
    status = run_solver(
        solver, model.model, run.budget, allowed, _Offers(model, run) if offers else None, until
    )
    if status in (OPTIMAL, FEASIBLE):
        report(solver.best_objective_bound)
    return status


class _Offers(cp_model.CpSolverSolutionCallback):
    def __init__(self, model: Model, run: Run) -> None:
        super().__init__()
        self._variables, self._run = model.variables, run

    def on_solution_callback(self) -> None:
        self._run.offer_choice(*self._variables.schedule(self.value))


def new_solver(seed: int, workers: int) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.random_seed, parameters.num_workers = seed, workers
    parameters.catch_sigint_signal = False  # its handler would not restore Python's
    parameters.symmetry_level = parameters.cp_model_probing_level = 0
    if 1 < workers <= len(PARAMS.subsolvers):
        parameters.subsolvers.extend(PARAMS.subsolvers[:workers])
        parameters.num_full_subsolvers = workers
    return solver


def run_solver(
    solver: cp_model.CpSolver,
    model: cp_model.CpModel,
    budget: Budget,
    allowed: float,
    on_solution: cp_model.CpSolverSolutionCallback | None = None,
    until: Callable[[], bool] = lambda: False,
) -> cp_model.CpSolverStatus:
    """Solve any model on the budget's clock, and charge it for the work."""
    if budget.counts_work:
        solver.parameters.max_deterministic_time = min(allowed, budget.left)
    else:
        solver.parameters.max_time_in_seconds = min(allowed, budget.left)
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, model, on_solution)
        while not wait([solving], PARAMS.poll_seconds).done:
            if budget.spent or until():
                solver.stop_search()
    status = solving.result()
    budget.charge(solver.deterministic_time + PARAMS.poll_seconds / 10)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"the model was refused: {model.validate():.200}")
    return status
