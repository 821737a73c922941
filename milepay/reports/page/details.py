"""What the page says of the Gantt chart's row that is pointed at."""

from milepay.instances import phrases
from milepay.instances.data.parts import Link
from milepay.instances.errors import listing
from milepay.instances.outcome import Stage
from milepay.instances.phrases import moment
from milepay.reports.branches import Branch
from milepay.reports.content import Report
from milepay.reports.text import wording


def activity_details(report: Report, i: int, number: dict[str, int]) -> dict[str, str]:
    activities, activity = report.project.activities, report.result.activities[i]
    given, unit = activities[i], "working day" if report.project.calendar else "period"
    details = {
        "ID": activity.id,
        "WBS": given.wbs,
        "Start": moment(activity.start, activity.start_date),
        "Finish": moment(activity.finish, activity.finish_date),
        "Duration": phrases.count(report.durations[i], unit),
        "Calendar": report.calendars.name(given.calendar),
        "Mode": activity.mode or "",
        "Float": "" if (left := report.floats[i]) is None else phrases.count(left, unit),
        "Critical": "it drives critical work through a crew"
        if (left or 0) > 0 and report.critical[i]
        else "",
        "Progress": report.progress[i],
        "Credit" if activity.cost < 0 else "Cost": report.money(abs(activity.cost)) if activity.cost else "",
        "Needs": report.units(given.demand),
        "After": listing((_link(report, link, activities[number[link.id]].name) for link in given.after), 4),
    }
    if report.problem.actuals.in_progress[i]:
        remaining = report.calendars.days(i, report.problem.actuals.now, activity.finish)
        details["Progress"] += f", {phrases.count(remaining, unit)} left"
    if values := given.start_values:
        details["Start value"] = report.money(values[min(activity.start, len(values) - 1)])
    if moved := report.moved(i):
        shift = f"{phrases.count(abs(moved), unit)} {'later' if moved > 0 else 'earlier'}"
        details["Moved"] = f"{shift} than {report.baseline_name}"
    return {name: text for name, text in details.items() if text}


def _link(report: Report, link: Link, name: str) -> str:
    kind = f"{link.type}{link.lag:+}" if link.lag else link.type
    if link.max_lag is not None:
        kind += f", at most {link.max_lag:+}"
    if link.calendar and kind != link.type and report.calendars.are_several:
        kind += f", on the calendar {report.calendars.name(link.calendar)}"
    return (name or link.id) + ("" if kind == "FS" else f" ({kind})")


def stage_details(report: Report, stage: Stage) -> dict[str, str]:
    details = {"Activities": f"{len(stage.activities):,}"} if stage.activities else {}
    if stage.milestone:
        table = wording.milestone_table([stage.milestone], report.money)
        details |= dict(zip(table.header[1:], table.rows[0][1:], strict=True))
    return details


def branch_details(report: Report, branch: Branch) -> dict[str, str]:
    members = branch.members
    cost = sum(report.result.activities[i].cost for i in members)
    details = {
        "WBS": branch.code,
        "Activities": f"{len(members):,}",
        "Cost": report.money(cost) if cost else "",
    }
    return {name: text for name, text in details.items() if text}
