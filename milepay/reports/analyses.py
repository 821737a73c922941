"""The files of advice and of a price, as the command and the app write them."""

from pathlib import Path
from typing import Any

from milepay.advice.price import Price
from milepay.advice.results import Advice
from milepay.instances.checking import check
from milepay.instances.data.project import Project
from milepay.reports.outputs import write
from milepay.reports.text.price import headline


def write_advice(path: Path, project: Project, advice: Advice, **origin: Any) -> list[str]:
    """``origin`` holds the arguments of ``write`` that name the planner's own file."""
    return write(path, project, check(project, advice.starts, modes=advice.modes), advice=advice, **origin)


def write_price(path: Path, project: Project, found: Price, **origin: Any) -> list[str]:
    """``project`` is the one that was priced, at its own price."""
    priced = found.applied(project)
    if path.suffix.lower() == ".html":
        from milepay.reports.page.price import write_price_page  # matplotlib is slow to load

        return write_price_page(path, priced, found)
    return write(
        path, priced, found.result.replace(notices=[headline(found), *found.result.notices]), **origin
    )
