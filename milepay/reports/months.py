"""The cash of a schedule by month, as a commercial manager reads it."""

from typing import NamedTuple

from milepay.instances import phrases
from milepay.instances.money.months import Month, When, month_of, side_by_side
from milepay.reports.content import Report
from milepay.reports.text.summary import aligned, shortened
from milepay.reports.text.wording import Table


class Row(NamedTuple):
    """A month by its first day, or without a calendar by its last period."""

    when: When
    ours: Month
    baseline: Month | None


def by_month(report: Report) -> list[Row]:
    """Each month in which money is earned or moves. There are none without a calendar or an interval."""
    old = report.versions and report.versions.old.problem
    plans = [(report.project, report.result)]
    plans += [(old.project if old else report.project, report.baseline)] if report.baseline else []
    return [Row(month, both[0], both[1] if both[1:] else None) for month, both in side_by_side(plans).items()]


def month_table(report: Report) -> Table:
    """The months from the status date on, with all those before it as one row."""
    rows, project = by_month(report), report.project
    names = [month_name(row.when) for row in rows]
    if report.status is not None:
        past = sum(row.when < month_of(project, report.status) for row in rows)  # type: ignore[operator]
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


def _merged(rows: list[Row]) -> Row:
    def merged(months: list[Month]) -> Month:
        valued, cash_in, cash_out, *_, lowest = zip(*months, strict=True)
        sums = {"work_valued": sum(valued), "cash_in": sum(cash_in), "cash_out": sum(cash_out)}
        return months[-1]._replace(**sums, lowest_balance=min(lowest))

    theirs = [row.baseline for row in rows if row.baseline]
    return Row(rows[-1].when, merged([row.ours for row in rows]), merged(theirs) if theirs else None)
