"""Where the first search finds no schedule: is there one, and if credit is short, how much would do?"""

from collections.abc import Callable

from milepay.hybrid.cp_sat import CpSat
from milepay.hybrid.params import PARAMS
from milepay.hybrid.portfolio import Portfolio
from milepay.runtime.run import Run
from milepay.runtime.workers import Part, share_workers


def has_schedule(portfolio: Portfolio, *, learns_clauses: bool) -> bool:
    """Search briefly. If that finds no schedule, go on while the provers decide whether there is one.

    They ask first without a credit limit, so that it is known which of the two is in the way.
    """
    run = portfolio.run
    portfolio.warm_up()
    if run.best is None and run.leanest is None and not run.infeasible:
        cp_sat = Part("CP-SAT", CpSat(portfolio.domains, max(1, run.workers - 1)).step)
        parts = [cp_sat, portfolio.part("search")]
        if learns_clauses and portfolio.supports("proof of feasibility"):
            # A step of CP-SAT holds its worker for long, and clause learning often needs far less.
            cp_sat.turn = min(PARAMS.head_start, PARAMS.most_head_start * run.budget.left)
            parts.insert(0, portfolio.part("proof of feasibility"))
        share_workers(run, parts, lambda: run.best is not None or run.leanest is not None or run.infeasible)
    if run.is_short_of_credit:
        bounds = [portfolio.part("plain relaxation", lambda: PARAMS.relaxation_of_funding)] * learns_clauses
        _lower_funding(
            portfolio,
            learns_clauses,
            bounds,
            lambda: run.best is not None or run.infeasible or run.needs_wider_horizon,
        )
    return run.best is not None


def find_least_limit(run: Run, *, learns_clauses: bool) -> None:
    """Lower the peak of the leanest schedule until it is proven the least. The run must be infeasible."""
    _lower_funding(
        Portfolio(run, offers_warm_starts=False), learns_clauses, [], lambda: run.least_peak_proven
    )


def _lower_funding(
    portfolio: Portfolio, learns_clauses: bool, bounds: list[Part], until: Callable[[], bool]
) -> None:
    cp_sat = CpSat(portfolio.domains, max(1, portfolio.run.workers - 1), until=until)
    proof = (
        portfolio.part("proof of funding", otherwise=cp_sat)
        if learns_clauses
        else Part("CP-SAT", cp_sat.step)
    )
    share_workers(portfolio.run, [proof, portfolio.search_from_leanest(), *bounds], until)
