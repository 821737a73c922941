"""The peak funding of many scenarios at once. The kernel is compiled only when it is first needed."""

import numpy as np

from milepay.instances.arrays import Floats, Groups, Ints
from milepay.instances.compiled.problem import Problem
from milepay.instances.money.cash_table import CashTable, tabulate_cash
from milepay.instances.money.values import running_events
from milepay.proactive.risk.objectives import valued_by
from milepay.proactive.risk.results import FundingRisk
from milepay.runtime.cash import add_activity, add_event
from milepay.runtime.jit import kernel


class PeakFunding:
    """Peaks as the evaluator defines them, for runs of any length. A project needs no credit limit."""

    def __init__(self, problem: Problem) -> None:
        self._contract = valued_by(problem, "F1").contract  # overhead is paid, whatever the objective counts
        milestones = map(self._contract.members.group, range(len(self._contract.milestones)))
        events = [*milestones, np.arange(problem.network.size), *running_events(self._contract)]
        self._members = Groups.of([members.tolist() for members in events])
        self._table = self._tabulated(problem.horizon)

    def of(self, starts: Ints, finishes: Ints) -> Floats:
        """The peak funding in each row of the times, which are scenario × activity."""
        if (end := int(finishes.max())) >= self._table.paid_at.shape[1]:
            self._table = self._tabulated(2 * end)
        reached = self._members.largest(finishes)
        event = len(self._contract.milestones)  # the project's finish
        for running in self._contract.running:
            event += 1 + (running.leader is not None)
            if running.leader is not None:
                reached[:, event] = starts[:, running.leader]
        peaks = np.empty(len(starts))
        starts, finishes, reached = map(np.ascontiguousarray, (starts, finishes, reached))
        _peaks(self._table, starts, finishes, reached, np.empty_like(self._table.fixed), peaks)
        return peaks

    def _tabulated(self, horizon: int) -> CashTable:
        earliest = np.zeros(len(self._members.first) - 1, np.int64)
        return tabulate_cash(self._contract, horizon, earliest, self._contract.paying_rules)


def funding_risk(problem: Problem, starts: Ints, peaks: Floats) -> FundingRisk | None:
    """The spread of some scenarios' peaks, beside the plan's own and the credit limit, if there is one."""
    if problem.credit_limit is None:
        return None
    p10, p50, p90 = np.quantile(peaks, [0.1, 0.5, 0.9]).tolist()
    return FundingRisk(
        credit_limit=problem.credit_limit,
        chance_over_limit=float((peaks > problem.most_funding).mean()),
        planned=PeakFunding(problem).of(starts[None], problem.network.finish(starts)[None]).item(),
        mean=float(peaks.mean()),
        p10=p10,
        p50=p50,
        p90=p90,
        worst=float(peaks.max()),
    )


@kernel
def _peaks(
    table: CashTable, starts: Ints, finishes: Ints, reached: Ints, flow: Floats, peaks: Floats
) -> None:
    for scenario in range(len(peaks)):
        for checkpoint in range(len(flow)):
            flow[checkpoint] = table.fixed[checkpoint]
        for i in range(starts.shape[1]):
            add_activity(table, i, starts[scenario, i], finishes[scenario, i], 1.0, flow)
        for event in range(reached.shape[1]):
            add_event(table, event, reached[scenario, event], flow)
        funded = peak = 0.0
        for amount in flow:
            funded -= amount
            peak = max(peak, funded)
        peaks[scenario] = peak
