"""The priced lines of a table, apart from its headings and totals."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import takewhile
from typing import Any

from milepay.formats.languages.table import plain
from milepay.formats.reading import Effect
from milepay.formats.sheets.grids import Row
from milepay.formats.sheets.tables import Table
from milepay.formats.spelling import GROUPED, Spelling
from milepay.formats.values.columns import CODE, HEADERS, TIES
from milepay.instances import limits
from milepay.instances.errors import InputError

TOTAL = re.compile(
    r"(?i)^\W*(?:grand |sub.?)?totals?\b|\b(?:sub.?)?totals?\W*$|\b(?:carried|brought) (?:forward|to)\b"
    r"|\bto (?:collection|summary)\b|^[bc]/f\b|\bcontract sum\W*$"
)
ONLY_TOTAL = ("total", "totals", "subtotal", "grandtotal")  # such a row may sum every column, the codes too
UNPRICED = re.compile(r"incl(uded)?\w{0,30}|excl(uded)?|nil|none|rateonly|byothers|nic|na|[a-z]")
ROUNDING = 0.005  # of each amount in a sum
WHOLE_ROUNDING = 0.5  # where a sheet shows no cents
MOST_SECTIONS = 200  # that a total is sought over, unless it is that of all the lines


@dataclass
class Line:
    """``ties`` has the texts that name its work, by their field."""

    table: Table
    row: Row
    item: str
    description: str
    amount: float | None
    quantity: float | None = None
    rate: float | None = None
    ties: dict[str, str] = field(default_factory=dict)

    @property
    def title(self) -> str:
        name = " ".join(f"{self.item} {self.description}".split())[:60]
        return name or self.table.place(self.row, "")


def lines_of(table: Table, spelling: Spelling, is_certified: bool) -> list[Line]:
    for row in table.rows:  # every amount may show the decimal mark, which the quantities then need
        for name in ("value", "rate"):
            _leniently(spelling.money, table.cell(row, name))
    rows = [_line(table, row, spelling) for row in table.rows]
    lines = [line for line in _without_totals(_without_parents(rows)) if line.amount]
    if "completed" in table.columns and not is_certified:
        done = sum(_leniently(spelling.money, table.cell(line.row, "completed")) or 0 for line in lines)
        text = f"The schedule of values shows {done:,.2f} as completed. Progress comes from the plan, so "
        if done:
            table.reading.note(
                f"{text}give what is certified under [ledger] in the terms.", effect=Effect.SCOPE
            )
    return lines


def _line(table: Table, row: Row, spelling: Spelling) -> Line:
    def is_given(name: str) -> bool:
        cell = table.cell(row, name)
        is_word = isinstance(cell, str) and (UNPRICED.fullmatch(plain(cell)) or plain(cell) in HEADERS[name])
        return not (table.is_blank(row, name) or is_word)

    line = Line(table, row, table.text(row, "item"), table.text(row, "description"), None)
    if not line.description and "description" not in table.columns and " " in line.item:
        line.item, line.description = "", line.item
    names = (name for name in table.columns if name in TIES or name.startswith(CODE))
    line.ties = {name: table.text(row, name) for name in names if not table.is_blank(row, name)}
    line.rate = table.value(row, "rate", spelling.money) if is_given("rate") else None
    if is_given("value") and table.columns["value"] in row.merged:
        table.refuse(row, "value", "is merged with the cell above. Give each line its own amount.")
    elif is_given("value"):
        line.amount = table.value(row, "value", spelling.money)
        line.quantity = _leniently(lambda cell: _quantity(spelling, cell), table.cell(row, "quantity"))
        _check_extension(line)
    elif line.rate and is_given("quantity") and table.is_blank(row, "value"):
        line.quantity = table.value(row, "quantity", lambda cell: _quantity(spelling, cell))
        line.amount = line.quantity and line.quantity * line.rate
    elif line.rate and table.is_blank(row, "value"):
        text = "These lines of the schedule of values have a rate but no quantity, and count for nothing: {}."
        table.reading.note(text, line.title, effect=Effect.SCOPE)
    return line


def _quantity(spelling: Spelling, cell: object) -> float:
    """A quantity often has three decimals, so only a known decimal mark makes 1.250 a number."""
    if isinstance(cell, str) and plain(cell) in ("item", "sum", "ls", "lumpsum"):
        return 1.0
    may_be_grouped = isinstance(cell, str) and cell.count(".") == 1 and GROUPED["."].fullmatch(cell)
    if may_be_grouped and _leniently(spelling.number, "1,250") is None:
        raise InputError(
            f"{cell!r} could have decimals or thousands. Add --decimal point or --decimal comma."
        )
    return spelling.share(cell)


def _leniently(read: Callable[[Any], float], cell: object) -> float | None:
    with suppress(InputError):
        return None if cell is None else read(cell)
    return None


def _check_extension(line: Line) -> None:
    if None not in (line.amount, line.quantity, line.rate):
        product = (line.quantity or 0) * (line.rate or 0)
        if abs(product - (line.amount or 0)) > WHOLE_ROUNDING + ROUNDING * abs(line.quantity or 0):
            text = (
                "The amount is not the quantity times the rate, and the amount is taken, on these lines: {}."
            )
            line.table.reading.note(text, line.title, effect=Effect.SCOPE)


def _agree(amount: float, total: float, parts: int) -> bool:
    """Whether an amount is the total of some others, each of which may be rounded."""
    each = WHOLE_ROUNDING if float(amount).is_integer() and float(total).is_integer() else ROUNDING
    return abs(amount - total) <= min(each * (parts + 1), ROUNDING + 1e-3 * abs(total))


def _without_parents(rows: list[Line]) -> list[Line]:
    """Item 2 may show the sum of 2.1 and 2.2. It is then a heading, whose work they have by default."""
    for number, parent in reversed(list(enumerate(rows))):
        later = (rows[k] for k in range(number + 1, len(rows)))
        below = list(takewhile(partial(_is_below, parent), later))
        amounts = [line.amount for line in below if line.amount]
        if amounts and (not parent.amount or _agree(parent.amount, sum(amounts), len(amounts))):
            parent.amount = None
            for line in below:
                line.ties = line.ties or parent.ties
    return rows


def _is_below(parent: Line, line: Line) -> bool:
    own, other = (entry.item or entry.ties.get("wbs", "") for entry in (parent, line))
    stem = re.sub(r"(\.0+)?\.?$", "", own)
    return bool(stem) and other.startswith(f"{stem}.") and other != own and own.count(".") < limits.NESTING


def _without_totals(rows: list[Line]) -> Iterator[Line]:
    """A total is called one, or has no name at all, and is the sum of the lines from some row down to it."""
    sums = [0.0]  # of the lines so far
    starts = [0]  # the numbers of the lines that follow a heading or a total
    for line in rows:
        texts = [cell for cell in line.row.cells if isinstance(cell, str)]
        is_total = any(plain(text) in ONLY_TOTAL for text in texts)
        is_called = is_total or (line.quantity is None and any(TOTAL.search(text[:200]) for text in texts))
        is_bare = not (line.item or line.description or line.ties)
        adds_up = (is_called or is_bare) and any(
            _agree(line.amount or 0, sums[-1] - sums[first], len(sums) - 1 - first)
            for first in {0, *starts[-MOST_SECTIONS:]}
        )
        has_work = not is_total and any(not TOTAL.search(text) for text in line.ties.values())
        if line.amount and not adds_up and (has_work or not is_called):
            sums.append(sums[-1] + line.amount)
            yield line
            if is_called:
                text = "These are called totals, but sum up no lines above them, and count as lines: {}."
                line.table.reading.note(text, line.title, effect=Effect.SCOPE)
            continue
        if line.amount and not adds_up:
            text = "These totals of the schedule of values are not the sum of the lines above them: {}."
            line.table.reading.note(text, f"{line.title} ({line.amount:,.2f})", effect=Effect.FINISH)
        starts.append(len(sums) - 1)
