"""The page's section on what an import read from the planner's dates: waits, and open ends."""

from typing import NamedTuple

import numpy as np

from milepay.instances.data.findings import waits
from milepay.instances.phrases import count, moment
from milepay.reports.content import Report
from milepay.reports.text.wording import Table


class Finding(NamedTuple):
    title: str
    table: Table
    remedy: str


def findings(report: Report) -> list[Finding]:
    return [finding for finding in (_waits(report), _open_ends(report)) if finding.table.rows]


def _waits(report: Report) -> Finding:
    waiting, problem = set(waits(report.project)), report.problem
    earliest, is_instant = problem.network.earliest_start, problem.network.duration == 0
    dated_as = np.maximum(earliest - is_instant, problem.actuals.now)  # an instant ends the day before
    days = report.opening(dated_as).tolist() if report.project.calendar else [None] * len(earliest)
    rows = [
        (activity.id, activity.name, moment(int(earliest[i]), days[i]))
        for i, activity in enumerate(report.project.activities)
        if activity.id in waiting
    ]
    return Finding(
        f"{count(len(rows), 'activity waits', 'activities wait')} longer than links and crews require",
        Table(("ID", "Activity", "Earliest start"), rows, words=3),
        "None starts before the planner's date. If it waits for other work, add that link to the plan. "
        "If it need not wait, read the plan with --free waits.",
    )


def _open_ends(report: Report) -> Finding:
    names = {activity.id: activity.name for activity in report.project.activities}
    rows = [
        (link.id, names[link.id], activity.name or activity.id)
        for activity in report.project.activities
        for link in activity.after
        if link.tie
    ]
    return Finding(
        f"{count(len({row[0] for row in rows}), 'activity has', 'activities have')} no successor",
        Table(("ID", "Activity", "Tied to"), rows, words=3),
        "Each is tied to the end of its branch, so that it cannot drift past it. Give it its real successor "
        "in the plan. If it may come at any time, read the plan with --free open-ends.",
    )
