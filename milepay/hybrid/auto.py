"""The methods ``auto``, ``exact`` and ``search``: which parts of the portfolio run, and for how long."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from milepay.heuristics.keeping_float import keep_float
from milepay.hybrid import cp_sat
from milepay.hybrid.cp_sat import CpSat, is_small_enough
from milepay.hybrid.deciding import has_schedule
from milepay.hybrid.fixed_modes import solve_fixed
from milepay.hybrid.params import PARAMS, Share
from milepay.hybrid.portfolio import Portfolio
from milepay.instances.compiled.problem import Problem
from milepay.runtime.run import Run
from milepay.runtime.workers import Part, share_workers

OWN_MODES = "This method keeps each activity in its own mode. The method 'auto' also chooses the modes."


def _method(work: Callable[[Portfolio], None]) -> Callable[[Run], None]:
    """What our methods share: the first bound before their work, and a tidy schedule after it."""

    def method(run: Run) -> None:
        problem, portfolio = run.problem, Portfolio(run)
        if not problem.has_choice:
            work(portfolio)
        elif not (run.infeasible or run.proven):
            if len(problem.useful_modes) > problem.network.size:
                work(portfolio)
            else:
                solved = solve_fixed(run, problem.in_choice(problem.useful_modes), method)
                run.certify(solved.bound, solved.bound_by)
        if problem.has_choice:
            from milepay.heuristics.annealing.modes.own_modes import prefer_own_modes

            prefer_own_modes(run)
        keep_float(run)

    return method


@_method
def auto(portfolio: Portfolio) -> None:
    """Search, bounds and proof side by side, each using what the others find."""
    if portfolio.run.problem.has_choice:
        _choose_modes(portfolio)
    elif has_schedule(portfolio, learns_clauses=True):
        share_workers(portfolio.run, list(_parts(portfolio)))
    if portfolio.run.best is not None:
        portfolio.domains.refresh(anyway=True)


@_method
def exact(portfolio: Portfolio) -> None:
    """CP-SAT on all workers, from a short search and in the domains that our bounds leave."""
    run, domains = portfolio.run, portfolio.domains
    if not has_schedule(portfolio, learns_clauses=False):
        return
    domains.refresh()
    _bound_modes(portfolio)
    if domains.windows.size > PARAMS.least_before_exact:
        seconds = PARAMS.most_before_exact * run.problem.network.size
        until = run.budget.used + min(PARAMS.bounds_before_exact * run.budget.left, seconds)
        parts = [portfolio.part("Lagrangian bound"), portfolio.part("probed relaxation")]
        share_workers(run, parts, lambda: run.budget.used >= until)
    if not (run.budget.spent or is_small_enough(run, domains.windows)):
        run.notices.append("CP-SAT's model is too large for the time limit. Use the method 'auto'.")
    share_workers(run, [Part("CP-SAT", CpSat(domains, run.workers, math.inf).step)])


@_method
def search(portfolio: Portfolio) -> None:
    """One annealing chain per worker, and on a large project one decomposition as well."""
    run = portfolio.run
    portfolio.warm_up()
    if not run.infeasible:
        portfolio.domains.refresh()
        _bound_modes(portfolio, searches := _on_each_worker(portfolio, "search"))
        parts = searches + _on_each_worker(portfolio, "decomposition")
        share_workers(run, parts, lambda: run.infeasible or run.needs_wider_horizon)


def in_own_modes(method: Callable[[Run], None], run: Run) -> None:
    """Run a method that does not support modes. The bound still holds for all of them."""
    run.notices += [OWN_MODES, *(f"In those modes there is no schedule. {o}" for o in run.problem.overdrafts)]
    if not run.problem.overdrafts:
        solve_fixed(run, run.problem, method)
    portfolio = Portfolio(run, offers_warm_starts=False)
    if not run.infeasible:
        _bound_modes(portfolio)


def _parts(portfolio: Portfolio) -> Iterator[Part]:
    """The proof gets most of the time once the domains are narrow, and the search until then."""
    run, domains = portfolio.run, portfolio.domains
    found_at: dict[float, float] = {}  # by NPV, on the budget's clock

    def weight(share: Share) -> float:
        stood = run.budget.used - found_at.setdefault(run.npv, run.budget.used)
        if domains.windows.size > PARAMS.narrow_domains:
            return share.wide
        return share.settled if stood > PARAMS.settling * domains.graph.activities**2 else share.narrow

    def part(name: str, share: Share, number: int = 0, delay: float = 0.0) -> Part:
        made = portfolio.part(
            name, partial(weight, share), number, CpSat(domains) if name == "proof" else None
        )
        made.turn = delay
        return made

    yield part("proof", PARAMS.proof)
    yield part("search", PARAMS.search)
    yield part("relaxation", PARAMS.relaxation)
    yield part("Lagrangian bound", PARAMS.lagrangian, delay=PARAMS.large_parts_delay)
    for number in range(run.workers):
        yield part("decomposition", PARAMS.decomposition, number, PARAMS.large_parts_delay)
    if run.workers > 1:
        yield part(
            "second proof",
            PARAMS.second_proof if run.workers > 2 else Share(0, 0, PARAMS.second_proof.settled),
        )
    for number in range(1, run.workers):
        yield part("search", PARAMS.further_searches if number > 1 else PARAMS.second_search, number)


def _choose_modes(portfolio: Portfolio) -> None:
    """The search and CP-SAT side by side, between turns of ``auto`` with the modes fixed."""
    run, whole = portfolio.run, portfolio.run.budget.left
    proven: list[object] = []  # the choices of modes whose best schedule is known

    def polish(problem: Problem, share: float) -> None:
        is_worth_it = not (problem.is_makespan or problem.overdrafts or run.budget.spent)
        if is_worth_it and solve_fixed(run, problem, auto, share * whole).proven:
            proven.append(problem.chosen_modes)

    def is_time_to_polish() -> bool:
        is_late = run.budget.left <= PARAMS.last_polish * whole and not run.problem.is_makespan
        return is_late and run.best_problem.chosen_modes not in proven

    polish(run.problem, PARAMS.own_modes)
    portfolio.warm_up()
    _bound_modes(portfolio, searches := _on_each_worker(portfolio, "search"))
    if (suggestion := portfolio.mixture.suggestion) is not None:
        polish(run.problem.in_choice(suggestion), PARAMS.suggested_modes)
    if run.best is None and not has_schedule(portfolio, learns_clauses=True):
        return
    share = PARAMS.cp_sat_of_large if run.problem.network.size > PARAMS.large else PARAMS.cp_sat
    solver = CpSat(portfolio.domains, 1, min(cp_sat.PARAMS.first_seconds, PARAMS.first_proof * whole))
    share_workers(
        run, [*searches, portfolio.part("proof", lambda: share, otherwise=solver)], is_time_to_polish
    )
    while not run.budget.spent and is_time_to_polish():
        polish(run.best_problem, math.inf)
        share_workers(run, searches, is_time_to_polish)


def _on_each_worker(portfolio: Portfolio, name: str) -> list[Part]:
    return [portfolio.part(name, number=number) for number in range(portfolio.run.workers)]


def _bound_modes(portfolio: Portfolio, searches: Sequence[Part] = ()) -> None:
    """Work on the bound on modes until it is done or has had its time. Any other workers search meanwhile."""
    run = portfolio.run
    if run.problem.has_choice:
        bound, until = portfolio.part("bound on modes"), (1 - PARAMS.bound_on_modes) * run.budget.left
        share_workers(
            run, [bound, *searches[: run.workers - 1]], lambda: bound.is_done or run.budget.left <= until
        )
