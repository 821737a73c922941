"""Money that goes with an activity's work: when it arises, when it is billed and when it is paid."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Floats, Ints, ints
from milepay.instances.data.parts import Accrual, Activity, Expense, Parts
from milepay.instances.data.timeline import Moments, Timeline


class Rule(NamedTuple):
    """How an amount is paid. All the amounts under one rule share its tables."""

    accrual: Accrual = "start"
    monthly: bool = False
    delay: int = 0
    interval: int | None = None  # the periods that stand for a month
    closing_day: int | None = None  # of a calendar month; by default its last

    def paid_for_days(self, timeline: Timeline, days: Ints) -> Moments:
        """When what arises on each of these working days is paid."""
        if self.monthly and self.interval:
            return self.paid_for_finishes(timeline, days + 1, 0)
        return self._paid(timeline, timeline.starting(days))

    def paid_for_finishes(self, timeline: Timeline, finishes: Ints, not_before: int | Ints) -> Moments:
        """When what arises as work finishes is paid."""
        if self.monthly and self.interval:
            finishes = np.maximum(-(-finishes // self.interval), 1) * self.interval
        return self._paid(timeline, timeline.finishing(finishes, not_before))

    def _paid(self, timeline: Timeline, arising: Moments) -> Moments:
        by_calendar = self.monthly and not self.interval
        billed = timeline.month_end(arising, self.closing_day) if by_calendar else arising
        return timeline.delayed(billed, self.delay)


class Charges(NamedTuple):
    """The costs, or the income, under one rule. No activity is listed twice."""

    rule: Rule
    activities: Ints
    amounts: Floats


def costs_by_rule(project: Parts) -> list[Charges]:
    """Every cost and expense of a project."""
    amounts: dict[Rule, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for i, activity in enumerate(project.activities):
        if activity.cost:
            amounts[cost_rule(project, activity)][i] += activity.cost
        for expense in activity.expenses:
            if expense.amount:
                amounts[cost_rule(project, activity, expense)][i] += expense.amount
    return [Charges(rule, ints(of), np.array([*of.values()])) for rule, of in amounts.items()]


def cost_rule(project: Parts, *holders: Activity | Expense) -> Rule:
    """The rule of the terms, as changed by an activity and then by one of its expenses."""
    terms = project.terms
    accrual, billing, delay = terms.accrual, terms.cost_billing, terms.cost_delay
    for holder in holders:
        accrual, billing = holder.accrual or accrual, holder.cost_billing or billing
        delay = delay if holder.cost_delay is None else holder.cost_delay
    monthly = billing == "monthly"
    return Rule(accrual, monthly, delay, terms.interval if monthly and not project.calendar else None)


def income_rule(project: Parts) -> Rule:
    """How an activity's value is paid, under the payment models that pay by activity."""
    terms = project.terms
    if terms.payment_model == "valuation":
        interval = None if project.calendar else terms.interval
        return Rule("spread", True, terms.payment_delay, interval, terms.valuation_day)
    monthly = terms.payment_model == "monthly"
    return Rule("finish", monthly, terms.payment_delay, terms.interval, terms.valuation_day)


def by_day(amounts: Floats, starts: Ints, finishes: Ints) -> tuple[Ints, Floats]:
    """Spread each amount over its working days. Return the days with any work, and the sum on each."""
    if not len(amounts):
        return starts, amounts
    first, rates = starts.min(), amounts / (finishes - starts)
    ends = np.concatenate([starts, finishes]) - first
    at_work = np.bincount(ends, np.repeat([1, -1], len(starts))).cumsum() > 0
    sums = np.bincount(ends, np.concatenate([rates, -rates])).cumsum()
    return first + np.flatnonzero(at_work), sums[at_work]


def by_bill(amounts: Floats, moments: Moments) -> tuple[Floats, Moments]:
    """Add up the amounts that are paid together.

    A day can carry two periods, that of its work and that of a finish on its evening. A rate per period
    discounts them differently, so they stay apart.
    """
    periods, days = moments
    keys = periods if days is None else days.astype(np.int64) * (1 << 32) + periods
    _, first, bill = np.unique(keys, return_index=True, return_inverse=True)
    sums = np.bincount(bill, amounts).astype(np.float64)
    return sums, Moments(periods[first], None if days is None else days[first])
