"""The page's sections on cash."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from milepay.instances import phrases
from milepay.instances.data.result import CashFlow
from milepay.instances.money.evaluation import cash_before
from milepay.reports.content import Report
from milepay.reports.funding import funding_need
from milepay.reports.months import month_table
from milepay.reports.page.charts import Easel
from milepay.reports.plots import charts
from milepay.reports.text.wording import Table


def sections(report: Report, easel: Easel) -> dict[str, Any]:
    return {
        "funding": funding_need(report),
        "cash_chart": easel.wide(partial(charts.cash, report=report), height=3.3),
        "cash_note": _cash_note(report),
        "cash_table": _cash_table(report),
        "month_table": month_table(report),
    }


def _cash_note(report: Report) -> str:
    result, lead = report.result, "Receipts less outlays, not discounted. The"
    if result.cash_to_date is not None:
        lead += f" cash to date is {report.money(result.cash_to_date)}. From then on, the"
    if not result.peak_funding:
        return f"{lead} cash in hand never falls below zero."
    when = report.peak_funding_at
    at = f"in period {when:,}" if isinstance(when, int) else f"on {phrases.day(when)}"
    limit = report.project.terms.credit_limit
    against = "" if limit is None else f", against a credit limit of {report.money(limit)}"
    return f"{lead} funding need peaks at {report.money(result.peak_funding)} {at}{against}."


def _cash_table(report: Report) -> Table:
    kinds: dict[str, list[CashFlow]] = {}
    for flow in report.result.cash_flows:
        kind = "credit" if flow.kind == "cost" and flow.amount > 0 else flow.kind
        kinds.setdefault(kind.capitalize().replace("Release", "Retention released"), []).append(flow)

    def sums(flows: Sequence[CashFlow]) -> dict[str, float]:
        amount, value = sum(flow.amount for flow in flows), sum(flow.present_value for flow in flows)
        if report.status is None:
            return {"Amount": amount, "Present value": value}
        past = cash_before(flows, report.status)
        return {"Amount": amount, "To date": past, "To come": amount - past, "Present value": value}

    rows = sorted(
        ((name, sums(flows)) for name, flows in kinds.items()), key=lambda row: -abs(row[1]["Amount"])
    )
    rows.append(("Total", total := sums(report.result.cash_flows)))

    def texts(name: str, row: dict[str, float]) -> list[str]:
        *amounts, value = map(report.money, row.values())
        return [name, *([""] * len(amounts) if name == "Start value" else amounts), value]

    return Table(("Cash", *total), [texts(*row) for row in rows])
