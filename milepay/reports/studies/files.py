"""The documents and plots that a study leaves in its folder."""

from functools import partial
from pathlib import Path

from milepay.formats.output import write_text
from milepay.reports.studies.documents import as_latex, as_markdown
from milepay.studies import Study
from milepay.studies.reproducing import Reproduction
from milepay.studies.showing import CONVERGENCE, GAPS, LATEX, MARKDOWN, PROFILE


def write_reports(study: Study | Reproduction, folder: Path) -> None:
    write_text(folder / MARKDOWN, as_markdown(study))
    write_text(folder / LATEX, as_latex(study))
    if isinstance(study, Study):
        from milepay.reports.studies import curves  # matplotlib is slow to load

        gaps = [partial(curves.plot_gaps, study, against=kind) for kind in curves.kinds_of_gap(study)]
        curves.write_panels(folder / GAPS, gaps)
        units = ["seconds", "schedules"] if any(step.schedules for step in study.history) else ["seconds"]
        curves.write_panels(
            folder / CONVERGENCE, [partial(curves.plot_convergence, study, over=unit) for unit in units]
        )
        curves.write_panels(folder / PROFILE, [partial(curves.plot_profile, study)])
