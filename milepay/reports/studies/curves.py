"""A study's plots. Each has one curve for each method, and a method looks the same in all of them."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import Literal

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from milepay.formats.output import replacing
from milepay.instances.errors import InputError
from milepay.reports.plots import style
from milepay.studies import Study

Against = Literal["optimum", "bound"]
Curve = tuple[ArrayLike, ArrayLike]

TITLES: dict[Against, str] = {"optimum": "Gap to the proven optimum", "bound": "Gap to a bound"}
LINE_COLOURS = (style.PLAN, style.BAD, style.GOOD, "#c9a000", "#8a4fa3", style.INK, "#3fb0d0")
PANEL_INCHES = (8.0, 4.2)
LINEAR_UP_TO = 0.01  # percent; the scale of gaps is logarithmic from here
LEAST_SECONDS = 1e-3  # shorter times count as this, as they are mostly noise
FEW_DECADES = 300  # an axis that spans less than this factor has labels between the powers of ten
ROOM = 1.3  # a logarithmic axis goes on by this factor past its last point


def plot_gaps(study: Study, *, against: Against = "optimum", ax: Axes | None = None) -> Axes:
    """Plot, for each method, the share of its runs that come within each gap. Higher is better.

    Parameters
    ----------
    study
        What ``bench`` returned.
    against
        Whether to show the instances with a proven optimum, or those with only a bound. A run
        that found no schedule is within no gap.
    ax
        The axes to draw on. Without them, the plot gets a figure of its own: ``ax.figure``.
    """
    gaps = _percent_gaps(study, against)
    widest = ROOM * max(
        [10 * LINEAR_UP_TO, *(gap for of_method in gaps.values() for gap in of_method if gap)]
    )
    count = sum(best.bound is not None and best.proven == (against == "optimum") for best in study.best)
    title = f"Instances with {'a proven optimum' if against == 'optimum' else 'only a bound'}: {count:,}"
    curves = {method: _shares(values, 0, widest) for method, values in gaps.items()}
    ax = _drawn(study, curves, ax, title, TITLES[against], "Runs within the gap")
    ax.set_xscale("symlog", linthresh=LINEAR_UP_TO, linscale=0.5)
    ax.set(xlim=(0, widest), ylim=(0, 1.02))
    ax.xaxis.set_major_formatter(lambda gap, _: f"{gap:g}%")
    ax.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    return ax


def plot_profile(study: Study, *, ax: Axes | None = None) -> Axes:
    """Plot the performance profile (Dolan and Moré 2002) of the time to reach the best NPV known.

    A curve gives the share of a method's runs that take at most so many times as long as the fastest
    run on their instance. It ends at the share that get there at all. The arguments are as in ``plot_gaps``.
    """
    fastest: dict[tuple[str, str], float] = {}
    times = [None if r.seconds_to_best is None else max(r.seconds_to_best, LEAST_SECONDS) for r in study.runs]
    for row, time in zip(study.runs, times, strict=True):
        if time:
            fastest[row.set, row.instance] = min(time, fastest.get((row.set, row.instance), time))
    ratios = defaultdict(list)
    for row, time in zip(study.runs, times, strict=True):
        ratios[row.method].append(time and time / fastest[row.set, row.instance])
    widest = ROOM * max([2, *(ratio for of_method in ratios.values() for ratio in of_method if ratio)])
    curves = {method: _shares(values, 1, widest) for method, values in ratios.items()}
    title = "Performance profile: time to the best schedule known"
    ax = _drawn(study, curves, ax, title, "Time, as a multiple of the fastest run's", "Runs within the time")
    ax.set_xscale("log", base=2)
    ax.set(xlim=(1, widest), ylim=(-0.02, 1.02))
    ax.xaxis.set_major_formatter(lambda ratio, _: f"{ratio:,.0f}×")
    ax.yaxis.set_major_formatter(ticker.PercentFormatter(1))
    return ax


def plot_convergence(study: Study, *, over: str = "seconds", ax: Axes | None = None) -> Axes:
    """Plot each method's mean gap to the best NPV known, ``over`` either ``seconds`` or ``schedules``.

    All curves are over the instances that every method scheduled, and each begins once all its runs have a
    schedule. A method that counts no schedules has no curve over them. The rest is as in ``plot_gaps``.
    """
    if over not in ("seconds", "schedules"):
        raise InputError(f"a convergence plot is over seconds or schedules, not {over!r:.40}.")
    left_out = {(row.set, row.instance) for row in study.runs if row.npv is None}
    left_out |= {(step.set, step.instance) for step in study.history if step.gap_to_best is None}
    least = LEAST_SECONDS if over == "seconds" else 1
    steps: dict[str, dict[object, list[tuple[float, float]]]] = defaultdict(lambda: defaultdict(list))
    for step in study.history:
        if (step.set, step.instance) not in left_out and (at := getattr(step, over)) is not None:
            steps[step.method][step.set, step.instance, step.seed].append(
                (max(at, least), 100 * (step.gap_to_best or 0))
            )
    end = ROOM * max([10 * least, *(getattr(row, over) or 0 for row in study.runs)])
    curves = {method: _mean_of_steps(list(runs.values()), end) for method, runs in steps.items()}
    title = f"Convergence on the instances that all methods scheduled: {len(study.best) - len(left_out):,}"
    ax = _drawn(study, curves, ax, title, over.capitalize(), "Mean gap to the best known")
    ax.set_xscale("log")
    ax.set_yscale("symlog", linthresh=LINEAR_UP_TO, linscale=0.5)
    ax.set_xlim(None if curves else least, end)
    ax.set_ylim(
        -LINEAR_UP_TO / 10, 2 * max([10 * LINEAR_UP_TO, *(np.max(gaps) for _, gaps in curves.values())])
    )
    if end < FEW_DECADES * ax.get_xlim()[0]:
        ax.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    ax.xaxis.set_major_formatter(lambda at, _: f"{at:,.10g}")
    ax.xaxis.set_minor_formatter(ticker.NullFormatter())
    ax.yaxis.set_major_formatter(lambda gap, _: f"{gap:g}%")
    return ax


def kinds_of_gap(study: Study) -> list[Against]:
    return [kind for kind in TITLES if _percent_gaps(study, kind)] or ["optimum"]


def write_panels(path: Path, panels: Sequence[Callable[..., Axes]]) -> None:
    """Save plots one above the other."""
    width, height = PANEL_INCHES
    with style.drawing(), replacing(path) as draft:
        figure = Figure(figsize=(width, height * len(panels)), layout="constrained")
        for panel, ax in zip(panels, figure.subplots(len(panels), squeeze=False).flat, strict=True):
            panel(ax=ax)
        figure.savefig(draft, dpi=150, facecolor="white")


def _drawn(study: Study, curves: Mapping[str, Curve], ax: Axes | None, title: str, x: str, y: str) -> Axes:
    ax = ax or Figure(figsize=PANEL_INCHES, layout="constrained").add_subplot()
    all_looks = cycle(
        {"color": colour, "linestyle": dashes} for dashes in ("-", "--", ":") for colour in LINE_COLOURS
    )
    looks = dict(zip(dict.fromkeys(row.method for row in study.runs), all_looks, strict=False))
    lines = [ax.step(*curve, where="post", **looks[method])[0] for method, curve in curves.items()]
    style.tidy(ax)
    ax.grid(axis="x", color=style.LINE)
    ax.set_xlabel(x, fontsize=style.TEXT_SIZE, color=style.MUTED)
    ax.set_ylabel(y, fontsize=style.TEXT_SIZE, color=style.MUTED)
    ax.set_title(title, loc="left", fontsize=10, color=style.INK, weight="bold")
    if lines:
        key = ax.legend(lines, ["-"] * len(lines), loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        for text, method in zip(key.get_texts(), curves, strict=True):
            text.set(text=style.label(method, 40), fontsize=style.TEXT_SIZE, **style.literal())
    return ax


def _shares(values: Sequence[float | None], first: float, last: float) -> Curve:
    """The share of the values up to each of them. A missing one is never reached."""
    known = sorted(value for value in values if value is not None)
    return [first, *known, last], [count / len(values) for count in (*range(len(known) + 1), len(known))]


def _mean_of_steps(runs: Sequence[Sequence[tuple[float, float]]], end: float) -> Curve:
    """The mean of some step functions, from where the last of them begins."""
    tables = [np.array(run) for run in runs]
    times = np.concatenate([table[:, 0] for table in tables])
    changes = np.concatenate([np.diff(table[:, 1], prepend=0) for table in tables])
    moments, moment_of = np.unique(times, return_inverse=True)
    means = np.maximum(np.bincount(moment_of, changes).cumsum() / len(runs), 0)
    begun = moments >= max(table[0, 0] for table in tables)
    return [*moments[begun], end], [*means[begun], means[-1]]


def _percent_gaps(study: Study, against: Against) -> dict[str, list[float | None]]:
    gaps = defaultdict(list)
    for row in study.runs:
        if getattr(row, against) is not None:
            gap = getattr(row, f"gap_to_{against}")
            gaps[row.method].append(None if gap is None else 100 * gap)
    return gaps
