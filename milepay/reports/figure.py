"""PNG and SVG: the plots on one sheet. PDF: the same on pages, with every activity and resource."""

import math
import textwrap
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from milepay.instances import wording
from milepay.reports import charts, gantt_plot, style
from milepay.reports.content import Load, Report
from milepay.reports.style import INK, MUTED, TEXT_SIZE

SHEET_WIDTH = 11.0
PAGE = (8.27, 11.69)  # A4
MARGIN = 0.5
HEADING = 0.3
GANTT_ROWS_PER_PAGE = 48
LOADS_ON_SHEET = 6
DOTS_PER_INCH = 150


class Panel(NamedTuple):
    """A plot under its title, and the inches that it needs to the left of its axes and above them."""

    title: str
    draw: Callable[[Axes], None]
    left: float = 0.65
    top: float = 0.3


class Band(NamedTuple):
    """Panels side by side."""

    height: float
    panels: Sequence[Panel]
    columns: int = 1


def write_figure(path: Path, report: Report) -> None:
    with style.drawing():
        if path.suffix.lower() != ".pdf":
            bands = list(
                _overview(
                    report, report.busiest[:LOADS_ON_SHEET], columns=3, named=gantt_plot.MOST_NAMED_ROWS
                )
            )
            height = 2 * MARGIN + sum(band.height for band in bands)
            _sheet(bands, (SHEET_WIDTH, height)).savefig(path, dpi=DOTS_PER_INCH, facecolor="white")
            return
        bands = [*_overview(report, report.busiest, columns=2, named=GANTT_ROWS_PER_PAGE - 7)]
        bands += _gantt_in_full(report, unless_under=GANTT_ROWS_PER_PAGE - 7)
        with PdfPages(path, metadata={"Title": report.title}) as document:
            for page in _pages(bands):
                document.savefig(_sheet(page, PAGE), facecolor="white")


def _overview(report: Report, loads: Sequence[Load], columns: int, named: int) -> Iterator[Band]:
    yield Band(1.5, [Panel("", partial(_headline, report=report), left=0, top=0)])
    rows = gantt_plot.rows_of(report)
    if len(rows) <= named or len(rows) > gantt_plot.MOST_NAMED_ROWS:
        yield _gantt("Schedule", report, rows)
    yield Band(3.2, [Panel("Cumulative cash", partial(charts.cash, report=report))])
    panels = [
        Panel(
            f"{style.label(load.name, 24)}: use and capacity",
            partial(charts.load, report=report, resource=load),
            top=0,
        )
        for load in loads
    ]
    yield from (
        Band(1.9, panels[first : first + columns], columns) for first in range(0, len(panels), columns)
    )
    panels = []
    if report.result.history:
        panels.append(Panel("Search", partial(charts.progress, result=report.result), left=0.85))
    stress, before = report.stresses
    if stress and stress.scenarios > 1:
        panels.append(
            Panel(
                "NPV if work overruns", partial(charts.distribution, stress=stress, before=before), top=0.45
            )
        )
    if panels:
        yield Band(3.0, panels, len(panels))


def _gantt(title: str, report: Report, rows: Sequence[gantt_plot.Row]) -> Band:
    draw = partial(gantt_plot.gantt, report=report, rows=rows)
    return Band(gantt_plot.height(rows), [Panel(title, draw, left=2.2, top=0.4)])


def _gantt_in_full(report: Report, unless_under: int) -> Iterator[Band]:
    rows = gantt_plot.rows_of(report)
    parts = math.ceil(len(rows) / GANTT_ROWS_PER_PAGE) if len(rows) > unless_under else 0
    for part in range(parts):
        shown = rows[part * GANTT_ROWS_PER_PAGE :][:GANTT_ROWS_PER_PAGE]
        yield _gantt(f"Schedule, part {part + 1} of {parts}", report, shown)


def _pages(bands: Sequence[Band]) -> list[list[Band]]:
    pages: list[list[Band]] = [[]]
    for band in bands:
        if sum(placed.height for placed in pages[-1]) + band.height > PAGE[1] - 2 * MARGIN:
            pages.append([])
        pages[-1].append(band)
    return pages


def _sheet(bands: Sequence[Band], size: tuple[float, float]) -> Figure:
    """Lay the bands out in inches: a layout engine would take seconds over the pages of a large project."""
    figure, (width, height) = Figure(figsize=size), size
    top = height - MARGIN
    for band in bands:
        step = (width - 2 * MARGIN + HEADING) / band.columns
        for column, panel in enumerate(band.panels):
            left = MARGIN + column * step
            above, below = (HEADING + panel.top, 0.6) if panel.title else (0, 0.2)
            box = (
                left + panel.left,
                top - band.height + below,
                step - HEADING - panel.left,
                band.height - above - below,
            )
            panel.draw(figure.add_axes([inch / whole for inch, whole in zip(box, size * 2, strict=True)]))
            look = {"va": "top", "color": INK, "fontsize": 10, "fontweight": "bold", **style.literal()}
            figure.text(left / width, top / height, panel.title, **look)
        top -= band.height
    return figure


def _headline(ax: Axes, report: Report) -> None:
    ax.set_axis_off()
    title = style.label(report.title, int(style.inches(ax) * 6.5))
    ax.text(0, 1, title, va="top", fontsize=16, fontweight="bold", color=INK, **style.literal())
    ax.text(0, 0.74, wording.verdict(report.result), va="top", fontsize=10, color=MUTED)
    facts = report.facts
    for number, fact in enumerate(facts):
        x, note = number / len(facts), textwrap.fill(fact.note.partition(", which")[0], 26)
        ax.text(x, 0.44, fact.label, fontsize=TEXT_SIZE, color=MUTED)
        ax.text(x, 0.27, fact.value, fontsize=11, fontweight="bold", color=INK)
        ax.text(x, 0.21, note, va="top", fontsize=7.5, color=MUTED)
