"""CP-SAT as a part of the portfolio. OR-Tools is slow to load, so it is imported at the first step."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

from milepay.models.domains import Domains
from milepay.models.graph import Windows
from milepay.models.redundant import Resources, with_redundant
from milepay.runtime.run import Run


class CpSatStepParams(NamedTuple):
    """When CP-SAT is called, and for how long. Seconds are those of the budget."""

    first_seconds: float = 1.0  # for its first step
    growth: int = 3  # each step starts afresh, and gets this many times as long as the last
    # Building and loading the model takes about 0.1 ms and 5 kB for each Boolean.
    always_booleans: int = 500  # a model this small is always built
    booleans_per_second: int = 3_000  # a larger one needs a second of budget for this many
    most_booleans: int = 120_000  # and may not exceed this
    checkpoints_per_boolean: int = 20  # with modes, so many terms of a credit limit take as long as a Boolean


PARAMS = CpSatStepParams()


def is_small_enough(run: Run, windows: Windows) -> bool:
    """Whether the model can be built in a small part of the time that is left.

    Each time in a window needs a Boolean if money or a calendar depends on it.
    """
    problem = run.problem
    has_booleans = problem.network.working_time is not None or not problem.is_makespan
    booleans = int(windows.is_open.sum()) + windows.size * has_booleans
    if problem.has_choice and problem.credit_limit is not None:
        booleans *= 1 + len(problem.modes.cash.fixed) // PARAMS.checkpoints_per_boolean
    affordable = max(PARAMS.always_booleans, PARAMS.booleans_per_second * run.budget.left)
    return booleans <= min(affordable, PARAMS.most_booleans)


class CpSat:
    """Asks what the run needs next: any schedule, one within the credit limit, or a better one.

    Each step starts afresh, with more time, and ends early if ``until`` holds.
    """

    def __init__(
        self,
        domains: Domains,
        workers: int = 1,
        allowed: float = PARAMS.first_seconds,
        until: Callable[[], bool] = lambda: False,
    ) -> None:
        self.domains, self.run = domains, domains.run
        self._workers, self._allowed, self._until = workers, allowed, until

    def step(self) -> bool:
        run = self.run
        ask = self._for_any if run.best is None else self._for_better
        has_more = (self._for_less_funding if run.is_short_of_credit else ask)()
        self._allowed *= PARAMS.growth
        return has_more

    def _for_any(self) -> bool:
        if self.domains.graph.calendars and not is_small_enough(self.run, self.domains.windows):
            return False
        from milepay.models.cpsat.driver import INFEASIBLE, solve
        from milepay.models.cpsat.model import Model

        model = Model(self.domains.graph, self.domains.windows)
        if solve(model, self.run, self._allowed, workers=self._workers, until=self._until) == INFEASIBLE:
            self.run.certify(-math.inf)
        return not self.run.infeasible

    def _for_less_funding(self) -> bool:
        run, graph = self.run, self.domains.graph
        graph.narrow(windows := graph.useful_windows())  # the domains hold only within the limit
        if not is_small_enough(run, windows):
            return False
        from milepay.models.cpsat.driver import OPTIMAL, solve
        from milepay.models.cpsat.model import Model

        def certify(too_little: float) -> None:
            if too_little >= run.problem.most_funding:
                run.certify_funding(too_little)

        model = Model.of_funding(graph, windows, run.incumbent())
        status = solve(model, run, self._allowed, workers=self._workers, on_bound=certify, until=self._until)
        return status != OPTIMAL or run.best is not None

    def _for_better(self) -> bool:
        domains, run = self.domains, self.run
        domains.refresh()
        if run.budget.spent or not is_small_enough(run, domains.windows):
            return False
        from milepay.models.cpsat.driver import FEASIBLE, OPTIMAL, solve
        from milepay.models.cpsat.model import Model

        def certify(bound: float) -> None:
            domains.cross_check(bound, model.variables.windows)
            domains.certify(bound, by="CP-SAT")

        model = Model.of_npv(domains.graph, domains.windows, run.incumbent(), self._redundant)
        status = solve(model, run, self._allowed, workers=self._workers, on_bound=certify, until=self._until)
        if (
            status not in (OPTIMAL, FEASIBLE)
            and run.budget.spent
            and not run.proven
            and self._allowed == math.inf
        ):
            run.notices.append("CP-SAT ran out of time with nothing to add. The schedule is from the search.")
        return status != OPTIMAL

    @cached_property
    def _redundant(self) -> Resources | None:
        graph = self.domains.graph
        if graph.problem.has_choice:
            return None
        demand, available = with_redundant(graph)
        return Resources(demand[:, len(graph.available) :], available[len(graph.available) :])
