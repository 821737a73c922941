"""The money of each activity as items, which the tables of value and of cash are both made from.

An *item* is an amount that is paid under one rule. Its *row* says when one unit of it moves, for each
time that can set it off. The rows come from the contract's own functions, as the evaluator's cash does.
"""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Floats, Ints
from milepay.instances.data.working_time import EVERY_PERIOD
from milepay.instances.money.charges import Cash, Charges, Rule
from milepay.instances.money.contract import Contract

# The first two rows: DISCOUNT is for cash as a period starts, and RECEIPT for work that finishes then.
DISCOUNT, RECEIPT = range(2)
# How an item reads its row. SPREAD takes the mean of the activity's days from the status date on. Where
# there are no such days, it reads the next row at the finish.
AT_START, AT_FINISH, SPREAD = range(3)


class CashItems(NamedTuple):
    """The signed amounts of each activity, as activity × item. Amounts of 0 fill the shorter rows."""

    amount: Floats
    table: Ints  # the number of its row
    reading: Ints  # AT_START, AT_FINISH or SPREAD


class Row(NamedTuple):
    unit: list[Cash]  # what an amount of 1 brings at each time: itself, less what is taken off it
    spread_over: Ints | None = None  # for a spread item: whether its calendar works in each period, as 0 or 1


class Itemisation:
    """The ``items`` of a contract, their ``rows`` over some times, and what was spread over the ``past``."""

    def __init__(self, contract: Contract, times: Ints) -> None:
        self._contract, self._times = contract, times
        self._numbers: dict[tuple[Rule, str, str, int, int], int] = {}
        self.rows: list[Row] = []
        self.past: list[list[Cash]] = []
        self._row(Charges(Rule(), times[:0], np.zeros(0)), "start", contract.actuals.now)
        self._row(contract.income, "finish", contract.actuals.now)
        every, size = [*contract.charges, *contract.incomes], len(contract.costs)
        width = np.bincount(np.concatenate([charges.activities for charges in every])).max(initial=1)
        self.items = CashItems(np.zeros((size, width)), *np.zeros((2, size, width), np.int64))
        filled = np.zeros(size, np.int64)
        for charges in every:
            self._add(charges, (charges.activities, filled[charges.activities]))
            filled[charges.activities] += 1

    def _add(self, charges: Charges, places: tuple[Ints, Ints]) -> None:
        contract, accrual, (_, activities, amounts, kind) = self._contract, charges.rule.accrual, charges
        if accrual == "spread":
            sums, moments, amounts = contract.split_at_status(charges)
            self.past.append(list(contract.signed(charges, sums, moments)))
        self.items.amount[places] = -amounts if kind == "cost" else amounts
        self.items.reading[places] = {"start": AT_START, "finish": AT_FINISH, "spread": SPREAD}[accrual]
        dated_as = np.where(contract.is_instant[activities] & (accrual == "start"), "finish", accrual)
        calendar = contract.actuals.calendar[activities] * (
            contract.is_instant[activities] | (accrual == "spread")
        )
        datings = list(
            zip(dated_as.tolist(), contract.not_before[activities].tolist(), calendar.tolist(), strict=True)
        )
        numbers = {dating: self._row(charges, *dating) for dating in dict.fromkeys(datings)}
        self.items.table[places] = [numbers[dating] for dating in datings]

    def _row(self, charges: Charges, accrual: str, not_before: int, calendar: int = EVERY_PERIOD) -> int:
        """The row for ``charges`` that arise so, but not before the working day ``not_before``."""
        contract, rule, is_income = self._contract, charges.rule, charges.kind != "cost"
        key = (rule._replace(accrual="start"), charges.kind, accrual, not_before, calendar)
        if key not in self._numbers:
            self._numbers[key] = len(self.rows)
            at, time = np.maximum(self._times, not_before), contract.timeline.working_time
            ones = np.full(len(at), 1.0 if is_income else -1.0)  # a cost's sign is in its amount
            if accrual != "finish":
                works = np.ones_like(at) if time is None else time.works(len(at))[calendar].astype(np.int64)
                unit = list(contract.signed(charges, ones, rule.paid_for_days(contract.timeline, at)))
                self.rows.append(Row(unit, works if accrual == "spread" else None))
            if accrual != "start":
                moments = rule.paid_for_finishes(
                    contract.timeline, at, contract.first_date(calendar, not_before, at)
                )
                self.rows.append(Row(list(contract.signed(charges, ones, moments))))
        return self._numbers[key]
