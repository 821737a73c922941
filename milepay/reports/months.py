"""The cash of a schedule by month, as a commercial manager reads it."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from milepay.instances import phrases
from milepay.instances.data.delays import months_later, months_of
from milepay.instances.data.project import Project
from milepay.instances.data.result import CashFlow, Result
from milepay.instances.money.evaluation import balances
from milepay.reports.content import Report
from milepay.reports.text.summary import aligned, shortened
from milepay.reports.text.wording import Table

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


class Row(NamedTuple):
    """A month by its first day, or without a calendar by its last period."""

    when: When
    ours: Month
    baseline: Month | None


def by_month(report: Report) -> list[Row]:
    """Each month in which money is earned or moves. There are none without a calendar or an interval."""
    project = report.project
    if not (project.calendar or project.terms.interval):
        return []
    plans = [report.result, *filter(None, [report.baseline])]
    changes = [_changes(project, plan) for plan in plans]
    months = sorted({month for of_plan in changes for month in of_plan})
    ours, *others = (list(_carried(project, *pair, months)) for pair in zip(plans, changes, strict=True))
    return [Row(month, ours[n], others[0][n] if others else None) for n, month in enumerate(months)]


def month_table(report: Report) -> Table:
    """The months from the status date on, with all those before it as one row."""
    rows, project = by_month(report), report.project
    names = [month_name(row.when) for row in rows]
    if report.status is not None:
        past = sum(row.when < _month_of(project, report.status) for row in rows)  # type: ignore[operator]
        if past > 1:
            rows[:past], names[:past] = [_merged(rows[:past])], ["Earlier"]
    columns = {
        "Work valued": [row.ours.work_valued for row in rows],
        "Cash in": [row.ours.cash_in for row in rows],
        "Cash out": [row.ours.cash_out for row in rows],
        "Retention held": [row.ours.retention_held for row in rows],
        "Balance": [row.ours.balance for row in rows],
        "Lowest": [row.ours.lowest_balance for row in rows],
    }
    if not project.terms.retention:
        del columns["Retention held"]
    if report.baseline:
        columns["Baseline balance"] = [row.baseline.balance for row in rows if row.baseline]
        columns["Baseline lowest"] = [row.baseline.lowest_balance for row in rows if row.baseline]
    texts = (list(map(report.money, column)) for column in columns.values())
    return Table(["Month", *columns], list(zip(names, *texts, strict=True)))


def months_text(report: Report) -> str:
    """The table for a terminal. It is empty unless the contract runs on account or within a limit."""
    if report.result.starts is None or not _runs_on_account(report):
        return ""
    header, rows, _ = month_table(report)
    # Two lines of header keep the table within the width of a terminal.
    upper, _, lower = zip(*(name.rpartition(" ") for name in header), strict=True)
    lines = aligned([upper, lower, *rows], right=set(range(1, len(header))))
    return "\n".join(["", *shortened(lines), ""]) if rows else ""


def month_name(month: When) -> str:
    if isinstance(month, int):
        return f"to period {month:,}"
    return f"{phrases.MONTHS[month.month - 1]} {month.year}"


def _runs_on_account(report: Report) -> bool:
    terms = report.project.terms
    if terms.payment_model in ("monthly", "valuation") or terms.credit_limit is not None:
        return True
    return any(rule.monthly or rule.delay for rule in report.problem.contract.cost_rules)


def _month_of(project: Project, when: When) -> When:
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
            return _month_of(project, day)
        return _month_of(project, flow.date - datetime.timedelta(delay) if flow.date else flow.period - delay)

    changes: dict[When, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for flow in plan.cash_flows:
        if flow.kind == "start value":  # it is no cash
            continue
        paid = changes[_month_of(project, flow.date or flow.period)]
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
        daily[month := _month_of(project, when)].append(cash)
        if when == month if project.calendar else _month_of(project, when - 1) != month:  # type: ignore[operator]
            opens_with_cash.add(month)
    held = balance = 0.0
    for month in months:
        change = changes[month]
        # The balance brought forward stands until the first day on which money moves.
        ends = daily[month] if month in opens_with_cash else [balance, *daily[month]]
        held, balance = held + change["retention_held"], ends[-1]
        yield Month(change["work_valued"], change["cash_in"], change["cash_out"], held, balance, min(ends))


def _merged(rows: list[Row]) -> Row:
    def merged(months: list[Month]) -> Month:
        valued, cash_in, cash_out, *_, lowest = zip(*months, strict=True)
        sums = {"work_valued": sum(valued), "cash_in": sum(cash_in), "cash_out": sum(cash_out)}
        return months[-1]._replace(**sums, lowest_balance=min(lowest))

    theirs = [row.baseline for row in rows if row.baseline]
    return Row(rows[-1].when, merged([row.ours for row in rows]), merged(theirs) if theirs else None)
