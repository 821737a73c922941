"""A grid under its header: cells by field, and mistakes that name their cell."""

import re
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from typing import Any, NamedTuple

from milepay.formats.languages.table import plain
from milepay.formats.reading import Effect, Reading
from milepay.formats.sheets.grids import Grid, Row, Unsaved
from milepay.formats.sheets.header_rows import HeaderSearch
from milepay.formats.sheets.headers import COST_PART, MONEY, RATES, Headers, names_of
from milepay.formats.sheets.money_headers import MoneyHeader, money_header
from milepay.instances import limits
from milepay.instances.data.validation import refuse_above
from milepay.instances.errors import InputError, listing, located, suggestion

SAMPLE_ROWS = 200  # the filled cells by which a column is judged
FEWEST_DAYS = 5  # columns, for a grid of days
DAY_HEADER = re.compile(r"(?s).{0,2}|.*\d.*")


class Column(NamedTuple):
    """A column's index, its header, and a sample of its filled cells."""

    at: int
    header: str
    cells: list[Any]


def _is_filled(field: str, column: Column) -> int:
    return bool(column.cells)


class Table:
    """``chosen`` gives fields their header, or their column's letter, in place of the usual ones.

    Of several columns for a field, the one that ranks highest is taken. One that ranks below 0 never is.
    """

    def __init__(
        self,
        grid: Grid,
        headers: Headers,
        reading: Reading,
        chosen: Mapping[str, str] | None = None,
        rank: Callable[[str, Column], int] = _is_filled,
    ) -> None:
        self.reading, self.title, self.rank, chosen = reading, grid.title, rank, chosen or {}
        names = [*names_of(headers), *map(plain, chosen.values())]
        self.header = HeaderSearch(names, None if rank is _is_filled else reading.words).header(grid)
        below = (row for row in grid.rows() if row.number > self.header.number and not self._is_header(row))
        self.rows = list(islice(below, limits.ACTIVITIES + 1))
        refuse_above(len(self.rows), limits.ACTIVITIES, "rows")
        self.columns = {field: self._chosen(field, name) for field, name in chosen.items() if name}
        self.also_read: set[int] = set()
        self.rates = set(RATES)  # the fields whose reader heeds a header such as "per day"
        self.repeated: list[str] = []  # fields whose header stands over two different columns
        self._samples: dict[int, Column] = {}
        for field, field_names in headers.items():
            if field not in chosen:
                self.claim(field, field_names)

    def claim(self, field: str, names: tuple[str, ...], word: Callable[[str], str] | None = None) -> None:
        """Give a field the free column that suits it best, of those with these headers."""
        words = {
            at: (word or _word)(cell) for at, cell in enumerate(self.header.cells) if isinstance(cell, str)
        }
        taken = set(self.columns.values())
        found = [
            self.column(at) for name in names if name for at in words if words[at] == name and at not in taken
        ]
        best = max(found, key=lambda column: self.rank(field, column), default=None)
        if best and self.rank(field, best) >= 0:
            self.columns[field] = best.at
            if any(other.header == best.header and other.cells not in ([], best.cells) for other in found):
                self.repeated.append(field)

    def claim_by_stem(self, headers: Headers, fields: Iterable[str]) -> None:
        """Let "Planned duration in days" pass for a duration. "Cost/hour" is no cost."""
        for field in fields:
            if field not in self.columns:
                self.claim(field, headers[field], lambda h: "" if "/" in h else self.reading.words.stem(h))

    def column(self, at: int) -> Column:
        if at not in self._samples:
            cells = (cell for row in self.rows if (cell := row.at(at)) is not None)
            self._samples[at] = Column(at, text_of(self.header.at(at)), list(islice(cells, SAMPLE_ROWS)))
        return self._samples[at]

    def forget_samples(self) -> None:
        self._samples.clear()

    def filled_fields(self) -> set[str]:
        return {field for field, at in self.columns.items() if self.column(at).cells}

    def free_columns(self) -> list[Column]:
        """The filled columns that no field has."""
        filled = {at for row in self.rows for at, cell in enumerate(row.cells) if cell is not None}
        return [self.column(at) for at in sorted(filled - set(self.columns.values()) - self.also_read)]

    def heading(self, field: str) -> str:
        return text_of(self.cell(self.header, field))

    def cell(self, row: Row, field: str) -> Any:
        return row.at(self.columns.get(field))

    def money_header(self, field: str) -> MoneyHeader:
        heading = self.heading(field)
        return (
            money_header(heading, self.reading.words)
            if self.reading.profile.money_units
            else MoneyHeader(heading)
        )

    def is_blank(self, row: Row, field: str) -> bool:
        """Whether the cell is empty, or says so as "-" and "N/A" do."""
        cell = self.cell(row, field)
        return cell is None or (type(cell) is str and self.reading.words.is_nothing(cell))

    def given(self, row: Row, field: str, read: Callable[[Any], Any], stand_in: Any = None) -> Any:
        return None if self.is_blank(row, field) else self.value(row, field, read, stand_in)

    def value(self, row: Row, field: str, read: Callable[[Any], Any], stand_in: Any = None) -> Any:
        """The cell as ``read`` understands it: ``None`` if it is empty, and ``stand_in`` if it is refused."""
        if (cell := self.cell(row, field)) is None:
            return None
        try:
            value = read(saved(cell))
            is_money = field in MONEY or field.startswith(COST_PART)
            return self._as_headed(row, field, value) if is_money and value and read is not text_of else value
        except InputError as error:
            for mistake in error.mistakes:
                self.refuse(row, field, mistake)
            return stand_in

    def text(self, row: Row, field: str) -> str:
        return self.value(row, field, text_of) or ""

    def place(self, row: Row, field: str) -> str:
        sheet = f"sheet {self.title!r}, " if self.title else ""
        if field not in self.columns:
            return f"{sheet}row {row.number}"
        heading = " ".join(self.heading(field).split()) or field
        return f"{sheet}cell {letters(self.columns[field])}{row.number} ({heading})"

    def refuse(self, row: Row, field: str, mistake: str) -> None:
        self.reading.mistakes.append(f"{self.place(row, field)}: {mistake}")

    def refuse_repeated_headers(self) -> None:
        for field in set(self.repeated) & self.columns.keys():
            mistake = f"two columns have this header. Rename one, or add --column {field}=LETTER."
            self.refuse(self.header, field, mistake)

    def reading_of_columns(self) -> list[tuple[str, str]]:
        """Each column that is read, by its letter and header, with its field."""
        return [
            (f"{letters(at)} {' '.join(self.heading(field).split())[:40]}".strip(), field)
            for field, at in sorted(self.columns.items(), key=lambda column: column[1])
        ]

    def note_unused(self, advice: str = "", effect: Effect = Effect.MINOR) -> None:
        free = self.free_columns()
        days = [column for column in free if DAY_HEADER.fullmatch(column.header)]
        if len(days) >= FEWEST_DAYS:
            free = [
                column for column in free if not days[0].at <= column.at <= days[-1].at or column not in days
            ]
        if unused := [" ".join(c.header.split())[:40] or f"column {letters(c.at)}" for c in free]:
            sheet = f" of {self.title!r}" if self.title else ""
            text = f"These columns{sheet} are not read: {listing(unused, 20)}. {advice}"
            self.reading.note(text.strip(), effect=effect)

    def _as_headed(self, row: Row, field: str, amount: Any) -> Any:
        """An amount in whole units, if its header and its format agree with the other money."""
        header, reading = self.money_header(field), self.reading
        try:
            if header.per and field not in self.rates:
                raise InputError(f"holds amounts per {header.per}. Give whole amounts in this column.")
            for mark in header.marks:
                reading.currency.meet(mark, is_label=True)
            amount = header.scaled(amount, self.cell(row, field))
        except InputError as error:
            self.refuse(self.header, field, str(error))
        if header.scale not in (1, None):
            text = f"As their header says, the amounts under {{}} are multiplied by {header.scale:,.0f}."
            reading.note(text, repr(self.heading(field)[:40]), effect=Effect.SCOPE)
        if reading.profile.money_units and (shown := row.currencies.get(self.columns[field])):
            with located("by its format"):
                reading.currency.meet(shown)
        return amount

    def _is_header(self, row: Row) -> bool:
        """The header may come again on each page, or be merged with the rows under it."""
        merged = (isinstance(row.at(at), str) and row.at(at) == self.header.at(at) for at in row.merged)
        return row.cells == self.header.cells or any(merged)

    def _chosen(self, field: str, name: str) -> int:
        names = [text_of(cell) for cell in self.header.cells]
        for spelt in (str, plain, None):
            keys = [letters(at) for at in range(len(names))] if spelt is None else list(map(spelt, names))
            if (key := name if spelt is None else spelt(name)) and key in keys:
                return keys.index(key)
        raise InputError(
            f"--column {field}: there is no header {name!r}. {suggestion(name, filter(None, names))}"
        )


def _word(header: str) -> str:
    """A header in plain form. "Start (actual)" keeps its remark, so that it is not taken for "Start"."""
    return "actual" * ("(actual" in header.casefold()) + plain(header)


def not_negative(read: Callable[[Any], float], cell: Any) -> float:
    if (number := read(cell)) < 0:
        raise InputError(f"should be 0 or more, not {text_of(cell)!r}. Correct it.")
    return number


def saved(cell: Any) -> Any:
    if isinstance(cell, Unsaved):
        raise InputError("is a formula with no saved value. Open the workbook in a spreadsheet, and save it.")
    return cell


def text_of(cell: Any) -> str:
    """A cell as text, in which the number 12 is ``12`` and not ``12.0``."""
    if isinstance(cell, float):
        return re.sub(r"\.0$", "", repr(cell))
    return "" if cell is None else str(cell)


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
