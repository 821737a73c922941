"""The cash flows of schedules, added up by month."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from milepay.instances.data.delays import months_later, months_of
from milepay.instances.data.project import Project
from milepay.instances.data.result import CashFlow, Result
from milepay.instances.money.evaluation import balances

When = int | datetime.date
OUTLAYS = ("cost", "overhead", "penalty")


class Month(NamedTuple):
    """``work_valued`` is gross, and counts when it is earned. The cash counts when it is paid."""

    work_valued: float = 0.0
    cash_in: float = 0.0
    cash_out: float = 0.0
    retention_held: float = 0.0
    balance: float = 0.0
    lowest_balance: float = 0.0


def side_by_side(plans: Sequence[tuple[Project, Result]]) -> dict[When, tuple[Month, ...]]:
    """Each month in which any of the plans earns or moves money, with the figures of each.

    A month goes by its first day, or by its last period. There are none without a calendar or an interval.
    """
    if not all(project.calendar or project.terms.interval for project, _ in plans):
        return {}
    changes = [_changes(*plan) for plan in plans]
    months = sorted({month for of_plan in changes for month in of_plan})
    carried = (_carried(*plan, of_plan, months) for plan, of_plan in zip(plans, changes, strict=True))
    return dict(zip(months, zip(*carried, strict=True), strict=True))


def month_of(project: Project, when: When) -> When:
    if isinstance(when, datetime.date):
        return when.replace(day=1)
    interval = project.terms.interval or 1
    return max(1, -(-when // interval)) * interval


def _changes(project: Project, plan: Result) -> dict[When, dict[str, float]]:
    """What each month adds to the work valued, the cash in and out, and the retention held."""
    own_delays = {m.id: m.payment_delay for m in project.milestones if m.payment_delay is not None}
    if project.terms.payment_model != "milestones":
        own_delays = {}

    def earned(flow: CashFlow) -> When:
        delay = own_delays.get(flow.source or "", project.terms.payment_delay)
        if isinstance(delay, str):
            [day] = months_later(np.array([flow.date], "M8[D]"), -months_of(delay)).tolist()
            return month_of(project, day)
        return month_of(project, flow.date - datetime.timedelta(delay) if flow.date else flow.period - delay)

    changes: dict[When, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for flow in plan.cash_flows:
        if flow.kind == "start value":  # it is no cash
            continue
        paid = changes[month_of(project, flow.date or flow.period)]
        if (flow.kind in OUTLAYS and flow.amount < 0) or flow.kind == "payable":
            paid["cash_out"] -= flow.amount
        else:
            paid["cash_in"] += flow.amount
        if flow.kind == "payment":
            changes[earned(flow)]["work_valued"] += flow.amount
        elif flow.kind == "retention":
            changes[earned(flow)]["retention_held"] -= flow.amount
        elif flow.kind == "release":
            paid["retention_held"] -= flow.amount
    return changes


def _carried(
    project: Project, plan: Result, changes: dict[When, dict[str, float]], months: list[When]
) -> Iterator[Month]:
    """The months with the retention and the balance carried forward."""
    daily: dict[When, list[float]] = defaultdict(list)
    opens_with_cash = set()
    for when, cash in balances(plan.cash_flows):
        daily[month := month_of(project, when)].append(cash)
        if when == month if project.calendar else month_of(project, when - 1) != month:  # type: ignore[operator]
            opens_with_cash.add(month)
    held = balance = 0.0
    for month in months:
        change = changes[month]
        # The balance brought forward stands until the first day on which money moves.
        ends = daily[month] if month in opens_with_cash else [balance, *daily[month]]
        held, balance = held + change["retention_held"], ends[-1]
        yield Month(change["work_valued"], change["cash_in"], change["cash_out"], held, balance, min(ends))
