"""A second proof for those who publish optima: CP-SAT alone, on the windows that the project states.

It gets the best schedule as a hint, and nothing else that we found: no bound, narrowed window, dropped mode
or redundant resource.
"""

import math

from milepay.runtime.budget import Budget
from milepay.runtime.run import Run


def second_run(run: Run) -> Run:
    """A run that has the first one's schedule, and what that left of its budget."""
    budget = Budget(run.budget.end - run.budget.used, counts_work=run.budget.counts_work)
    second = Run(run.problem, budget, seed=run.seed, workers=run.workers)
    if run.best is not None:
        second.offer(run.best, run.best_problem)
    return second


def confirm(run: Run) -> None:
    """Have CP-SAT improve on the run's schedule, or prove it optimal."""
    from milepay.hybrid.cp_sat import is_small_enough
    from milepay.models.cpsat.driver import solve
    from milepay.models.cpsat.model import Model
    from milepay.models.graph import build_graph

    assert run.best is not None
    graph = build_graph(run.problem)
    if is_small_enough(run, windows := graph.stated_windows()):
        model = Model.of_npv(graph, windows, (run.problem.choice_of(run.best_problem), run.best))
        solve(model, run, math.inf, workers=run.workers, on_bound=lambda bound: run.certify(bound, "CP-SAT"))


def is_confirmed(run: Run, second: Run) -> bool:
    """Whether the second run confirms the first. If not, the first gets a notice that says why."""
    if not run.proven:
        run.notices.append("No optimum was proven, so there was none for CP-SAT to confirm.")
        return False
    if second.best is not None:
        run.offer(
            second.best, second.best_problem
        )  # one above the first run's bound refutes it, and that run says so
    if run.proven and not second.proven:
        defects = second.notices if second.bound_refuted else []
        run.notices += defects or ["CP-SAT had too little time to confirm the proof. Raise the limit."]
    return run.proven and second.proven
