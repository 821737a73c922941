"""The charts of a comparison, each drawn on the axes that it is given."""

import calendar
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from milepay.advice.updates.results import PlanComparison
from milepay.instances.money.months import When
from milepay.reports.content import Report
from milepay.reports.plots import style
from milepay.reports.plots.charts import DASHED


class Chart(NamedTuple):
    """It belongs to the section with its ``key``, if there is one."""

    key: str
    title: str
    draw: Callable[[Axes], None]


def charts(found: PlanComparison) -> Iterator[Chart]:
    if found.months:
        yield Chart("months", "Cash in hand at each month’s end", partial(_balances, found=found))
    yield Chart("progress", "Activities finished, and forecast to finish", partial(_progress, found=found))


def _balances(ax: Axes, found: PlanComparison) -> None:
    months = [m.month for m in found.months]
    ends = _on_axis(
        [m if isinstance(m, int) else m.replace(day=calendar.monthrange(m.year, m.month)[1]) for m in months]
    )
    ax.plot(ends, [m.balance for m in found.months], color=style.PLAN, marker="o", markersize=3, label="Now")
    ax.plot(
        ends, [m.old_balance for m in found.months], color=style.MUTED, label="The last forecast", **DASHED
    )
    ax.axhline(0, color=style.BASE, linewidth=0.8)
    _finish(ax, found, ends)


def _progress(ax: Axes, found: PlanComparison) -> None:
    now = Counter(a.finish for a in found.activities if a.finish is not None)
    before = Counter(a.old_finish for a in found.activities if a.old_finish is not None)
    first = min(start for a in found.activities for start in (a.start, a.old_start) if start is not None)
    times = sorted({first, *now, *before})
    done, was = ([0, *accumulate(counts[time] for time in times)] for counts in (now, before))
    axis = _on_axis([first, *times])
    ax.step(axis, done, where="post", color=style.PLAN, linewidth=1.8, label="Now")
    ax.step(axis, was, where="post", color=style.MUTED, label="The last forecast", **DASHED)
    ax.set_ylim(bottom=0)
    _finish(ax, found, axis)
    ax.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]


def _finish(ax: Axes, found: PlanComparison, times: np.ndarray) -> None:
    style.status_line(ax, None if found.new.status is None else Report.on_axis(found.new.status))
    style.tidy(ax)
    style.time_axis(ax, times[0], times[-1])
    style.money_axis(ax.yaxis)
    style.legend(ax)


def _on_axis(times: Sequence[When]) -> np.ndarray:
    return np.array(times, np.int64 if isinstance(times[0], int) else "M8[D]")
