"""The page and the PDF of a comparison."""

from collections.abc import Iterator
from pathlib import Path

from milepay.advice.updates.results import PlanComparison
from milepay.instances.phrases import folded
from milepay.reports.page.charts import Easel
from milepay.reports.page.document import TEMPLATES
from milepay.reports.plots import blocks, style
from milepay.reports.plots.blocks import MARGIN, SMALL, Block, Panel
from milepay.reports.plots.figure import PAGE, save_pages
from milepay.reports.plots.opening import ANSWER, TITLE, WARNING
from milepay.reports.text import updates as words
from milepay.reports.updates.charts import charts
from milepay.reports.updates.sections import milestone_chains, sections
from milepay.reports.updates.text import WORK

MOST_PRINTED_ROWS = 60  # of each list of work


def write_page(path: Path, found: PlanComparison) -> None:
    easel, parts = Easel(), sections(found)
    with style.drawing():
        drawn = {chart.key: (chart.title, easel.wide(chart.draw, height=3.0)) for chart in charts(found)}
    page = TEMPLATES.get_template("comparison.html").render(
        title=found.project or "The project",
        editions=words.editions(found),
        slip=found.slip,
        answer=words.headline(found),
        warnings=found.warnings,
        facts=words.facts(found),
        sections=[section for section in parts if section.key not in WORK],
        work=[section for section in parts if section.key in WORK],
        chains=milestone_chains(found),
        charts=drawn,
        notes=folded(words.notes(found)),
    )
    path.write_text(page, encoding="utf-8", errors="replace", newline="\n")


def write_pdf(path: Path, found: PlanComparison) -> None:
    title = found.project or "The project"
    with style.drawing():
        save_pages(path, title, [(list(_blocks(found, title, PAGE[0] - 2 * MARGIN)), PAGE)])


def _blocks(found: PlanComparison, title: str, width: float) -> Iterator[Block]:
    yield blocks.paragraph(TITLE.fitted(title, 2 * width - 1), width, TITLE)
    yield blocks.paragraph(words.editions(found), width, SMALL)
    yield from (blocks.paragraph(f"Warning: {warning}", width, WARNING) for warning in found.warnings)
    yield blocks.paragraph(words.headline(found), width, ANSWER, below=0.12)
    yield blocks.figures(words.facts(found), width)
    plots = {chart.key: blocks.plots([Panel(chart.title, chart.draw)], width, 2.5) for chart in charts(found)}
    for section in sections(found):
        if (key := "progress" if section.key in WORK else section.key) in plots:
            yield plots.pop(key)
        rows = section.table.rows[: MOST_PRINTED_ROWS if section.key in WORK else None]
        yield blocks.heading(section.heading, width)
        yield blocks.paragraph(section.lead, width, SMALL, below=0.04)._replace(leads=True)
        yield from blocks.table(section.table._replace(rows=rows), width, section.wide)
        if hidden := len(section.table.rows) - len(rows):
            yield blocks.paragraph(
                f"And {hidden:,} more, which the page and the workbook list.", width, SMALL
            )
    yield from plots.values()
    if notes := folded(words.notes(found)):
        yield blocks.heading("Notes", width)
        yield from (blocks.paragraph(note, width, SMALL, below=0.04) for note in notes)
