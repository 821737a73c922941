"""The one evaluator: a schedule's cash flows, and the NPV that they add up to."""

import datetime
import math
from collections.abc import Sequence
from itertools import accumulate, groupby
from operator import itemgetter

import numpy as np

from milepay.instances.arrays import Ints
from milepay.instances.data.result import CashFlow
from milepay.instances.money.contract import Contract


def npv(contract: Contract, starts: Ints, finishes: Ints) -> float:
    """The net present value of a schedule."""
    present_values = (contract.present_values(cash) for cash, _ in contract.all_cash(starts, finishes))
    return math.fsum(
        [*np.concatenate(list(present_values)).tolist(), *contract.values_of_starts(starts).values()]
    )


def cash_flows(contract: Contract, starts: Ints, finishes: Ints) -> list[CashFlow]:
    """Every amount that moves under a schedule, in order of time."""
    flows = []
    for cash, sources in contract.all_cash(starts, finishes):
        periods, days = cash.moments
        dates = [None] * len(periods) if days is None else days.tolist()
        values = contract.present_values(cash)
        rows = zip(periods.tolist(), dates, cash.amounts.tolist(), values.tolist(), strict=True)
        for number, (period, date, amount, value) in enumerate(rows):
            if amount:
                source = sources[number] if sources else None
                fields = {"period": period, "date": date, "kind": cash.kind, "source": source}
                flows.append(CashFlow.parse(fields | {"amount": amount, "present_value": value}))
    for i, value in contract.values_of_starts(starts).items():
        days = contract.timeline.starting(starts[i : i + 1]).days
        fields = {
            "period": int(starts[i]),
            "date": None if days is None else days.item(),
            "source": contract.ids[i],
        }
        flows.append(CashFlow.parse(fields | {"kind": "start value", "amount": 0, "present_value": value}))
    return sorted(flows, key=lambda flow: (flow.date or flow.period, flow.period))


def balances(flows: Sequence[CashFlow]) -> list[tuple[int | datetime.date, float]]:
    """The undiscounted cash in hand after each period, or each day, in which money moves."""
    net = {at: sum(f.amount for f in group) for at, group in groupby(flows, lambda f: f.date or f.period)}
    return list(zip(net, accumulate(net.values()), strict=True))


def cash_before(flows: Sequence[CashFlow], status: int | datetime.date) -> float:
    """The cash in hand as the status date begins."""
    return math.fsum(flow.amount for flow in flows if (flow.date or flow.period) < status)  # type: ignore[operator]


def lowest_balance(
    flows: Sequence[CashFlow], status: int | datetime.date | None = None
) -> tuple[int | datetime.date, float]:
    """When the cash in hand is lowest from the status date on, and how low. Past cash opens it."""
    if status is None:
        return min([(0, 0.0), *balances(flows)], key=itemgetter(1))
    ahead = (balance for balance in balances(flows) if balance[0] >= status)  # type: ignore[operator]
    return min([(status, cash_before(flows, status)), *ahead], key=itemgetter(1))


def peak_funding(flows: Sequence[CashFlow], status: int | datetime.date | None = None) -> float:
    """The most that the contractor is ever out of pocket, from the status date on."""
    return max(0.0, -lowest_balance(flows, status)[1])
