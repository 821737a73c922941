"""Lazy clause generation as parts of the portfolio. A step may raise ``Unsuited``."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from milepay.instances.arrays import Ints
from milepay.models.bounds.stage_bound import StageBound
from milepay.models.domains import Domains
from milepay.models.lcg.feasibility import FeasibilitySearch
from milepay.models.lcg.losses import Unsuited
from milepay.models.lcg.prover import Prover
from milepay.runtime.run import Run


def new_prover(domains: Domains) -> Prover:
    return _builder(domains)()


def _builder(domains: Domains) -> Callable[[], Prover]:
    assert isinstance(domains.quick_bound, StageBound)
    stages = domains.quick_bound.nodes_by_stage(domains.incumbent_times)
    return partial(Prover, domains.graph, domains.windows, stages, domains.run.cutoff, domains.run.budget)


def advance(domains: Domains, prover: Prover, phase: Ints | None = None) -> None:
    """Let a prover search for a moment, and offer the schedule that it finds."""
    found = prover.search(domains.windows, domains.run.cutoff, phase)
    if found is None:
        return
    if not domains.run.problem.keeps_limit(found):
        raise Unsuited  # it slipped through between the rows of the credit limit, and would be found again
    domains.run.offer(found)


class Twins:
    """Makes provers on the same domains that pass their short nogoods to each other."""

    def __init__(self, domains: Domains) -> None:
        self._domains, self._lock = domains, threading.Lock()
        self._build: Callable[[], Prover] | None = None
        self._provers: list[Prover] = []

    def new(self) -> Prover:
        with self._lock:
            if self._build is None:
                self._domains.refresh()
                self._build = _builder(self._domains)
            prover = self._build()
            prover.twins = self._provers.copy()
            for twin in self._provers:
                twin.twins = [*twin.twins, prover]
            self._provers.append(prover)
            return prover


class Proof:
    """Looks for a better schedule in the domains, until it has proven that there is none.

    It tries each node's most valuable time first, or if it ``follows_best`` that of the best schedule.
    """

    def __init__(self, domains: Domains, twins: Twins | None = None, *, follows_best: bool = False) -> None:
        self.domains, self._twins, self._follows_best = domains, twins or Twins(domains), follows_best
        self._prover: Prover | None = None

    def step(self) -> bool:
        domains = self.domains
        self._prover = prover = self._prover or self._twins.new()
        advance(domains, prover, domains.incumbent_times if self._follows_best else None)
        domains.certify(prover.bound, prover.windows, by="learning search")
        return not prover.exhausted


class FirstSchedule:
    """Looks for any schedule, leaving a credit limit aside, or proves that there is none."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._search: FeasibilitySearch | None = None

    def step(self) -> bool:
        run = self._run
        self._search = search = self._search or FeasibilitySearch(
            replace(run.problem, credit_limit=None), run.budget
        )
        is_open = search.step()
        if search.infeasible:
            run.certify(-math.inf)
        elif search.schedule is not None:
            run.offer(search.schedule)
        return is_open


class LessFunding:
    """Looks for a schedule within the credit limit.

    Once that is ruled out, it asks for one that needs less than the leanest, again and again.
    """

    def __init__(self, run: Run) -> None:
        self._run, self._descends = run, run.infeasible
        self._search: FeasibilitySearch | None = None

    def step(self) -> bool:
        run, problem, descends = self._run, self._run.problem, self._descends
        self._search = search = self._search or FeasibilitySearch(problem, run.budget)
        allowed = run.least_peak - 0.9 * problem.tolerance if descends else problem.most_funding
        search.allow_funding(allowed)
        search.step(run.leanest)
        if search.infeasible:
            run.certify_funding(allowed)
        elif search.schedule is not None:
            run.offer(search.schedule)
            if problem.funding(search.schedule).peak > allowed + 0.5 * problem.tolerance * descends:
                raise Unsuited  # it slipped through between the rows, and would be found again
        return not search.infeasible
