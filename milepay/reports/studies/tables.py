"""A study or a paper's experiment as titled tables of text, for any kind of document."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from milepay.reports.text.wording import Table
from milepay.studies import Study
from milepay.studies.papers.results import PaperCell, PaperTable
from milepay.studies.reproducing import Reproduction
from milepay.studies.tables import Comparison, SummaryRow

NOTABLE = 0.02  # a difference from a published figure that gets a mark
MOST_COMPARISONS = 30  # on a screen
MARGINS = "± is half the width of a 95% confidence interval, over the instances."
LEGEND = "Ours, and in brackets the published figure."
MARKS = f"* marks a difference of over {NOTABLE:.0%}."


class Titled(NamedTuple):
    title: str
    table: Table
    notes: Sequence[str] = ()


def tables_of(study: Study | Reproduction, *, on_screen: bool = False) -> list[Titled]:
    """A screen does without the groups, and without a long list of tests."""
    if isinstance(study, Reproduction):
        return [_beside_published(table) for table in study.tables]
    is_makespan = any(best.upper is not None for best in study.best) and all(
        best.upper is not None or best.npv is None for best in study.best
    )
    tables = [*_summaries(study.summary, is_makespan)]
    if on_screen and len(study.comparisons) > MOST_COMPARISONS:
        tables.append(
            Titled(f"The {len(study.comparisons):,} paired tests are in comparisons.csv.", Table((), ()))
        )
    elif study.comparisons:
        tables.append(_tests(study.comparisons, is_makespan))
    if not on_screen:
        groups = _summaries(study.groups, is_makespan)
        tables += (table._replace(title=f"{table.title}, by PSPLIB's parameters") for table in groups)
    return tables


def _summaries(rows: Sequence[SummaryRow], is_makespan: bool) -> Iterator[Titled]:
    """Each kind of gap has a table of its own."""

    def overall(row: SummaryRow) -> list[str]:
        mean = _figure(row.mean_makespan if is_makespan else row.mean_npv, ",.3f", row.npv_margin)
        return [f"{row.scheduled:,} of {row.runs:,}", mean, _figure(row.mean_seconds)]

    def titled(title: str, count: str, header: list[str], cells: Callable[[SummaryRow], list[str]]) -> Titled:
        lines = [[row.set, row.method, *cells(row)] for row in rows if getattr(row, count)]
        return Titled(title, Table(["Set", "Method", *header], lines, words=2))

    value, loss = ("Mean makespan", "Mean excess") if is_makespan else ("Mean NPV", "Mean loss")
    bound = "the lower bound" if is_makespan else "a bound"
    tables = [
        titled("All runs", "runs", ["Scheduled", value, "Mean seconds"], overall)._replace(
            notes=[MARGINS] * any(row.npv_margin is not None for row in rows)
        ),
        titled(
            "Gap to the proven optimum", "with_optimum", ["Optima hit", "Mean", "Worst", loss], _to_optimum
        ),
        titled(
            f"Gap to {bound}, where no optimum is proven", "with_bound", ["Runs", "Mean", "Worst"], _to_bound
        ),
    ]
    return (table for table in tables if table.table.rows)


def _to_optimum(row: SummaryRow) -> list[str]:
    return [
        f"{row.optima_hit:,} of {row.with_optimum:,}",
        _figure(row.mean_gap_to_optimum, ",.3%", row.gap_to_optimum_margin),
        _figure(row.worst_gap_to_optimum, ",.3%"),
        _figure(row.mean_loss),
    ]


def _to_bound(row: SummaryRow) -> list[str]:
    mean = _figure(row.mean_gap_to_bound, ",.2%", row.gap_to_bound_margin)
    return [f"{row.with_bound:,}", mean, _figure(row.worst_gap_to_bound, ",.2%")]


def _tests(tests: Sequence[Comparison], is_makespan: bool) -> Titled:
    header, rows = ["Set", "Method", "Against", "Won", "Tied", "Lost", "Mean difference", "p"], []
    for test in tests:
        difference = test.mean_difference and test.mean_difference * (-1 if is_makespan else 1)
        counts = (f"{count:,}" for count in (test.wins, test.ties, test.losses))
        figures = _figure(difference, "+z,.3f", test.difference_margin), f"{test.p_holm:.2g}"
        rows.append([test.set, test.method, test.other, *counts, *figures])
    return Titled(
        "Paired tests (Wilcoxon's signed ranks, with Holm's correction)", Table(header, rows, words=3)
    )


def _figure(value: float | None, form: str = ",.3f", margin: float | None = None) -> str:
    if value is None:
        return "-"
    return format(value, form) + ("" if margin is None else f" ± {margin:{form.removeprefix('+')}}")


def _beside_published(table: PaperTable) -> Titled:
    cells = {(cell.row, cell.column): _pair(cell) for cell in table.cells}
    labels = dict.fromkeys(cell.row for cell in table.cells)
    last = table.cells[-1].row  # a row that has every column
    columns = [cell.column for cell in table.cells if cell.row == last]
    rows = [[label, *(cells.get((label, column), "") for column in columns)] for label in labels]
    legend = [LEGEND] * any(cell.published is not None for cell in table.cells)
    legend += [MARKS] * any(cell.difference is not None for cell in table.cells)
    return Titled(table.title, Table(["", *columns], rows), [*legend, *table.notes])


def _pair(cell: PaperCell) -> str:
    ours = f"{cell.ours:z,.{cell.digits}f}"
    if cell.published is None:
        return ours
    return f"{'*' * (abs(cell.difference or 0) > NOTABLE)}{ours} ({cell.published:,.{cell.digits}f})"
