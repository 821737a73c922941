"""Each activity's own costs and income, with when they are paid under two plans.

A result's cash flows cannot tell this, as they add up valuations, spread costs and monthly bills.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Flags, Floats, Ints, ints
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.timeline import Moments
from milepay.instances.money.charges import Charges
from milepay.instances.money.spending import Curves


class ShiftedCash(NamedTuple):
    """A row for each amount that the new plan pays on another day; what is spread has one a working day."""

    activity: Ints
    amount: Floats
    old_day: Ints
    new_day: Ints
    change: Floats  # of the amount's present value
    is_monthly: Flags

    def of(self, activities: list[int]) -> "ShiftedCash":
        return self.where(np.isin(self.activity, activities))

    def where(self, chosen: Flags) -> "ShiftedCash":
        return ShiftedCash._make(column[chosen] for column in self)

    @property
    def total(self) -> float:
        return float(self.amount.sum())

    def passing(self, day: int) -> float:
        """How much was paid before this day, and no longer is."""
        return float(self.amount[(self.old_day < day) & (day <= self.new_day)].sum())


def shifted_cash(
    problem: Problem, all_charges: Iterable[Charges | Curves], old: Ints, new: Ints
) -> ShiftedCash:
    none = np.zeros(0, np.int64)
    empty = ShiftedCash(none, np.zeros(0), none, none, np.zeros(0), none > 0)
    parts = [_shifted(problem, charges, old, new) for charges in all_charges]
    return ShiftedCash._make(map(np.concatenate, zip(empty, *parts, strict=True)))


def _shifted(problem: Problem, charges: Charges | Curves, old: Ints, new: Ints) -> ShiftedCash:
    contract, rule, duration = problem.contract, charges.rule, problem.network.duration
    if isinstance(charges, Curves):
        daily = {i: amounts for i, amounts in charges.amounts.items() if old[i] != new[i]}
        moved, shares, amount = (
            ints(daily),
            ints(map(len, daily.values())),
            np.concatenate([[], *daily.values()]),
        )
    else:
        is_moved = (old != new)[charges.activities]
        moved = charges.activities[is_moved]
        shares = np.maximum(duration[moved], 1) if rule.accrual == "spread" else np.ones_like(moved)
        amount = np.repeat(charges.amounts[is_moved] / shares, shares)
    activity = np.repeat(moved, shares)
    day_of_work = np.arange(len(activity)) - np.repeat(shares.cumsum() - shares, shares)
    is_at_finish = contract.is_instant[activity] | (rule.accrual == "finish")

    def paid(starts: Ints) -> Moments:
        finishes = problem.network.finish(starts)[activity]
        not_before = contract.first_date(
            contract.actuals.calendar[activity], contract.not_before[activity], finishes
        )
        at_finish = rule.paid_for_finishes(contract.timeline, finishes, not_before)
        days = problem.network.finish(starts[activity], activity, day_of_work + 1) - 1
        return at_finish.where(is_at_finish, rule.paid_for_days(contract.timeline, days))

    before, after = paid(old), paid(new)
    change = amount * (contract.timeline.factors(after) - contract.timeline.factors(before))
    old_day, new_day = before.numbers, after.numbers
    rows = ShiftedCash(activity, amount, old_day, new_day, change, np.full(len(activity), rule.monthly))
    return ShiftedCash._make(column[old_day != new_day] for column in rows)
