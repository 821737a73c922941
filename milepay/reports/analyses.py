"""The files of advice and of a price, as the command and the app write them."""

from functools import partial
from pathlib import Path
from typing import Any

from milepay.advice.price import Price
from milepay.advice.results import Advice
from milepay.formats.output import replacing
from milepay.instances.checking import check
from milepay.instances.data.project import Project
from milepay.instances.errors import located
from milepay.reports.content import Report
from milepay.reports.outputs import format_of, write


def write_advice(path: Path, project: Project, advice: Advice, **origin: Any) -> list[str]:
    """``origin`` holds the arguments of ``write`` that name the planner's own file."""
    return write(path, project, check(project, advice.starts, modes=advice.modes), advice=advice, **origin)


def write_price(path: Path, project: Project, found: Price, **origin: Any) -> list[str]:
    """``project`` is the one that was priced, at its own price. The writers load on first use."""
    priced, writer = found.applied(project), format_of(path).function
    if writer == "write_page":
        from milepay.reports.page.price import write_price_page

        return write_price_page(path, priced, found)
    if writer == "write_figure":
        from milepay.reports.plots.figure import write_figure
        from milepay.reports.plots.price import price_opening

        with replacing(path) as draft, located(path):
            write_figure(draft, Report(priced, found.result), partial(price_opening, found))
        return []
    if writer == "write_workbook":
        from milepay.reports.price_sheets import price_sheets
        from milepay.reports.workbook import write_workbook

        with replacing(path) as draft, located(path):
            write_workbook(draft, Report(priced, found.result), partial(price_sheets, found))
        return []
    return write(path, priced, found.result, **origin)
