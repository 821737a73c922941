"""The methods ``auto``, ``exact`` and ``search``: which parts run, and with what share of the time."""

import math

from milepay.heuristics.layout import lay_out
from milepay.heuristics.search.annealer import Annealer
from milepay.hybrid.proving import CpSat, Neighbourhoods, Proof
from milepay.hybrid.sharing import Part, share_workers, surviving
from milepay.instances.run import Run
from milepay.models.branching import Tree
from milepay.models.frontier import Frontier
from milepay.models.graph import follow_links

FIRST_MOVES = 60  # per activity
MOST_FIRST_PLACEMENTS = 2_000_000
WHEN_IDLE = 1e-6
P = dict(p=0.45, a=0.35, t=0.1, n=0.1, p2=0)


def auto(run: Run) -> None:
    """Search, bounds and proof side by side, each using what the others find."""
    frontier, annealers = _warm_start(run)
    if _has_schedule(run):
        parts = [
            Part("The proof", Proof(frontier).step, P["p"]),
            Part("The search", annealers[0].step, P["a"]),
            Part("The relaxation", Tree(frontier).step, P["t"]),
            Part("The neighbourhood search", Neighbourhoods(frontier).step, P["n"]),
            Part("The proof", Proof(frontier, 1).step, P["p2"]),
            *(Part("The search", annealer.step, WHEN_IDLE, 0.001) for annealer in annealers[1:]),
        ]
        share_workers(run, [p for p in parts if p.share])
        frontier.refresh()


def exact(run: Run) -> None:
    """CP-SAT on all workers, from a short search."""
    frontier, _ = _warm_start(run)
    if _has_schedule(run):
        frontier.refresh()
        solver = CpSat(frontier, run.workers, math.inf)
        if not (run.budget.spent or solver.can_help):
            run.notices.append("CP-SAT's model is too large for the time limit. Use the method 'auto'.")
        share_workers(run, [Part("CP-SAT", solver.step, 1)])


def search(run: Run) -> None:
    """One annealing chain per worker."""
    frontier, annealers = _warm_start(run)
    frontier.refresh()
    share_workers(
        run, [Part("The search", annealer.step, 1) for annealer in annealers], lambda: run.infeasible
    )


def _warm_start(run: Run) -> tuple[Frontier, list[Annealer]]:
    """A first bound, and a short search from the better of file order and the order of urgency."""
    problem = run.problem
    run.offer(problem.early_starts)
    frontier, layout = Frontier(run), lay_out(problem)
    annealers = [Annealer(run, layout, number) for number in range(run.workers)]
    if not run.infeasible:
        size, urgent = problem.network.size, frontier.windows.copy()
        urgent.last[size:] = urgent.first[size:]
        follow_links(frontier.graph.links, urgent)
        moves = min(FIRST_MOVES * size, MOST_FIRST_PLACEMENTS // size)
        for starts in (problem.early_starts, urgent.last[:size]):
            annealers[0].resume(starts)
            annealers[0].burst(moves // 2)
    return frontier, annealers


def _has_schedule(run: Run) -> bool:
    """Where hard windows defeated the short search, CP-SAT decides."""
    if run.best is None and not run.infeasible:
        with surviving(run, "CP-SAT"):
            from milepay.models.infeasibility import decide

            decide(run, math.inf)
    return run.best is not None
