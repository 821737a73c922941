"""How a sheet of plots or a PDF begins: the answer, the moves, and the deadlines."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from milepay.instances.phrases import count
from milepay.reports import answer
from milepay.reports.content import Report
from milepay.reports.modes import mode_table
from milepay.reports.plots import style
from milepay.reports.plots.blocks import SMALL, Block, figures, heading, paragraph, table
from milepay.reports.plots.lettering import Type
from milepay.reports.text import advice as advice_words
from milepay.reports.text import wording

if TYPE_CHECKING:
    from milepay.advice.results import Advice

TITLE, ANSWER, WARNING = Type(16, bold=True), Type(10), Type(9, style.BAD)
MOST_MOVES_FIRST = 20  # the smaller ones wait until the deadlines and the questions have been read
MOST_MILESTONES = 24
MOST_FAULTS = 8


def opening(
    report: Report, width: float, most_moves: int | None = None, cash: Sequence[Block] = ()
) -> Iterator[Block]:
    """The blocks on ``cash`` follow the headline figures, or the advice if there is any."""
    result = report.result
    yield paragraph(TITLE.fitted(report.title, 2 * width - 1), width, TITLE)
    for warning in answer.warnings(report):
        yield paragraph(f"Warning: {warning}", width, WARNING)
    yield paragraph(answer.missed_deadlines(report), width, WARNING)
    yield paragraph(answer.answer(report), width, ANSWER, below=0.12)
    for note in answer.notes(report)[:1]:
        yield paragraph(f"Note: {note}", width, SMALL)
    for fault in result.faults[:MOST_FAULTS]:
        yield paragraph(fault, width, WARNING, below=0.03)
    yield figures(answer.facts(report), width)
    if report.advice:
        yield from _advice(report.advice, report.money, width, most_moves)
    yield from cash
    if not report.advice and 0 < len(result.milestones) <= MOST_MILESTONES and result.makespan is None:
        yield from [heading("Milestones", width)] if cash else ()
        yield from table(wording.milestone_table(result.milestones, report.money), width)
    if (modes := mode_table(report)).rows:
        yield heading("How the work is done", width)
        yield from table(modes, width)


def notes(report: Report, width: float) -> Iterator[Block]:
    """Those after the first, which stands under the answer."""
    if further := answer.notes(report)[1:]:
        yield heading("Further notes", width)
        yield from (paragraph(note, width, SMALL, below=0.04) for note in further)


def _advice(advice: Advice, money: wording.Money, width: float, most_moves: int | None) -> Iterator[Block]:
    moves, reasons = advice_words.move_table(advice, money), [move.reason for move in advice.moves]
    names = [f"{m.name} ({m.id})" if m.name not in ("", m.id) else m.id for m in advice.moves]
    moves = moves._replace(
        rows=[(row[0], name, *row[2:]) for row, name in zip(moves.rows, names, strict=True)]
    )
    first = most_moves or MOST_MOVES_FIRST
    rest = moves._replace(rows=moves.rows[first:])
    if moves.rows:
        yield heading("The moves", width)
        yield from table(moves._replace(rows=moves.rows[:first]), width, 1, reasons[:first])
    if rest.rows:
        gain = money(sum(move.gain for move in advice.moves[first:]))
        yield paragraph(f"And {count(len(rest.rows), 'smaller move')}, earning {gain}.", width)
    if advice.day_worth:
        yield heading("What a day is worth", width)
        yield paragraph(advice_words.WORTH, width, SMALL)
        yield from table(advice_words.worth_table(advice, money), width)
    if advice.deadlines:
        yield heading("The chance of each deadline", width)
        yield from table(advice_words.deadline_table(advice), width)
    if advice.questions:
        yield heading("Questions worth asking", width)
        rows = [(question.text, money.signed(question.gain)) for question in advice.questions]
        yield from table(wording.Table(("Question", "Further gain"), rows), width)
    notes = advice_words.shortfall_note(advice, money), advice_words.optimum_note(advice, money)
    yield paragraph(" ".join(filter(None, [*notes, advice_words.basis(advice)])), width)
    if rest.rows and most_moves is None:
        yield heading("The smaller moves", width)
        yield from table(rest, width, 1, reasons[first:])
