"""The schedule as rows of real dates and numbers, and the CSV file of them."""

import csv
from pathlib import Path
from typing import Any

from milepay.formats.cells import csv_cell
from milepay.reports.content import Report

Rows = list[dict[str, Any]]


def activity_rows(report: Report) -> Rows:
    """One row per activity in file order, without the columns that would be empty."""
    stage_of = {i: stage.name for stage in report.stages if stage.milestone for i in stage.activities}
    rows = []
    for i, (given, activity) in enumerate(
        zip(report.project.activities, report.result.activities, strict=True)
    ):
        old = report.baseline.activities[i] if report.baseline else None
        rows.append(
            {
                "id": activity.id,
                "name": activity.name or None,
                "wbs": given.wbs or None,
                "stage": stage_of.get(i),
                "start_date": activity.start_date,
                "finish_date": activity.finish_date,
                "start": activity.start,
                "finish": activity.finish,
                "duration": report.durations[i],
                "calendar": report.calendars.name(given.calendar),
                "mode": activity.mode,
                "progress": report.progress[i] or None,
                "cost": activity.cost,
                "baseline_start_date": old and old.start_date,
                "baseline_start": old and old.start,
                "moved": report.moved(i),
                "total_float": report.floats[i],
            }
        )
    return without_empty_columns(rows)


def without_empty_columns(rows: Rows) -> Rows:
    filled = {name for row in rows for name, value in row.items() if value not in (None, "")}
    return [{name: value for name, value in row.items() if name in filled} for row in rows]


def write_csv(path: Path, report: Report) -> None:
    write_rows(path, activity_rows(report))


def write_rows(path: Path, rows: Rows) -> None:
    # Without the byte-order mark, Excel reads the file in the local code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(rows[0])
        writer.writerows(map(csv_cell, row.values()) for row in rows)
