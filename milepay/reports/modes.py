"""The modes that a schedule chose, and what it spends of the non-renewable resources."""

from milepay.instances.data.fields import HUNDREDTHS
from milepay.instances.data.modes import consumed
from milepay.reports.content import Report
from milepay.reports.text.wording import Table


def mode_table(report: Report) -> Table:
    """Each activity that leaves its own mode, beside what its own would have taken and cost."""
    own, money = report.problem.own, report.money
    rows = [
        [
            activity.name or activity.id,
            activity.mode,
            str(report.durations[i]),
            str(own.network.duration[i]),
            money(activity.cost),
            money.signed(activity.cost - own.contract.costs[i]),
        ]
        for i, activity in enumerate(report.result.activities)
        if activity.mode is not None
    ]
    header = ["Activity", "Mode", "Duration", "Own duration", "Cost", "Change in cost"]
    columns = len(header) if own.contract.costs.any() or report.problem.contract.costs.any() else 4
    return Table(header[:columns], [row[:columns] for row in rows], words=2)


def totals_table(report: Report) -> Table:
    project = report.project
    rows = [
        [
            resource.name or resource.id,
            f"{sum(consumed(activity, resource.id) for activity in project.activities) / HUNDREDTHS:,.10g}",
            f"{resource.capacity:,.10g}",
        ]
        for resource in project.resources
        if not resource.renewable
    ]
    return Table(["Non-renewable resource", "Spent", "Available"], rows)
