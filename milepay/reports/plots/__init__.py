"""Plots of a result. This module is public.

Each function draws on ``ax`` and returns it. Without ``ax`` it makes a figure of its own, which
pyplot does not know of: show or save it as ``ax.figure``. One that takes a project raises
``InputError`` if the result has no schedule, or is not for that project.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from milepay.instances.checking import up_to_date
from milepay.instances.data.project import Project
from milepay.instances.data.result import Result, Schedule
from milepay.instances.errors import InputError, suggestion
from milepay.reports.content import Grouping, Report, Spread
from milepay.reports.plots import charts, gantt, style
from milepay.reports.plots.gantt_table import GanttTable

if TYPE_CHECKING:
    from milepay.proactive.flows.results import Flows
    from milepay.proactive.risk.results import Stress

__all__ = ["plot_cash", "plot_distribution", "plot_flows", "plot_gantt", "plot_load", "plot_progress"]


def plot_gantt(
    project: Project,
    result: Result,
    *,
    baseline: Schedule | None = None,
    group_by: Grouping | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Plot the activities with their dates and float, the critical path, the milestones and their deadlines.

    Parameters
    ----------
    project, result
        The project, and what ``solve`` or ``check`` returned for it.
    baseline
        The schedule to draw behind; by default, the planner's plan, or else early starts.
    group_by
        ``stage`` or ``wbs``. By default, by stage if there are milestones.
    ax
        The axes to draw on.
    """
    report = replace(_report(project, result, baseline), group_by=group_by)
    rows = gantt.rows_of(report)
    ax = ax or _axes(gantt.height(rows))
    if len(rows) > gantt.MOST_NAMED_ROWS:
        gantt.overview(ax, report)
    else:
        gantt.gantt(ax, report, rows, GanttTable(report, rows, 0.6 * style.inches(ax)), names_are_ticks=True)
    return ax


def plot_cash(
    project: Project, result: Result, *, baseline: Schedule | None = None, ax: Axes | None = None
) -> Axes:
    """Plot the cumulative cash and mark the peak funding need. The parameters are as in ``plot_gantt``."""
    ax = ax or _axes()
    charts.cash(ax, _report(project, result, baseline))
    return ax


def plot_load(project: Project, result: Result, resource: str, *, ax: Axes | None = None) -> Axes:
    """Plot the use of the resource with the id ``resource`` against its capacity."""
    report, ids = _report(project, result), [known.id for known in project.resources if known.renewable]
    if resource not in ids:
        raise InputError(f"the project has no resource {resource!r}. {suggestion(resource, ids)}")
    ax, load = ax or _axes(2.5), report.loads[ids.index(resource)]
    charts.load(ax, report, load)
    ax.set_ylabel(style.label(load.name, 24), fontsize=style.TEXT_SIZE, **style.literal())
    style.legend(ax)
    return ax


def plot_progress(result: Result, *, ax: Axes | None = None) -> Axes:
    """Plot the best NPV and the bound over the time of the search."""
    ax = ax or _axes()
    charts.progress(ax, result)
    return ax


def plot_distribution(stress: Stress, *, before: Stress | None = None, ax: Axes | None = None) -> Axes:
    """Plot the NPV of the scenarios. For a protection, give its ``after`` and its ``before``."""
    ax = ax or _axes()
    if before:
        charts.distribution(ax, Spread(stress, "Protected", before, "Unprotected"))
    else:
        charts.distribution(ax, Spread(stress))
    return ax


def plot_flows(project: Project, result: Result, flows: Flows, *, ax: Axes | None = None) -> Axes:
    """Plot the schedule with the hand-overs that add to its links. Unavoidable ones are solid."""
    report = _report(project, result)
    ax = ax or _axes(gantt.height(gantt.rows_of(report)))
    gantt.hand_overs(ax, report, flows)
    return ax


def _report(project: Project, result: Result, baseline: Schedule | None = None) -> Report:
    if result.starts is None:
        raise InputError(f"the result is {result.status}, and has no schedule to plot.")
    return Report(project, up_to_date(project, result), baseline)


def _axes(height: float = 3.5) -> Axes:
    return Figure(figsize=(9, height), layout="constrained").add_subplot()
