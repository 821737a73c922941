"""How the PDF of a bid begins: as its page does."""

from collections.abc import Iterator, Sequence

from milepay.advice.price import Price
from milepay.instances.phrases import count
from milepay.reports.content import Report
from milepay.reports.modes import mode_table
from milepay.reports.plots.blocks import SMALL, Block, figures, heading, paragraph, table
from milepay.reports.plots.opening import ANSWER, MOST_MILESTONES, TITLE, WARNING
from milepay.reports.text import price as words
from milepay.reports.text import split as split_words
from milepay.reports.text import wording


def price_opening(
    found: Price, report: Report, width: float, most_lines: int | None, cash: Sequence[Block]
) -> Iterator[Block]:
    result, money = report.result, report.money
    yield paragraph(TITLE.fitted(f"{report.title}: the price", 2 * width - 1), width, TITLE)
    yield from (paragraph(line, width, WARNING) for line in wording.first_lines(result))
    yield paragraph(f"{words.headline(found)} {words.proof(found)}", width, ANSWER, below=0.12)
    yield paragraph(" ".join(words.remarks(found)), width, SMALL)
    yield from (paragraph(f"Note: {note}", width, SMALL) for note in wording.notes(result)[:1])
    yield figures(words.facts(found), width)
    yield heading("How the price is made up", width)
    yield paragraph(words.FINANCING, width, SMALL)
    yield from table(words.make_up(found), width)
    if found.split:
        yield heading("How the price is split", width)
        yield paragraph(split_words.summary(found.split, money), width)
        lines = split_words.table(found.split, money)
        if shown := lines.rows[:most_lines]:
            yield from table(lines._replace(rows=shown), width)
        if hidden := len(lines.rows) - len(shown):
            yield paragraph(f"And {count(hidden, 'other')}.", width)
    if (modes := mode_table(report)).rows:
        yield heading("How the work is done", width)
        yield from table(modes, width)
    yield from cash
    if 0 < len(result.milestones) <= MOST_MILESTONES:
        yield heading("Milestones", width)
        yield from table(wording.milestone_table(result.milestones, money), width)
