"""What a schedule leaves the contractor out of pocket: the evaluator's balances, as arrays for speed."""

from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Floats, Ints
from milepay.instances.money.cash_table import status_day
from milepay.instances.money.contract import Contract


class Funding(NamedTuple):
    """What is out of pocket as the status date begins, and then after each day on which money moves."""

    days: Ints
    amounts: Floats

    @property
    def peak(self) -> float:
        return max(0.0, float(self.amounts.max()))


def funding(contract: Contract, starts: Ints, finishes: Ints) -> Funding:
    parts = [cash for cash, _ in contract.all_cash(starts, finishes)]
    status = status_day(contract.timeline)
    days = np.concatenate([[status - 1], *(cash.moments.numbers for cash in parts)])
    days, day = np.unique(np.maximum(days, status - 1), return_inverse=True)
    amounts = np.concatenate([[0.0], *(cash.amounts for cash in parts)])
    return Funding(np.maximum(days, status), -np.bincount(day, amounts).cumsum())
