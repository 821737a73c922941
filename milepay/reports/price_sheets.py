"""The sheets of a bid: what the price is made of, and how it is split."""

from openpyxl import Workbook

from milepay.advice.price import Price
from milepay.advice.split.results import Split
from milepay.reports.text import price as words
from milepay.reports.text import split as split_words
from milepay.reports.text import wording
from milepay.reports.workbook import BOLD, Sheet


def price_sheets(found: Price, book: Workbook) -> None:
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
        split_sheet(book, split, money.decimals)


def split_sheet(book: Workbook, split: Split, decimals: int) -> None:
    rows = [[line.id, line.name, line.given, line.amount, line.amount - line.given] for line in split.lines]
    header = [split.kind.capitalize(), "Name", "Before", "After", "Change"]
    Sheet(book, "Split", decimals).table(header, rows)
