"""The cash of a schedule by trade or supplier, and by month."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from milepay.instances.data.parts import Activity
from milepay.instances.money.contract import Contract
from milepay.instances.money.months import When, month_of
from milepay.reports.content import Report
from milepay.reports.months import by_month

TRADE = re.compile(r"(?i)trade|supplier|vendor|contractor|responsib|\bresp\b|\bcsi\b|discipline|package")
MOST_TRADES = 200  # the smaller ones are added up
UNASSIGNED = "Other work"
REST_OUT = "Running costs, overhead, damages and the ledger"
REST_IN = "Advance, releases, variations and all else"


class Split(NamedTuple):
    """What the work is grouped by, and the cash out and in of each group by month. Each adds up to all."""

    basis: str
    months: list[When]
    cash_out: dict[str, list[float]]
    cash_in: dict[str, list[float]]


def by_trade(report: Report) -> Split | None:
    """None if there are no months, or nothing to split by."""
    rows, (basis, trades) = by_month(report), _trades(report)
    groups = _groups(report, trades)
    if not rows or len(groups) < 2:
        return None
    months = [row.when for row in rows]
    paid: dict[str, list[float]] = {}
    received: dict[str, list[float]] = {}
    for name, members in groups.items():
        cash_out, cash_in = _cash(report, members)
        paid[name], received[name] = ([sums[month] for month in months] for sums in (cash_out, cash_in))
    paid[REST_OUT] = _rest([row.ours.cash_out for row in rows], paid)
    received[REST_IN] = _rest([row.ours.cash_in for row in rows], received)
    paid, received = (
        {name: amounts for name, amounts in part.items() if any(map(report.money.shows, amounts))}
        for part in (paid, received)
    )
    return Split(basis, months, paid, received if received.keys() - {REST_IN} else {})


def _rest(totals: list[float], parts: dict[str, list[float]]) -> list[float]:
    return (np.array(totals) - np.sum(list(parts.values()), axis=0)).tolist()


def _trades(report: Report) -> tuple[str, list[str]]:
    """Each activity's trade: by a code that says so, or else by its resources, or else by its WBS branch."""
    activities = report.project.activities
    if types := Counter(kind for activity in activities for kind in activity.codes if TRADE.search(kind)):
        [(kind, _)] = types.most_common(1)
        return kind, [activity.codes.get(kind, UNASSIGNED) for activity in activities]
    if 2 * sum(abs(a.total_cost) for a in activities if a.demand) > sum(
        abs(a.total_cost) for a in activities
    ):
        names = {resource.id: resource.name or resource.id for resource in report.project.resources}
        return "Resources", [
            " + ".join(sorted(map(names.__getitem__, a.demand))) or UNASSIGNED for a in activities
        ]
    trades = [UNASSIGNED] * len(activities)
    for branch in report.branches:
        for i in branch.members:
            trades[i] = f"{branch.code} {branch.name}".strip() if branch.name != branch.code else branch.code
    return "WBS" if report.branches else "Supplier", trades


def _groups(report: Report, trades: list[str]) -> dict[str, list[tuple[int, Activity]]]:
    """The parts of activities under each name, the largest first."""
    groups: dict[str, list[tuple[int, Activity]]] = defaultdict(list)
    earned = report.problem.contract.earned.tolist()
    for i, activity in enumerate(report.project.activities):
        for name, part in _parts(activity.model_copy(update={"value": earned[i]}), trades[i]):
            if part.total_cost or part.value or part.is_tracked:
                groups[name].append((i, part))
    ranked = sorted(groups, key=lambda name: -sum(abs(a.total_cost) or a.value or 0 for _, a in groups[name]))
    kept = {name: groups[name] for name in ranked[:MOST_TRADES]}
    for name in ranked[MOST_TRADES:]:
        kept.setdefault(UNASSIGNED, []).extend(groups[name])
    return kept


def _parts(activity: Activity, trade: str) -> Iterator[tuple[str, Activity]]:
    """A named expense has a supplier of its own, unless an actual cost covers the activity as a whole."""
    named = [] if activity.is_tracked else [expense for expense in activity.expenses if expense.name]
    yield trade, activity.model_copy(update={"expenses": [e for e in activity.expenses if e not in named]})
    for expense in named:
        yield expense.name, activity.model_copy(update={"cost": 0, "value": 0, "expenses": [expense]})


def _cash(report: Report, members: list[tuple[int, Activity]]) -> tuple[dict[When, float], dict[When, float]]:
    """What the evaluator pays and receives by month, for a project of these parts alone."""
    project, problem, numbers = report.project, report.problem, [i for i, _ in members]
    alone: dict[str, object] = {"activities": [part for _, part in members], "ledger": None}
    alone |= dict.fromkeys(("milestones", "running_costs", "variations"), ())
    contract = Contract(project.model_copy(update=alone), problem.contract.timeline)
    starts, finishes = report.starts[numbers], problem.network.finish(report.starts)[numbers]
    cash_out: dict[When, float] = defaultdict(float)
    cash_in: dict[When, float] = defaultdict(float)
    for cash, _ in contract.all_cash(starts, finishes):
        if cash.kind in ("cost", "payment", "retention", "advance repaid"):
            times = cash.moments.periods if cash.moments.days is None else cash.moments.days
            for when, amount in zip(times.tolist(), cash.amounts.tolist(), strict=True):
                if cash.kind == "cost" and amount < 0:
                    cash_out[month_of(project, when)] -= amount
                else:
                    cash_in[month_of(project, when)] += amount
    return cash_out, cash_in
