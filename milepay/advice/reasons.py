"""Why a move pays, in a sentence that can be read out in a meeting.

Each reason is a fact of the two plans on paper. The first that holds is given, the most specific first.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from milepay.advice.shifted_cash import shifted_cash
from milepay.instances.arrays import Ints
from milepay.instances.compiled.feasibility import timing_faults
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.result import CashFlow, Result
from milepay.instances.phrases import amount_text, moment, periods


class Reasons:
    def __init__(self, problem: Problem, before: Result, after: Result) -> None:
        self.problem, self.before, self.after = problem, before, after
        self.old, self.new = (problem.numbered(plan.starts or {}) for plan in (before, after))
        network = problem.network
        self.old_finish, self.new_finish = network.finish(self.old), network.finish(self.new)
        self.free = network.available(problem.horizon) - network.load(self.new, problem.horizon)
        self.scarce_demand = network.scarce(problem.horizon)[1]
        spending = problem.contract.spending
        charges = shifted_cash(problem, [*spending.charges, *spending.curves], self.old, self.new)
        self.costs, self.credits = charges.where(charges.amount >= 0), charges.where(charges.amount < 0)
        self.income = shifted_cash(problem, problem.contract.incomes, self.old, self.new)
        self.receipts = [*{_day(flow): flow for flow in after.cash_flows if flow.kind == "payment"}.items()]
        self.owners = {
            i: number
            for number in reversed(range(len(after.milestones)))
            for i in problem.contract.members.group(number).tolist()
        }

    def of(self, group: list[int]) -> str:
        """The reason for moving the first of these activities, which carries the others."""
        is_later = self.new[group[0]] > self.old[group[0]]
        return next(self._for_later(group) if is_later else self._for_earlier(group))

    def need(self, without: Ints, fits: bool) -> str:
        """Which constraint a move keeps, given the plan ``without`` it; empty if none.

        If that plan overloads a resource (not ``fits``), it shows nothing about this move alone.
        """
        problem = self.problem
        if not fits:
            return ""
        if fault := next(timing_faults(problem, without), None):
            return f"Keeps a constraint. Without this move: {fault}"
        if problem.keeps_limit(without):
            return ""
        peak = amount_text(problem.funding(without).peak)
        return f"Keeps the funding within the credit limit: without this move it peaks at {peak}."

    def _for_later(self, group: list[int]) -> Iterator[str]:
        freed = [f"Frees {crew} for {other}." for crew, other in islice(self._swaps(group[0]), 1)]
        if facts := [*freed, *islice(self._costs_put_off(group), 1)]:
            yield " ".join(facts)
        yield from self._better_starts(group)
        if self.problem.delay_costs[group[0]]:
            yield "A start that it is more likely to keep saves the cost of being delayed."
        network = self.problem.network
        for links, words in (
            (network.links, "Makes room for the later start of"),
            (network.back_links, "Stays within its maximal lag to"),
        ):
            into = links.select((links.after == group[0]) & (self.new > self.old)[links.before])
            for i in into.before[network.earliest_after(into, self.new[into.before]) > self.old[group[0]]]:
                yield f"{words} {self._name(int(i))}."
        if self.scarce_demand[group].any():
            yield "Lets more urgent work have its resources first when there are overruns."
        yield f"Is worth more {self._span(group[0])} later, under the contract's terms."

    def _for_earlier(self, group: list[int]) -> Iterator[str]:
        for i in group:
            if (number := self.owners.get(i)) is not None:
                old, new = self.before.milestones[number], self.after.milestones[number]
                if new.reached < old.reached and self.old_finish[i] > new.reached:
                    dates = f"from {moment(old.reached, old.date)} to {moment(new.reached, new.date)}"
                    yield f"Brings {new.name or new.id} forward {dates}."
        if (income := self.income.of(group).total) and self._own_gain(group) > 0:
            yield f"Gets work worth {round_amount(income)} into an earlier payment."
        if (credit := -self.credits.of(group).total) and self._own_gain(group) > 0:
            yield f"Brings in a credit of {round_amount(credit)} sooner."
        yield from self._better_starts(group)
        for crew, other in self._swaps(group[0]):
            yield f"Takes {crew} ahead of {other}, which can better wait."
        number = self.owners.get(group[-1])
        milestone = None if number is None else self.after.milestones[number]
        guarded = (milestone.name or milestone.id) if milestone else "the finish"
        buffer = f"{self._span(group[0])} in hand against overruns ahead of {guarded}"
        is_free = not self.problem.contract.costs[group].any()
        yield f"Costs nothing to do early, and puts {buffer}." if is_free else f"Puts {buffer}."

    def _better_starts(self, group: list[int]) -> Iterator[str]:
        old, new = (self.problem.contract.values_of_starts(plan) for plan in (self.old, self.new))
        if (gain := sum(new[i] - old[i] for i in group if i in new)) > self.problem.tolerance:
            yield f"Gains {round_amount(gain)} in start values."

    def _costs_put_off(self, group: list[int]) -> Iterator[str]:
        costs, income = self.costs.of(group), self.income.of(group)
        if not costs.total or self._own_gain(group) <= 0:
            return
        spenders = [i for i in group if i in costs.activity]
        whose = "" if spenders == group[:1] else ", counting the work it carries"
        delay = "to a later bill" if costs.is_monthly.all() else f"by {self._span(spenders[0])}"
        put_off = f"Puts off {round_amount(costs.total)} of cost {delay}{whose}."
        if income.total:
            yield f"{put_off} That outweighs the later payment for work worth {round_amount(income.total)}."
        if credit := -self.credits.of(group).total:
            yield f"{put_off} That outweighs the later credit of {round_amount(credit)}."
        if self.problem.contract.earned[group].any():
            yield f"{put_off} The client pays for the work no later."
        for day, paid in reversed(self.receipts):
            if (cost := costs.passing(day)) > costs.total / 2:
                when = f"{'on' if paid.date else 'in'} {moment(paid.period, paid.date)}"
                yield f"{round_amount(cost)} of cost now follows a payment {when}{whose}."
        yield put_off

    def _swaps(self, mover: int) -> Iterator[tuple[str, str]]:
        """Each scarce resource at which the activity traded places, and the other activity, by name."""
        network, is_later = self.problem.network, self.new[mover] > self.old[mover]
        others = np.flatnonzero(np.sign(self.new - self.old) == (-1 if is_later else 1))
        for resource in np.flatnonzero(network.demand[mover]).tolist():
            for other in others[network.demand[others, resource] > 0].tolist():
                taker, giver = (other, mover) if is_later else (mover, other)
                if self._took(taker, giver, resource):
                    crew = self.problem.project.resources[resource]
                    yield crew.name or crew.id, self._name(other)

    def _took(self, taker: int, giver: int, resource: int) -> bool:
        """Whether the taker now runs where the giver did, and leaves too little for it."""
        first = max(self.new[taker], self.old[giver])
        last = min(self.new_finish[taker], self.old_finish[giver], self.new[giver])
        network = self.problem.network
        short = first + np.flatnonzero(self.free[resource, first:last] < network.demand[giver, resource])
        return bool((network.first_start(short, giver) == short).any())

    def _own_gain(self, group: list[int]) -> float:
        """What the costs and the income of these activities gain on paper. Advance and retention stay."""
        terms = self.problem.contract.terms
        received = (1 - terms.advance - terms.retention) * self.income.of(group).change.sum()
        return float(received - self.costs.of(group).change.sum() - self.credits.of(group).change.sum())

    def _name(self, activity: int) -> str:
        """With its id, as plans repeat their names on every floor."""
        name, code = self.problem.project.activities[activity].name, self.problem.ids[activity]
        return f"'{name}' ({code})" if name not in ("", code) else f"'{code}'"

    def _span(self, activity: int) -> str:
        shift = abs(int(self.problem.network.days_between(self.old[activity], self.new[activity], activity)))
        return periods(shift, self.problem.project.calendar is not None)


def _day(flow: CashFlow) -> int:
    """As ``Moments.numbers`` counts."""
    return int(np.datetime64(flow.date, "D").astype(np.int64)) if flow.date else flow.period


def round_amount(amount: float) -> str:
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"
