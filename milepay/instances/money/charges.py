"""Money that goes with an activity's work: when it arises, when it is billed and when it is paid."""

from typing import Literal, NamedTuple

import numpy as np

from milepay.instances.arrays import Floats, Ints
from milepay.instances.data.parts import Accrual, Activity, Expense, Parts, RunningCost
from milepay.instances.data.result import Kind
from milepay.instances.data.timeline import Moments, Timeline


class Cash(NamedTuple):
    """Signed amounts of one kind, and when each is paid."""

    kind: Kind
    amounts: Floats
    moments: Moments

    def by_bill(self) -> "Cash":
        return Cash(self.kind, *by_bill(self.amounts, self.moments))


class Rule(NamedTuple):
    """How an amount is paid. All the amounts under one rule share its tables."""

    accrual: Accrual = "start"
    monthly: bool = False
    delay: int | str = 0
    interval: int | None = None  # the periods that stand for a month
    closing_day: int | None = None  # of a calendar month; by default its last
    lead: int | str = 0  # how long before the work it arises
    first_day: int = 0  # the working day before which no lead brings it

    def paid_for_days(self, timeline: Timeline, days: Ints) -> Moments:
        """When what arises on each of these working days is paid."""
        arising = self._led(timeline, timeline.starting(days))
        if timeline.has_status and (days < 0).any():
            arising = timeline.eve().where(days < 0, arising)
        if self.monthly and self.interval:
            return self._paid_by_interval(timeline, arising.periods + 1, 0)
        return self._paid(timeline, arising)

    def paid_for_finishes(self, timeline: Timeline, finishes: Ints, not_before: int | Ints) -> Moments:
        """When what arises as work finishes is paid."""
        arising = self._led(timeline, timeline.finishing(finishes, not_before))
        if self.monthly and self.interval:
            return self._paid_by_interval(timeline, arising.periods, not_before)
        return self._paid(timeline, arising)

    def _led(self, timeline: Timeline, moments: Moments) -> Moments:
        return timeline.ahead(moments, self.lead, self.first_day) if self.lead else moments

    def _paid_by_interval(self, timeline: Timeline, times: Ints, not_before: int | Ints) -> Moments:
        assert self.interval
        ends = np.maximum(-(-times // self.interval), 1) * self.interval
        return self._paid(timeline, timeline.finishing(ends, not_before))

    def _paid(self, timeline: Timeline, arising: Moments) -> Moments:
        by_calendar = self.monthly and not self.interval
        billed = timeline.month_end(arising, self.closing_day) if by_calendar else arising
        return timeline.delayed(billed, self.delay)


class Charges(NamedTuple):
    """The costs, or the income, under one rule. No activity is listed twice."""

    rule: Rule
    activities: Ints
    amounts: Floats
    kind: Literal["cost", "income", "variation"] = "cost"


def cost_rule(project: Parts, *holders: Activity | Expense | RunningCost) -> Rule:
    """The rule of the terms, as changed by an activity and then by one of its expenses."""
    terms, lead = project.terms, Rule().lead
    accrual, billing, delay = terms.accrual, terms.cost_billing, terms.cost_delay
    for holder in holders:
        accrual = "spread" if isinstance(holder, RunningCost) else holder.accrual or accrual
        billing = holder.cost_billing or billing
        delay = delay if holder.cost_delay is None else holder.cost_delay
        if isinstance(holder, Expense) and (holder.lead_time or holder.curve):
            accrual, lead = "spread" if holder.curve else "start", holder.lead_time
    monthly = billing == "monthly"
    return Rule(
        accrual, monthly, delay, terms.interval if monthly and not project.calendar else None, lead=lead
    )


def valuation_rule(project: Parts) -> Rule:
    """How what is earned day by day is paid: by the month, where the project has months."""
    terms = project.terms
    interval = None if project.calendar else terms.interval
    return Rule(
        "spread", bool(project.calendar or interval), terms.payment_delay, interval, terms.valuation_day
    )


def income_rule(project: Parts) -> Rule:
    """How an activity's value is paid, under the payment models that pay by activity."""
    terms = project.terms
    if terms.payment_model == "valuation":
        return valuation_rule(project)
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
