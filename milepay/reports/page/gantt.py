"""The page's Gantt chart: where each mark lies, in percent of the time axis."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from rich.cells import cell_len

from milepay.instances.outcome import Stage
from milepay.instances.phrases import MONTHS
from milepay.reports.branches import Branch
from milepay.reports.columns import HEADER, cells
from milepay.reports.content import Report, Times
from milepay.reports.page.charts import Easel
from milepay.reports.page.details import activity_details, branch_details, stage_details
from milepay.reports.plots import gantt as gantt_plot
from milepay.reports.text import wording

MOST_TICKS = 800
MOST_ROWS_PRINTED = 500
PIXELS_PER_LETTER = 8
A_MONDAY = np.datetime64("1970-01-05")


class Scale(NamedTuple):
    """Ticks (place, label) that show while the axis is from ``least`` to ``most`` pixels wide."""

    ticks: list[tuple[float, str]]
    least: int
    most: int


class Axis:
    def __init__(self, span: Times) -> None:
        room = int((span[1] - span[0]).astype(int)) // 30 + 1  # for the last marks
        self.first, self.last = span[0], span[1] + room
        self.length = int((self.last - self.first).astype(int))

    def place(self, times: ArrayLike) -> Any:
        return np.round(100 * (times - self.first).astype(float) / self.length, 3).tolist()

    def scales(self) -> list[Scale]:
        """From coarse to fine. The style sheet picks one by the width, so zoom and print need no script."""
        sets = self._dates() if self.first.dtype.kind == "M" else self._periods()
        usable = []
        for step, times, words in sets:
            if len(times) and self.length <= step * MOST_TICKS:
                ticks = list(zip(self.place(times), words, strict=True))
                pixels = PIXELS_PER_LETTER * max(5, *(len(label) for _, label in ticks))
                usable.append((ticks, round(pixels * self.length / step)))
        bounds = [0, *(least for _, least in usable[1:]), 10**6]
        return [Scale(ticks, bounds[k], bounds[k + 1]) for k, (ticks, _) in enumerate(usable)]

    def _periods(self) -> Iterator[tuple[float, Times, Iterator[str]]]:
        for step in (factor * 10**power for power in range(6, -1, -1) for factor in (5, 2, 1)):
            times = np.arange(-(-self.first // step) * step, self.last, step)
            yield step, times, (f"{time:,}" for time in times)

    def _dates(self) -> Iterator[tuple[float, Times, Iterator[str]]]:
        days = np.arange(self.first, self.last)
        months = days.astype("M8[M]")
        for step in (600, 240, 120, 60, 24, 12, 6, 3, 2, 1):
            times = days[(days == months) & ((months.astype(int) + 12 * 1970) % step == 0)]
            yield (
                30.4 * step,
                times,
                (f"{MONTHS[d.month - 1]} {d.year}" if step < 12 else str(d.year) for d in times.tolist()),
            )
        for step in (14, 7, 2, 1):
            times = days[(days - A_MONDAY).astype(int) % step == 0]
            yield step, times, (f"{d.day} {MONTHS[d.month - 1]} ’{d.year % 100:02}" for d in times.tolist())


def gantt(report: Report, easel: Easel) -> dict[str, Any]:
    axis, activities = Axis(report.span), report.project.activities
    bars = list(zip(*map(axis.place, report.bars(report.result)), strict=True))
    behind = (
        list(zip(*map(axis.place, report.bars(report.baseline)), strict=True)) if report.baseline else None
    )
    number = {activity.id: i for i, activity in enumerate(activities)}
    scales, texts = axis.scales(), [cells(report, i) for i in range(len(activities))]
    groups = Groups(report, axis, bars, [activity_details(report, i, number) for i in range(len(activities))])
    is_long = len(gantt_plot.rows_of(report)) > gantt_plot.MOST_NAMED_ROWS
    names = [*(row.name for row in texts), *(stage.name for stage in report.stages)]
    old = report.baseline or report.result
    return {
        "scales": scales,
        "header": HEADER,
        "cells": texts,
        "bars": bars,
        "behind": behind,
        "done": _done(report, axis),
        "pauses": _pauses(report, axis),
        "moved": [a.start != b.start for a, b in zip(report.result.activities, old.activities, strict=True)],
        "moves": report.move_numbers,
        "status": None if report.status_line is None else axis.place(report.status_line),
        "groupings": groups.groupings(),
        "overview": is_long and easel.wide(partial(gantt_plot.overview, report=report), height=3.6),
        "longest_name": max(cell_len(name) for name in names),
        "longest_id": max(cell_len(row.id) for row in texts) * any(row.id != row.name for row in texts),
        "long": len(activities) > MOST_ROWS_PRINTED,
        "data": {
            "widest": 2 * scales[-1].least,
            "details": groups.details,
            "predecessors": [[number[link.id] for link in activity.after] for activity in activities],
        },
    }


class Groups(NamedTuple):
    """Makes the rows of stages and branches. Each is numbered on from the activities, as are its details."""

    report: Report
    axis: Axis
    bars: list[tuple[float, float]]
    details: list[dict[str, str]]

    def groupings(self) -> list[dict[str, Any]]:
        """The one to open with comes first."""
        report = self.report
        by_stage = {"choice": ("stage", "Stages"), "tree": list(map(self._stage, report.stages))}
        if not report.branches:
            return [by_stage]
        payments = [stage._replace(activities=[]) for stage in report.stages if stage.milestone]
        tree = [*map(self._branch, report.branches), *map(self._stage, payments)]
        by_wbs = {"choice": ("wbs", "WBS"), "tree": tree}
        return [by_wbs, by_stage] if report.is_by_wbs else [by_stage, by_wbs]

    def _stage(self, stage: Stage) -> dict[str, Any]:
        report, milestone = self.report, stage.milestone
        due = report.due(milestone) if milestone else None
        return self._group(stage, stage.activities, stage_details(report, stage)) | {
            "milestone": milestone,
            "reached": milestone and self.axis.place(report.closing(milestone.reached)),
            "due": None if due is None else self.axis.place(due),
            "lateness": wording.lateness(milestone) if milestone else "",
        }

    def _branch(self, branch: Branch) -> dict[str, Any]:
        members = branch.members
        group = self._group(branch, members, branch_details(self.report, branch))
        return group | {"groups": list(map(self._branch, branch.branches))}

    def _group(self, group: Stage | Branch, members: list[int], details: dict[str, str]) -> dict[str, Any]:
        own = [self.bars[i] for i in members]
        self.details.append(details)
        return {
            "number": len(self.details) - 1,
            "cells": cells(self.report, group),
            "bar": own and (min(start for start, _ in own), max(end for _, end in own)),
            "activities": group.activities,
            "groups": [],
            "milestone": None,
        }


def _pauses(report: Report, axis: Axis) -> dict[int, list[tuple[float, float]]]:
    activities, starts, ends = report.pauses
    pauses: dict[int, list[tuple[float, float]]] = {}
    for i, start, end in zip(activities, axis.place(starts), axis.place(ends), strict=True):
        pauses.setdefault(i, []).append((start, end))
    return pauses


def _done(report: Report, axis: Axis) -> dict[int, tuple[float, float]]:
    """The part that is done, of each activity that has started."""
    starts, ends = map(axis.place, report.done_bars())
    return {i: (starts[i], ends[i]) for i in np.flatnonzero(report.problem.actuals.started).tolist()}
