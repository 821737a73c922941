"""Cash, load, the search and the spread of the NPV, each drawn on the axes that it is given."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from milepay.instances.arrays import Floats
from milepay.instances.data.result import Result
from milepay.instances.money.evaluation import balances
from milepay.reports.content import Load, Report, Spread, Times
from milepay.reports.plots import style
from milepay.reports.plots.style import BAD, BASE, FILL, INK, MUTED, PLAN, TEXT_SIZE, WASH

NARROW_INCHES = 4
DASHES = (0, (4, 2))
DASHED: dict[str, Any] = {"linewidth": 1, "linestyle": DASHES}


def cash(ax: Axes, report: Report) -> None:
    first = report.span[0]
    times, amounts = _balance(report.result, first)
    last = max(times[-1], report.span[1])
    if report.baseline:
        base_times, base_amounts = _balance(report.baseline, first)
        last = max(last, base_times[-1])
    last = _before_late_release(report, first, last)
    last = last + max(1, int((last - first).astype(int)) // 40)
    if report.money.shows(to_come := amounts[-1] - amounts[times <= last][-1]):
        words = f"{report.money(to_come)} of retention follows"
        ax.annotate(
            words,
            (0.995, 0.02),
            xycoords="axes fraction",
            ha="right",
            va="bottom",
            color=MUTED,
            fontsize=TEXT_SIZE,
        )
    times, amounts = _until(last, times, amounts)
    ax.fill_between(times, amounts, step="post", color=WASH, linewidth=0)
    ax.step(times, amounts, where="post", color=PLAN, linewidth=1.8, zorder=3, label="This schedule")
    if report.baseline:
        steps = _until(last, base_times, base_amounts)
        ax.step(*steps, where="post", label=report.baseline_label, color=MUTED, **DASHED)
    ax.axhline(0, color=BASE, linewidth=0.8)
    if (limit := report.project.terms.credit_limit) is not None:
        ax.axhline(-limit, color=BAD, linewidth=1, linestyle="dotted", label="Credit limit")
        ax.margins(y=0.1)  # room for a remark below the line
    if peak := report.result.peak_funding:
        text = "Peak funding" if report.status is None else "Peak funding ahead"
        text += f" {report.money(peak)}" if style.inches(ax) > NARROW_INCHES else ""
        ax.plot(
            report.on_axis(report.peak_funding_at), -peak, "o", color=BAD, clip_on=False, zorder=4, label=text
        )
    style.status_line(ax, report.status_line)
    ax.set_xlim(min(first, times[0]), last)
    style.tidy(ax)
    style.time_axis(ax, first, last)
    style.money_axis(ax.yaxis)
    style.legend(ax)


def load(ax: Axes, report: Report, resource: Load) -> None:
    periods = len(resource.periods)
    edges = np.append(report.opening(resource.periods), report.closing(resource.periods[-1:] + 1))

    def steps(values: Floats) -> tuple[Times, Floats]:
        changes = np.flatnonzero(np.diff(values, prepend=np.nan))
        return edges[np.append(changes, periods)], values[np.append(changes, -1)]

    ax.fill_between(*steps(resource.used), step="post", color=FILL, linewidth=0.5, label="In use")
    if resource.is_limited:
        ax.step(*steps(resource.capacity), where="post", label="Capacity", color=INK, **DASHED)
    style.status_line(ax, report.status_line)
    ax.set_xlim(edges[0], edges[-1])
    ax.set_ylim(0, 1.12 * (max(resource.used.max(), resource.capacity.max() * resource.is_limited) or 1))
    style.tidy(ax)
    style.time_axis(ax, edges[0], edges[-1])
    style.money_axis(ax.yaxis, 3)


def progress(ax: Axes, result: Result) -> None:
    end = max([result.seconds or 0, *(point.seconds for point in result.history)])
    lines = {
        "Best NPV": ([(p.seconds, p.npv) for p in result.history if p.npv is not None], PLAN, "solid"),
        "Bound": ([(p.seconds, p.bound) for p in result.history if p.bound is not None], INK, DASHES),
    }
    for name, (points, colour, dashes) in lines.items():
        if points:
            seconds, values = zip(*points, (end, points[-1][1]), strict=True)
            look = {"color": colour, "linestyle": dashes, "marker": "o", "markersize": 4, "markevery": [-1]}
            ax.step(seconds, values, where="post", label=name, linewidth=1.5, **look)
    ax.set_xlim(0, 1.03 * end or 1)
    ax.xaxis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.set_xlabel("Seconds", fontsize=TEXT_SIZE, color=MUTED)
    style.tidy(ax)
    style.money_axis(ax.yaxis)
    if ax.lines:
        style.legend(ax)


def distribution(ax: Axes, spread: Spread) -> None:
    """The two histograms have bins of their own, so both are scaled to the width of the first one's."""
    stress, name, before, other_name = spread
    edges = np.array(stress.histogram.edges)
    shares = np.array(stress.histogram.counts) / stress.scenarios
    ax.stairs(shares, edges, fill=True, color=FILL, label=name)
    if before:
        old_edges = np.array(before.histogram.edges)
        scale = (
            (np.diff(edges).mean() / np.diff(old_edges).mean()) if np.ptp(edges) * np.ptp(old_edges) else 1
        )
        old_shares = scale * np.array(before.histogram.counts) / sum(before.histogram.counts)
        ax.stairs(old_shares, old_edges, color=INK, linewidth=1, label=other_name)
    ax.axvline(stress.npv, color=BAD, linewidth=1.5, label="Mean")
    ax.axvline(stress.planned_npv, color=INK, label="As planned", **DASHED)
    ax.yaxis.set_major_locator(ticker.MaxNLocator(4, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    ax.set_xlabel("NPV", fontsize=TEXT_SIZE, color=MUTED)
    style.tidy(ax)
    style.money_axis(ax.xaxis, max(4, int(style.inches(ax))))
    style.legend(ax)


def _before_late_release(report: Report, first: Times, last: Times) -> Any:
    """Where the chart ends. A release long after all else would squeeze the months that matter."""
    flows = [flow for plan in (report.result, report.baseline) if plan for flow in plan.cash_flows]
    others = [flow.date or flow.period for flow in flows if flow.kind != "release"]
    end = max(report.span[1], report.on_axis(max(others))) if others else last
    return end if 2 * (last - end) > end - first else last


def _until(last: Times, times: Times, amounts: Floats) -> tuple[Times, Floats]:
    shown = times <= last
    return np.append(times[shown], last), np.append(amounts[shown], amounts[shown][-1])


def _balance(plan: Result, first: Times) -> tuple[Times, Floats]:
    """The cash in hand from each time on, beginning with nothing."""
    points = balances(plan.cash_flows)
    times = np.array([time for time, _ in points], first.dtype)
    return np.append(np.append(times, first).min(), times), np.array([0.0, *(cash for _, cash in points)])
