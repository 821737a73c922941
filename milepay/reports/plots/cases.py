"""The charts of a what-if: the ranked gains, and the curve of one key."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from milepay.advice.cases.results import Case
from milepay.reports.plots import style
from milepay.reports.text.wording import Money

COLOURS = {"gain": style.GOOD, "loss": style.BAD}
CLEAR = {"facecolor": "white", "linewidth": 0, "pad": 1}  # behind a name, which crosses the line at 0


def ranking(ax: Axes, cases: Sequence[Case], money: Money) -> None:
    """A bar for each gain, with its proven range. Names stand above the bars, to fit on a phone."""
    gains = [case.gain or 0 for case in cases]
    reach = 0.15 * (max(0, *gains) - min(0, *gains)) or 1
    low, high = min(0, *gains) - reach, max(0, *gains) + reach
    ax.barh(range(len(cases)), gains, 0.34, color=[COLOURS.get(case.verdict, style.BASE) for case in cases])
    for row, (case, gain) in enumerate(zip(cases, gains, strict=True)):
        ends = [
            low if case.least_gain is None else case.least_gain,
            high if case.most_gain is None else case.most_gain,
        ]
        ax.plot(ends, [row, row], color=style.INK, linewidth=1, marker="|", markersize=6)
        above: dict[str, Any] = {
            "transform": ax.get_yaxis_transform(),
            "fontsize": style.TEXT_SIZE,
            "va": "bottom",
        }
        name = style.label(case.name, int(style.inches(ax) * 14) - 9)
        ax.text(0, row - 0.2, name, color=style.INK, bbox=CLEAR, **above, **style.literal())
        ax.text(1, row - 0.2, money.signed(gain), color=style.MUTED, ha="right", **above)
    ax.axvline(0, color=style.BASE, linewidth=0.8, zorder=0.9)
    ax.set(xlim=(low, high), ylim=(len(cases) - 0.6, -0.8), yticks=[])
    style.tidy(ax, grid="x")
    ax.grid(visible=False)
    style.money_axis(ax.xaxis)
    labels = {"Gain": style.GOOD, "Loss": style.BAD, "Unclear": style.BASE}
    shown = {COLOURS.get(case.verdict, style.BASE) for case in cases if case.verdict != "no change"}
    key = [Patch(color=colour, label=label) for label, colour in labels.items() if colour in shown]
    style.legend(ax, [*key, Line2D([], [], color=style.INK, linewidth=1, marker="|", label="Proven range")])


def curve(ax: Axes, cases: Sequence[Case], base: Case, base_at: float | None, label: str) -> None:
    """The NPV against a key's value. The project as it is has a point at ``base_at``, or else a line."""
    points = [(case.value or 0, case) for case in cases]
    if base_at is not None and base_at not in dict(points):
        points.append((base_at, base))
    points.sort(key=lambda point: point[0])
    at, values, bounds = zip(
        *((x, c.npv, c.bound or c.npv) for x, c in points if c.npv is not None), strict=True
    )
    ax.plot(at, values, color=style.PLAN, marker="o", markersize=4, label="Best found")
    if any(case.status == "feasible" for _, case in points):
        ax.fill_between(at, values, bounds, color=style.WASH, linewidth=0, label="Up to the bound")
    if base.npv is not None:
        ax.axhline(base.npv, color=style.BASE, linestyle="--", linewidth=1, label="Best schedule as it is")
    for status, marker, name in (("infeasible", "x", "None exists"), ("unknown", "$?$", "None found")):
        if missing := [x for x, case in points if case.status == status]:
            floor: dict[str, Any] = {
                "transform": ax.get_xaxis_transform(),
                "linestyle": "",
                "color": style.BAD,
            }
            ax.plot(missing, [0.04] * len(missing), marker=marker, label=name, **floor)
    style.tidy(ax)
    style.money_axis(ax.yaxis)
    style.money_axis(ax.xaxis)
    ax.set_xlabel(style.label(label, 48), fontsize=style.TEXT_SIZE, color=style.MUTED, **style.literal())
    ax.set_ylabel("NPV", fontsize=style.TEXT_SIZE, color=style.MUTED)
    style.legend(ax)
