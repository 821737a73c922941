"""One chain of the search under a credit limit: it also sets the penalty for passing the limit."""

import math

import numpy as np

from milepay.heuristics.annealing.annealer import Annealer
from milepay.heuristics.annealing.funding import Funding, Weights, anneal_with_funding
from milepay.heuristics.annealing.params import FUNDING
from milepay.heuristics.decoding.layout import Layout
from milepay.runtime.run import Run


class FundedAnnealer(Annealer):
    """Until the run has a schedule, it lowers the excess funding and all but ignores the NPV.

    From then on the penalty for an excess adapts, so that the chain is within the limit for some of the
    time. Good schedules lie at the limit, and the way between them often leads outside it.
    """

    def __init__(self, run: Run, layout: Layout, number: int = 0) -> None:
        super().__init__(run, layout, number)
        problem, size = run.problem, run.problem.network.size
        checkpoints = len(problem.cash.fixed)
        self._move_seconds += FUNDING.seconds_per_checkpoint * checkpoints
        self._funding = Funding(
            table=problem.cash,
            limit=problem.most_funding,
            flows=np.zeros((3, checkpoints)),
            leanest=np.zeros(size, np.int64),
            least_peak=np.full(1, math.inf),
            starts=np.zeros((2, size), np.int64),
            orders=np.zeros((2, size), np.int64),
            is_sorted=np.zeros(2, np.int64),
        )
        self._first_temperature += problem.tolerance  # so that there is one where time is worth nothing
        typical_amount = (problem.cash.turnover or 1.0) / size
        self._first_penalty = self._first_temperature / (FUNDING.first_excess * typical_amount)
        self._penalty = self._first_penalty

    def _make_moves(self, moves: int, progress: float, temperature: float, penalty: float) -> None:
        run, funding = self.run, self._funding
        if has_schedule := run.best is not None:
            weights = Weights(temperature, 1.0, penalty, self._penalty, funding.limit)
        else:
            # The aim rises towards the least peak so far, so that the end of a cycle works on the peak alone.
            excess = run.least_peak - funding.limit if run.leanest is not None else 0.0
            aim = funding.limit + FUNDING.last_aim * min(progress, 1.0) * excess
            weights = Weights(temperature, FUNDING.npv_weight, penalty, self._first_penalty, aim)
        within = anneal_with_funding(
            self.layout, run.problem.values, self._move_data, self.chain, funding, moves, weights
        )
        if has_schedule:
            self._penalty *= FUNDING.penalty_step ** (FUNDING.share_within - within)
            growth = np.clip(self._penalty / self._first_penalty, *FUNDING.penalty_range)
            self._penalty = self._first_penalty * growth
        elif funding.least_peak[0] < run.least_peak:
            run.offer(funding.leanest)


def new_annealer(run: Run, layout: Layout, number: int = 0) -> Annealer:
    """The kind of chain that the run's problem needs."""
    return (Annealer if run.problem.credit_limit is None else FundedAnnealer)(run, layout, number)
