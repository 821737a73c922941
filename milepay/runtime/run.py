"""What the parts of one solve share: the problem, the budget, the best schedule and the bound."""

import math
import threading
from collections.abc import Callable

import numpy as np

from milepay.instances.arrays import Ints
from milepay.instances.compiled.dominance import IMPOSSIBLE
from milepay.instances.compiled.feasibility import is_feasible, is_feasible_in_time
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.result import Progress, ProverName
from milepay.runtime.budget import Budget

# Rounding may leave a bound below the NPV by this share of the tolerance, or by this many units in the
# last place of the NPV, whichever is more.
ROUNDING, ULPS = 0.01, 64
TABLE_PRECISION = 1e-11  # relative, for an NPV that dwarfs the price and so the tolerance
SAME_VALUE = 1e-6  # two NPVs that differ by this share of the tolerance differ by rounding alone


class Run:
    """Methods ``offer`` schedules and ``certify`` bounds here, from any thread.

    ``start`` is the caller's own schedule, if there is one. A proof stops the budget.

    Until a schedule keeps the credit limit, the ``leanest`` is the one that passes it by least.

    A schedule that is worth more than the bound shows a defect, and so does one that the value tables and
    the evaluator disagree on. The run then says so in a notice, and has no bound from there on: it cannot
    tell which part was wrong, so it trusts none of them.
    """

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        *,
        seed: int = 0,
        workers: int = 1,
        start: Ints | None = None,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> None:
        self.problem = problem
        self.budget = budget
        self.seed = seed
        self.workers = workers
        self.start = start
        self.best: Ints | None = None
        self.best_problem = self.leanest_problem = problem  # each in the modes of its schedule
        self.npv = -math.inf
        self.bound = math.inf
        self.bound_by: ProverName = "stage bound"
        self.bound_refuted = False
        self.leanest: Ints | None = None
        self.least_peak = math.inf
        self._too_little = -math.inf  # an amount of funding that every schedule is proven to pass
        self.widen_at = math.inf  # on the budget's clock; see ``needs_wider_horizon``
        self.conflict: list[str] = []  # why there is no schedule, once that is the verdict
        self.notices: list[str] = []
        self.history: list[Progress] = []
        self.lock = threading.RLock()
        self._on_progress = on_progress

    @property
    def proven(self) -> bool:
        with self.lock:
            return self.best is not None and self.bound - self.npv <= self.problem.tolerance

    @property
    def infeasible(self) -> bool:
        return self.best is None and self.bound == -math.inf

    @property
    def is_short_of_credit(self) -> bool:
        """Whether there are schedules, but so far none within the credit limit."""
        return self.best is None and self.leanest is not None

    @property
    def needs_wider_horizon(self) -> bool:
        """Whether a method should give this horizon up, as it has long looked for a way within the limit."""
        return self.is_short_of_credit and self.budget.used >= self.widen_at

    @property
    def least_peak_proven(self) -> bool:
        """Whether an infeasible run is proven to have no schedule that needs less than the leanest."""
        too_little = max(self._too_little, self.problem.most_funding)
        return self.infeasible and self.least_peak - too_little <= self.problem.tolerance

    @property
    def cutoff(self) -> float:
        """The NPV up to which schedules can be set aside, if a proof is to stay within tolerance."""
        return self.npv + 0.9 * self.problem.tolerance

    def offer(self, starts: Ints, in_modes: Problem | None = None) -> bool:
        """Keep a schedule if it is feasible and the best so far, and say whether it was kept.

        A schedule in other modes than the run's problem comes with its own, from ``Problem.in_modes``.
        """
        problem = in_modes or self.problem
        if not (is_feasible_in_time(problem, starts) and self._is_funded(problem, starts)):
            return False
        value = problem.npv(starts)
        self._check_tables(problem, starts, value)
        with self.lock:
            if value <= self.npv:
                return False
            self.best, self.best_problem, self.npv = starts.copy(), problem, value
            self._record()
        return True

    def offer_choice(self, choice: Ints, starts: Ints) -> bool:
        """``offer``, given the number of each activity's mode."""
        return self.offer(starts, self.problem.in_choice(choice))

    def incumbent(self) -> tuple[Ints, Ints]:
        """The useful modes and the starts of the best schedule, or else of the leanest, or else a guess."""
        own = self.problem
        with self.lock:
            problem, starts = self.best_problem, self.best
            if self.is_short_of_credit:
                problem, starts = self.leanest_problem, self.leanest
        choice = own.stand_ins[own.choice_of(problem)]
        if (is_impossible := choice == IMPOSSIBLE).any():
            first_useful = own.useful_modes[np.searchsorted(own.useful_modes, own.modes.first[:-1])]
            choice = np.where(is_impossible, first_useful, choice)
        return choice, problem.warm_starts[0] if starts is None else starts

    def prefer(self, starts: Ints, in_modes: Problem | None = None) -> bool:
        """Keep a schedule in place of the best if it is feasible, worth as much, and as well proven."""
        problem = in_modes or self.best_problem
        if not is_feasible(problem, starts):
            return False
        value = problem.npv(starts)
        with self.lock:
            rounding = max(SAME_VALUE * self.problem.tolerance, ULPS * math.ulp(self.npv))
            if value < self.npv - rounding or (self.proven and self.bound - value > self.problem.tolerance):
                return False
            self.best, self.best_problem = starts.copy(), problem
            if value > self.npv + rounding:
                self.npv = value
                self._record()
        return True

    def certify(self, bound: float, by: ProverName = "stage bound") -> None:
        """Record that no schedule is worth more than ``bound``; minus infinity if there is none."""
        if self.problem.is_makespan and math.isfinite(bound):  # a makespan is a whole number
            bound = float(math.floor(bound + self.problem.tolerance))
        with self.lock:
            if bound < self.bound and not self.bound_refuted:
                if not self.proven:
                    self.bound_by = by
                self.bound = bound
                self._record()

    def certify_funding(self, too_little: float) -> None:
        """Record that every schedule needs more funding than this."""
        with self.lock:
            self._too_little = max(self._too_little, too_little)
            if too_little >= self.problem.most_funding:
                self.certify(-math.inf)

    def restart(self, problem: Problem) -> None:
        """Begin again on a problem with a wider horizon, after this one proved to have no schedule."""
        with self.lock:
            self.problem, self.bound, self.notices, self.history = problem, math.inf, [], []
            self._too_little, self.widen_at = -math.inf, math.inf

    def _is_funded(self, problem: Problem, starts: Ints) -> bool:
        """Whether a schedule keeps the credit limit. If not, it may be the leanest."""
        if self.problem.credit_limit is None:
            return True
        peak = problem.funding(starts).peak
        with self.lock:
            if problem.most_funding < peak < self.least_peak:
                self.leanest, self.leanest_problem, self.least_peak = starts.copy(), problem, peak
        return peak <= problem.most_funding

    def _check_bound(self) -> None:
        """Lift a bound that is below the best schedule by rounding alone, and drop one that is lower."""
        if self.bound >= self.npv:
            return
        if self.npv - self.bound <= max(ROUNDING * self.problem.tolerance, ULPS * math.ulp(self.npv)):
            self.bound = self.npv
            return
        self.void_proof(f"A schedule worth {self.npv:.12g} contradicts the bound {self.bound:.12g}.")

    def _check_tables(self, problem: Problem, starts: Ints, value: float) -> None:
        """Every bound and proof reads the value tables, so they must give the evaluator's NPV."""
        tabled = self.problem.modes.npv(self.problem.choice_of(problem), starts)
        if not math.isclose(tabled, value, rel_tol=TABLE_PRECISION, abs_tol=ROUNDING * problem.tolerance):
            self.void_proof(f"A schedule worth {value:.12g} is worth {tabled:.12g} in the solvers' tables.")

    def void_proof(self, defect: str) -> None:
        """Give up the bound for good, and say why."""
        with self.lock:
            if not self.bound_refuted:
                self.notices.append(
                    f"{defect} This is a defect in milepay: please report it. "
                    "The schedule is checked and stands, but has no bound and no proof."
                )
            self.bound, self.bound_refuted = math.inf, True
            self.history = [progress.replace(bound=None) for progress in self.history]

    def _record(self) -> None:
        self._check_bound()
        progress = Progress(
            seconds=self.budget.seconds,
            npv=None if self.best is None else self.npv,
            bound=self.bound if math.isfinite(self.bound) else None,
            schedules=self.budget.schedules.made,
        )
        self.history.append(progress)
        if self.proven:
            self.budget.stop()
        if self._on_progress:
            self._on_progress(progress)
