"""The files of a bid. Each that a reader sees leads with the price and what it is made of."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from milepay.advice.price import Price
from milepay.formats.output import replacing
from milepay.instances.data.project import Project
from milepay.instances.errors import located
from milepay.reports.content import Report
from milepay.reports.outputs import format_of, write
from milepay.reports.text import price as words
from milepay.reports.text import split as split_words
from milepay.reports.text import wording

if TYPE_CHECKING:
    from openpyxl import Workbook


def write_price(path: Path, priced: Project, found: Price, **origin: Any) -> list[str]:
    """``origin`` is as for ``write``. The writers load on first use, as matplotlib is slow to."""
    writer, report = format_of(path).function, Report(priced, found.result)
    if writer == "write_page":
        from milepay.reports.page.price import write_price_page

        return write_price_page(path, priced, found)
    if writer == "write_figure":
        from milepay.reports.plots.figure import write_figure
        from milepay.reports.plots.price import price_opening

        with replacing(path) as draft, located(path):
            write_figure(draft, report, partial(price_opening, found))
        return []
    if writer == "write_workbook":
        from milepay.reports.workbook import write_workbook

        with replacing(path) as draft, located(path):
            write_workbook(draft, report, partial(_add_sheets, found))
        return []
    return write(path, priced, found.result, **origin)


def _add_sheets(found: Price, book: Workbook) -> None:
    from milepay.reports.workbook import BOLD, Sheet

    money, split = wording.Money.of(found.result), found.split
    sheet = Sheet(book, "Price", money.decimals)
    for line in (*wording.first_lines(found.result), words.headline(found), words.proof(found)):
        sheet.add(line)[0].font = BOLD
    sheet.add()
    sheet.table(
        ["Made up of", "Amount"], [[name, float(part)] for name, part in words.parts_of(found).items()]
    )
    sheet.add()
    for line in (
        words.FINANCING,
        *words.remarks(found),
        *([split_words.summary(split, money)] if split else []),
    ):
        sheet.add(line)
    if split:
        rows = [
            [line.id, line.name, line.given, line.amount, line.amount - line.given] for line in split.lines
        ]
        header = [split.kind.capitalize(), "Name", "In proportion", "In this bid", "Change"]
        Sheet(book, "Split", money.decimals).table(header, rows)
