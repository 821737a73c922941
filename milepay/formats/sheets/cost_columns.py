"""A task's cost, where a sheet gives it in several columns, or as a rate."""

import re
from collections.abc import Sequence

from milepay.formats.languages.table import plain
from milepay.formats.plans.plan import Task
from milepay.formats.reading import Effect
from milepay.formats.sheets import headers
from milepay.formats.sheets.columns import mostly
from milepay.formats.sheets.grids import Row
from milepay.formats.sheets.headers import COST_PART
from milepay.formats.sheets.money_headers import MoneyHeader, money_header
from milepay.formats.sheets.tables import Column, Table, letters, text_of
from milepay.formats.spelling import Spelling
from milepay.instances.errors import listing

# The parts of a cost that do not overlap, as P6 and estimators name them.
PART = re.compile(
    r"(?:budgeted)?(?:(?:non)?labou?r|manpower|materials?|equipment|plant|machinery|subcontract(?:ors?)?"
    r"|expenses?|transport|other|misc)(?P<says_cost>costs?|budget)?"
)
NO_STATUS = (
    "The actual and remaining costs are not read, as the sheet shows no progress. "
    "Give a status_date in a terms file, and the work's actual dates."
)
SPENDING = ("actual_cost", "remaining_cost")
UNKNOWN = ("na", "tbd", "tbc")
MAYBE_MONEY = ("cost", "costs", "price", "budget", "amount", "rate", "fee", "fees", "total")


def complete(table: Table) -> None:
    """Find the cost: a total if there is one, or else its parts, or else a rate."""
    columns, words = table.columns, table.reading.words
    if any(field == "cost" or field.startswith(COST_PART) for field in table.reading.choices.columns):
        if "cost" not in table.reading.choices.columns:
            columns.pop("cost", None)
        return
    if "cost" in table.filled_fields() and not table.money_header("cost").per:
        return
    own = [table.column(columns.pop("cost"))] if "cost" in table.filled_fields() else []
    known, found = headers.of_tasks(words)["cost"], [(c, money_header(c.header, words)) for c in own]
    found += [(c, money_header(c.header, words)) for c in table.free_columns() if _holds_numbers(c)]
    costs = [(c, h) for c, h in found if plain(h.rest) in known or words.stem(h.rest) in known]
    parts = [column for column, header in found if _is_part(words.stem(header.rest), header)]
    if totals := [column for column, header in costs if not header.per]:
        columns["cost"] = totals[0].at
    elif parts:
        columns |= {COST_PART + letters(column.at): column.at for column in parts}
    elif rates := own or [column for column, header in costs if words.unit(header.per)]:
        columns["cost"] = rates[0].at


class Costs:
    """Reads the columns of cost. A rate becomes an amount once the durations are known."""

    def __init__(self, table: Table, spelling: Spelling) -> None:
        self.table, self.spelling, self.reading = table, spelling, spelling.reading
        self.parts = [field for field in table.columns if field.startswith(COST_PART)]
        self.fields = [field for field in ("cost", *self.parts) if field in table.columns]
        self._rates = [f for f in self.fields if self.reading.words.unit(table.money_header(f).per)]
        table.rates.update(self._rates)
        if len(self.fields) > 1:
            self.reading.note("A task's cost is the sum of: {}.", *map(table.heading, self.fields))

    def of(self, row: Row) -> float | None:
        """With each rate as if it were an amount, which is enough to find the rows that sum up others."""
        amounts = [amount for field in self.fields if (amount := self._amount(row, field)) is not None]
        if self.parts and any(plain(self.table.cell(row, field)) in UNKNOWN for field in self.fields):
            self.reading.note(
                "A part of the cost is not given in these rows: {}.", row.number, effect=Effect.SCOPE
            )
        if (self.parts or not any(amounts)) and (fixed := self._amount(row, "fixed_cost")) is not None:
            amounts.append(fixed)
        return sum(amounts) if amounts else None

    def share_merged(self, tasks: Sequence[tuple[Row, Task]]) -> None:
        """One amount across several rows is paid once. A rate holds for each of them."""
        for field in (field for field in self.fields if field not in self._rates):
            groups: list[list[tuple[Row, Task]]] = []
            for row, task in tasks:
                if self.table.columns[field] not in row.merged or not groups:
                    groups.append([])
                groups[-1].append((row, task))
            for group in groups:
                for row, task in group if len(group) > 1 else ():
                    if task.cost and (amount := self._amount(row, field)):
                        task.cost = task.cost - amount + amount / len(group)
                    text = "A cost in a merged cell is shared equally by its rows: {}."
                    self.reading.note(text, task.id or task.name, effect=Effect.SCOPE)

    def are_stated(self, tasks: Sequence[tuple[Row, Task]]) -> bool:
        return any(task.cost and self.table.cell(row, f) for row, task in tasks for f in self.fields)

    def apply_rates(self, tasks: Sequence[tuple[Row, Task]]) -> None:
        for field in self._rates:
            heading, per = self.table.heading(field)[:40], self.table.money_header(field).per
            unit = self.spelling.span(1, per)
            self.reading.note(
                f"The amounts under {heading!r} are rates, and are multiplied by the durations.",
                effect=Effect.SCOPE,
            )
            for row, task in tasks:
                if not (rate := self._amount(row, field)):
                    continue
                if task.kind == "summary":
                    task.cost = None
                    self.reading.note("A summary's rate counts as a sum of its tasks' rates: {}.", task.id)
                elif task.duration.kind != unit.kind and (unit.kind == "elapsed" or per != "day"):
                    self.table.refuse(row, field, "counts other days than the duration. Give the whole cost.")
                else:
                    task.cost = (task.cost or 0) - rate + rate * task.duration.amount / unit.amount

    def read_spending(self, tasks: Sequence[tuple[Row, Task]], has_status: bool) -> None:
        """The actual and remaining costs. With both, a sheet counts as a planning tool's own figures do."""
        if not self.reading.profile.money_units:
            return
        figures = [
            (task, self._amount(row, "actual_cost"), self._amount(row, "remaining_cost"))
            for row, task in tasks
        ]
        if "released_start" not in self.table.columns:  # milepay's own workbook is read as it stands
            has_actuals = any(spent for _, spent, _ in figures)
            if has_actuals and not (has_status or any(task.has_begun for _, task in tasks)):
                self.reading.note(NO_STATUS, effect=Effect.SCOPE)
                return
            if set(SPENDING) <= self.table.filled_fields() and all(
                left is not None for _, spent, left in figures if spent
            ):
                for task, spent, left in figures:
                    task.spent, task.left = spent, left
                return
            if not has_actuals:  # a template fills the column with zeros
                figures = [(task, None, left) for task, _, left in figures]
        for task, *amounts in figures:
            task.fields |= {
                f: amount for f, amount in zip(SPENDING, amounts, strict=True) if amount is not None
            }

    def note_unread(self, tasks: Sequence[Task]) -> None:
        """Beside a total, other amounts are its parts or its history. Without one, they may be missed."""
        if not self.parts and any(task.cost for task in tasks):
            return
        words, names = self.reading.words, (*MAYBE_MONEY, *self.reading.words.own_headers("cost"))
        unread = [
            column
            for column in self.table.free_columns()
            if _holds_numbers(column)
            and (words.mentions(column.header, names) or money_header(column.header, words).marks)
        ]
        if unread:
            self.reading.note(
                f"These columns may hold money, and are not read: {listing(c.header[:40] for c in unread)}. "
                "--column cost=HEADER reads a total, and --column cost.NAME=HEADER each of several parts.",
                effect=Effect.SCOPE,
            )

    def _amount(self, row: Row, field: str) -> float | None:
        if plain(self.table.cell(row, field)) in UNKNOWN:
            return None
        amount: float | None = self.table.value(row, field, self.spelling.money, 0)
        return amount


def _holds_numbers(column: Column) -> bool:
    return mostly(lambda cell: re.search(r"\d|^\W+$", text_of(cell)), column.cells)


def _is_part(stem: str, header: MoneyHeader) -> bool:
    """A bare "Labour" may count heads, so it needs a currency."""
    return (found := PART.fullmatch(stem)) is not None and bool(found["says_cost"] or header.marks)
