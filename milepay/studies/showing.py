"""How a study looks is for the reports to say. It shows and saves itself through them, by name alone."""

from pathlib import Path
from pkgutil import resolve_name

LAYOUTS = "milepay.reports.studies.documents"
FILES = "milepay.reports.studies.files"
REPORTS = MARKDOWN, LATEX, GAPS, CONVERGENCE, PROFILE = (
    "tables.md",
    "tables.tex",
    "gaps.png",
    "convergence.png",
    "profile.png",
)


class ShownAsTables:
    def to_text(self) -> str:
        """The tables, as the command prints them."""
        return resolve_name(f"{LAYOUTS}:as_text")(self)

    def to_markdown(self) -> str:
        """The tables in Markdown."""
        return resolve_name(f"{LAYOUTS}:as_markdown")(self)

    def to_latex(self) -> str:
        """The tables in LaTeX, for the packages booktabs and longtable."""
        return resolve_name(f"{LAYOUTS}:as_latex")(self)

    def _repr_html_(self) -> str:
        return resolve_name(f"{LAYOUTS}:as_html")(self)


def write_reports(study: ShownAsTables, folder: Path) -> None:
    """Write the tables for a manuscript, and the plots."""
    resolve_name(f"{FILES}:write_reports")(study, folder)


def remove_reports(folder: Path) -> None:
    """Those of an earlier run no longer show what a stopped study's CSV files hold."""
    for name in REPORTS:
        (folder / name).unlink(missing_ok=True)
