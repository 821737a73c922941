"""The Gantt chart in matplotlib, with or without the hand-overs of resources."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import dates
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch, PathPatch
from matplotlib.path import Path

from milepay.instances.arrays import Floats
from milepay.instances.outcome import Stage
from milepay.reports.branches import Branch
from milepay.reports.content import Report, Times
from milepay.reports.plots import style
from milepay.reports.plots.gantt_table import GanttTable, Row
from milepay.reports.plots.lettering import Type
from milepay.reports.plots.style import BAD, BASE, CRITICAL, DONE, GOOD, INK, MUTED, PLAN, WASH

if TYPE_CHECKING:
    from milepay.proactive.flows.results import Flows

MOST_NAMED_ROWS = 70
MOST_ON_ONE_AXIS = 200  # with more activities, each page shows only the time that its own rows need
MOST_NAMED_STAGES = 18
LONGEST_NAME = 36
ROW_INCHES = 0.15
OVERVIEW_INCHES = 4.4
MARKS: dict[str, dict[str, Any]] = {
    "Reached": {"marker": "D", "color": GOOD, "markersize": 6},
    "Reached late": {"marker": "D", "color": BAD, "markerfacecolor": "white", "markeredgewidth": 2},
    "Deadline": {"marker": "|", "color": INK, "markersize": 12, "markeredgewidth": 1.8},
}
ARROW: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 8, "shrinkA": 0, "shrinkB": 0, "zorder": 3}
ARCS: dict[bool, dict[str, Any]] = {
    True: {"label": "Unavoidable", "color": BAD, "linewidth": 1.5},
    False: {"label": "Chosen", "color": MUTED, "linewidth": 0.9, "linestyle": (0, (3, 2))},
}


def rows_of(report: Report) -> list[Row]:
    groups: Sequence[Stage | Branch] = report.stages
    if report.is_by_wbs:
        groups = [branch for top in report.branches for branch in top.walk()]
    rows: list[Row] = []
    for group in groups:
        rows += [group, *group.activities]
    # Branches know nothing of the contract, so its milestones follow them.
    stages = [stage._replace(activities=[]) for stage in report.stages if stage.milestone]
    return [*rows, *stages] if report.is_by_wbs else rows


def height(rows: Sequence[Row]) -> float:
    """The inches that a chart of these rows needs, with its key and its axis."""
    return 1.25 + ROW_INCHES * len(rows) if len(rows) <= MOST_NAMED_ROWS else OVERVIEW_INCHES


def gantt(
    ax: Axes, report: Report, rows: Sequence[Row], table: GanttTable, *, names_are_ticks: bool = False
) -> None:
    """Some rows, with their table in the room to the left of the axes."""
    key = _schedule(ax, report, rows)
    groups = [y for y, row in enumerate(rows) if not isinstance(row, int)]
    ax.hlines(groups, 0, 1, BASE, linewidth=0.6, zorder=1, transform=ax.get_yaxis_transform())
    _number_moves(ax, report, rows)
    is_long = len(report.starts) > MOST_ON_ONE_AXIS
    _frame(ax, rows, _span_of(report, rows) if is_long else report.span)
    table.draw(ax, rows, names_are_ticks=names_are_ticks)
    style.legend(ax, key, left=table.width, above=ROW_INCHES)


def overview(ax: Axes, report: Report) -> None:
    """All rows, however thin. Only the stages or the top branches are named."""
    rows = rows_of(report)
    key = _schedule(ax, report, rows)
    _frame(ax, rows, report.span)
    _name_rows(ax, report, rows)
    style.legend(ax, key)


def overview_margin(report: Report) -> float:
    """The inches that the overview's names need."""
    names = [style.label(_name(report, row), LONGEST_NAME) for row in _named_rows(rows_of(report)).values()]
    return 0.15 + max(map(Type(8, bold=True).width, names))


def _schedule(ax: Axes, report: Report, rows: Sequence[Row]) -> list[Artist]:
    """Draw the bars and the marks, and return their key."""
    key: list[Artist] = [Patch(color=PLAN, label="Activity")]
    if report.baseline:
        ax.add_artist(PathPatch(_boxes(report.bars(report.baseline), rows, (0.2, 0.42)), **_filled(BASE)))
    edges, bars = (-0.36, 0.2 if report.baseline else 0.36), report.bars(report.result)
    ax.add_artist(PathPatch(_boxes(bars, rows, edges), **_filled(PLAN)))
    overlays = {
        "Critical path": (bars, report.critical, CRITICAL),
        "Done": (report.done_bars(), report.problem.actuals.started.tolist(), DONE),
    }
    for name, (ends, is_drawn, colour) in overlays.items():
        if any(is_drawn):
            chosen = [row if isinstance(row, int) and is_drawn[row] else None for row in rows]
            ax.add_artist(PathCollection([_boxes(ends, chosen, edges)], label=name, **_filled(colour)))
            key.append(Patch(color=colour, label=name))
    key += _pauses(ax, report, rows, edges)
    key += [Patch(color=BASE, label=report.baseline_label)] if report.baseline else []
    return [*key, *style.status_line(ax, report.status_line), *_milestones(ax, report, rows)]


def _pauses(ax: Axes, report: Report, rows: Sequence[Row], edges: tuple[float, float]) -> list[Artist]:
    """Pale the part of each bar in which its calendar has a long break."""
    activities, starts, ends = report.pauses
    place = {row: y for y, row in enumerate(rows) if isinstance(row, int)}
    shown = [k for k, i in enumerate(activities) if i in place]
    if not shown:
        return []
    y = np.array([place[activities[k]] for k in shown])
    boxes = _rectangles(_numbers(starts[shown]), _numbers(ends[shown]), y + edges[0], y + edges[1])
    look: dict[str, Any] = {"facecolor": "white", "edgecolor": MUTED, "linewidth": 0.6, "label": "Days off"}
    ax.add_artist(PathCollection([boxes], **look))
    return [Patch(**look)]


def hand_overs(ax: Axes, report: Report, flows: Flows) -> None:
    """The arcs that the resources add to the links, from a finish to a start."""
    rows, ids = rows_of(report), report.problem.ids
    bars = report.bars(report.result)
    ax.add_artist(PathPatch(_boxes(bars, rows, (-0.3, 0.3)), **_filled(WASH) | {"edgecolor": PLAN}))
    starts, ends = map(_numbers, bars)
    places = {ids[row]: (row, y) for y, row in enumerate(rows) if isinstance(row, int)}
    for arc in flows.hand_overs:
        if arc.additional:
            (i, tail), (j, head) = places[arc.before], places[arc.after]
            ax.add_artist(
                FancyArrowPatch((ends[i], tail), (starts[j], head), **ARROW, **ARCS[arc.unavoidable])
            )
    key = [Line2D([], [], **look) for look in ARCS.values()] + style.status_line(ax, report.status_line)
    _frame(ax, rows, report.span)
    _name_rows(ax, report, rows)
    style.legend(ax, key)


def _numbers(times: Times) -> Floats:
    return dates.date2num(times) if times.dtype.kind == "M" else times.astype(float)


def _boxes(bars: tuple[Times, Times], rows: Sequence[Row | None], edges: tuple[float, float]) -> Path:
    """The activities' bars as one path, which opens far faster than thousands."""
    y, shown = (
        np.array([(y, row) for y, row in enumerate(rows) if isinstance(row, int)], int).reshape(-1, 2).T
    )
    left, right = (_numbers(times)[shown] for times in bars)
    return _rectangles(left, right, y + edges[0], y + edges[1])


def _rectangles(left: Floats, right: Floats, top: Floats, bottom: Floats) -> Path:
    corners = np.array([(left, top), (right, top), (right, bottom), (left, bottom)]).transpose(2, 0, 1)
    return Path.make_compound_path_from_polys(corners)


def _filled(colour: str) -> dict[str, Any]:
    """The outline keeps a bar with no duration visible."""
    return {"facecolor": colour, "edgecolor": colour, "linewidth": 0.6}


def _number_moves(ax: Axes, report: Report, rows: Sequence[Row]) -> None:
    ends = report.bars(report.result)[1]
    for y, row in enumerate(rows):
        if isinstance(row, int) and (number := report.move_numbers.get(row)):
            place = float(_numbers(ends[row])), y
            ax.annotate(f"move {number}", place, (3, -2), textcoords="offset points", fontsize=6, color=INK)


def _milestones(ax: Axes, report: Report, rows: Sequence[Row]) -> list[Line2D]:
    points: dict[str, list[tuple[Floats, int]]] = {name: [] for name in MARKS}
    for y, row in enumerate(rows):
        if isinstance(row, Stage) and (milestone := row.milestone):
            reached = _numbers(report.closing(milestone.reached))
            points["Reached late" if milestone.late else "Reached"].append((reached, y))
            if (due := report.due(milestone)) is not None:
                points["Deadline"].append((_numbers(due), y))
    return [
        ax.plot(*zip(*marks, strict=True), linestyle="", label=name, clip_on=False, zorder=4, **MARKS[name])[
            0
        ]
        for name, marks in points.items()
        if marks
    ]


def _span_of(report: Report, rows: Sequence[Row]) -> Times:
    """The part of the time axis that these rows need, with room on both sides."""
    shown, plans = (
        [row for row in rows if isinstance(row, int)],
        filter(None, [report.result, report.baseline]),
    )
    points = [times[shown] for plan in plans for times in report.bars(plan)]
    for milestone in (row.milestone for row in rows if isinstance(row, Stage) and row.milestone):
        points += [
            report.closing(milestone.reached),
            *([] if (due := report.due(milestone)) is None else [due]),
        ]
    if not len(joined := np.hstack(points)):
        return report.span
    room = 2 + int((joined.max() - joined.min()).astype(int)) // 12
    return np.array([joined.min() - room, joined.max() + room])


def _frame(ax: Axes, rows: Sequence[Row], span: Times) -> None:
    first, last = _numbers(span)
    ax.set_xlim(first, last + 0.015 * (last - first))
    ax.set_ylim(len(rows) - 0.4, -0.6 if len(rows) <= MOST_NAMED_ROWS else -0.02 * len(rows))
    style.tidy(ax, grid="x")
    style.time_axis(ax, *span)


def _name_rows(ax: Axes, report: Report, rows: Sequence[Row]) -> None:
    named, width = _named_rows(rows), int(np.clip(style.inches(ax) * 6.5, 14, LONGEST_NAME))
    names = [style.label(_name(report, row), width) for row in named.values()]
    ax.set_yticks(list(named), names, fontsize=8, **style.literal())
    for text, (y, row) in zip(ax.get_yticklabels(), named.items(), strict=True):
        if not isinstance(row, int):
            text.set(color=INK, fontweight="bold")
            ax.axhline(y, color=BASE, linewidth=0.6, zorder=1)


def _named_rows(rows: Sequence[Row]) -> dict[int, Row]:
    """All rows if they fit, or else the top groups whose names do not run into one another."""
    if len(rows) <= MOST_NAMED_ROWS:
        return dict(enumerate(rows))
    named: dict[int, Row] = {}
    free_from = 0.0
    for y, row in enumerate(rows):
        if not isinstance(row, int) and not getattr(row, "depth", 0) and y >= free_from:
            named[y], free_from = row, y + len(rows) / MOST_NAMED_STAGES
    return named


def _name(report: Report, row: Row) -> str:
    if not isinstance(row, int):
        return row.name
    return report.project.activities[row].name or report.project.activities[row].id
