"""PNG and SVG: the answer and the plots on one sheet. PDF: on pages, with all moves and activities."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from milepay.reports.content import Report
from milepay.reports.funding import funding_need
from milepay.reports.months import month_table
from milepay.reports.plots import blocks, charts, gantt, opening, style
from milepay.reports.plots.blocks import MARGIN, SMALL, Block, Panel, Pen
from milepay.reports.plots.gantt_table import GanttTable, Row

SHEET_WIDTH = 11.0
PAGE, LANDSCAPE = (8.27, 11.69), (11.69, 8.27)  # A4
TABLE_SHARE = 0.52  # the most of a Gantt chart's width that its columns take
MOST_UPRIGHT_ROWS = 16  # a longer Gantt chart gets pages of its own, on their side
GANTT_ROWS_PER_PAGE = 40
MOVES_ON_SHEET = 10
LOADS_ON_SHEET = 6
FIGURE_INCHES = 2.2
DOTS_PER_INCH = 150

Opening = Callable[[Report, float, int | None, Sequence[Block]], Iterator[Block]]  # as ``opening`` is


def write_figure(path: Path, report: Report, begin: Opening = opening.opening) -> None:
    with style.drawing():
        if path.suffix.lower() == ".pdf":
            _write_pages(path, report, begin)
            return
        width = SHEET_WIDTH - 2 * MARGIN
        stack = [
            *begin(report, width, MOVES_ON_SHEET, ()),
            _whole_gantt("Schedule", report, width),
            *_money(report, width),
            *_details(report, width, LOADS_ON_SHEET, 3),
        ]
        height = 2 * MARGIN + sum(block.height for block in stack)
        blocks.stacked(stack, (SHEET_WIDTH, height)).savefig(path, dpi=DOTS_PER_INCH, facecolor="white")


def _write_pages(path: Path, report: Report, begin: Opening) -> None:
    """The answer, the moves and the cash come first, and a long schedule last."""
    rows, width = gantt.rows_of(report), PAGE[0] - 2 * MARGIN
    cash, money = list(_funding(report, width)), list(_money(report, width))
    cash += [money.pop(0)] if cash else []
    first = list(begin(report, width, None, cash))
    last = [*_details(report, width, len(report.loads), 2), *opening.notes(report, width)]
    if len(rows) <= MOST_UPRIGHT_ROWS:
        parts = [([*first, _whole_gantt("Schedule", report, width), *money, *last], PAGE)]
    else:
        if len(rows) > gantt.MOST_NAMED_ROWS:
            money.append(_whole_gantt("The schedule at a glance", report, width))
        parts = [([*first, *money, *last], PAGE), (list(_gantt_pages(report, rows)), LANDSCAPE)]
    save_pages(path, report.title, parts)


def save_pages(path: Path, title: str, parts: Sequence[tuple[list[Block], tuple[float, float]]]) -> None:
    """Write stacks of blocks as a PDF, each on pages of its own size."""
    pages = [(page, size) for stack, size in parts for page in blocks.pages(stack, size[1])]
    with PdfPages(path, metadata={"Title": title}) as document:
        for number, (page, size) in enumerate(pages, 1):
            figure = blocks.stacked(page, size)
            _footer(figure, title, f"Page {number} of {len(pages)}")
            document.savefig(figure, facecolor="white")


def _footer(figure: Figure, title: str, page: str) -> None:
    pen, width = Pen(figure, 0.85 * MARGIN), figure.get_figwidth() - 2 * MARGIN
    pen.text(0, 0, [SMALL.fitted(title, width - 1.5)], SMALL)
    pen.text(width, 0, [page], SMALL, "right")


def _whole_gantt(title: str, report: Report, width: float) -> Block:
    rows = gantt.rows_of(report)
    if len(rows) <= gantt.MOST_NAMED_ROWS:
        return _gantt(title, report, rows, GanttTable(report, rows, TABLE_SHARE * width), width)
    draw = partial(gantt.overview, report=report)
    return blocks.plots([Panel(title, draw, gantt.overview_margin(report))], width, gantt.OVERVIEW_INCHES)


def _gantt_pages(report: Report, rows: Sequence[Row]) -> Iterator[Block]:
    width, count = LANDSCAPE[0] - 2 * MARGIN, -(-len(rows) // GANTT_ROWS_PER_PAGE)
    table, each = GanttTable(report, rows, TABLE_SHARE * width), -(-len(rows) // count)
    for number, first in enumerate(range(0, len(rows), each), 1):
        title = "Schedule" if count == 1 else f"Schedule, part {number} of {count}"
        if isinstance(rows[first], int):
            title += f": {next(row for row in rows[first::-1] if not isinstance(row, int)).name}, continued"
        yield _gantt(title, report, rows[first : first + each], table, width)


def _gantt(title: str, report: Report, rows: Sequence[Row], table: GanttTable, width: float) -> Block:
    draw = partial(gantt.gantt, report=report, rows=rows, table=table)
    second_line = 0.2 * (width < PAGE[0])  # of the key, on an upright page
    panel = Panel(title, draw, table.width, top=0.4 + second_line)
    return blocks.plots([panel], width, gantt.height(rows) + second_line)


def _funding(report: Report, width: float) -> Iterator[Block]:
    if need := funding_need(report):
        yield blocks.heading("Funding to arrange", width)
        yield blocks.figures(need.facts, min(width, FIGURE_INCHES * len(need.facts)))._replace(leads=True)
        yield blocks.paragraph(need.basis, width, SMALL)
        yield blocks.heading("Month by month", width)
        yield from blocks.table(month_table(report), width)


def _money(report: Report, width: float) -> Iterator[Block]:
    yield blocks.plots([Panel("Cumulative cash", partial(charts.cash, report=report))], width, 2.6)
    if (spread := report.spread) and spread.stress.scenarios > 1:
        draw = partial(charts.distribution, spread=spread)
        yield blocks.plots([Panel("NPV if work overruns", draw)], width, 2.3)


def _details(report: Report, width: float, most_loads: int, columns: int) -> Iterator[Block]:
    panels = [
        Panel(f"Use of {load.name}", partial(charts.load, report=report, resource=load), top=0)
        for load in report.busiest[:most_loads]
    ]
    for first in range(0, len(panels), columns):
        yield blocks.plots(panels[first : first + columns], width, 1.9, columns)
    if len(report.result.history) > 1:
        yield blocks.plots([Panel("The search", partial(charts.progress, result=report.result))], width, 2.6)
