"""The cells that say how work is paid for, read and written: accrual, expenses, values and releases."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from milepay.formats.currencies import MixedCurrenciesError
from milepay.formats.sheets import lists
from milepay.formats.sheets.grids import Row
from milepay.formats.sheets.tables import Table, text_of
from milepay.formats.spelling import Spelling
from milepay.formats.typed_fields import READERS
from milepay.instances.data.parts import Activity, Expense, Release
from milepay.instances.errors import InputError

EXPENSE = re.compile(
    rf"(?is)(?:(?P<name>{lists.QUOTED}|[^:]*+):)?(?P<amount>.+?)(?:\s(?P<accrual>start|spread|finish))?"
    r"(?:\slead\s(?P<lead_time>\d+(?:\s?(?:d|days?|months?))?))?(?:\scurve\s(?P<curve>\S+))?"
    r"(?:\s(?P<cost_billing>at[- ]once|monthly))?(?:\safter\s(?P<cost_delay>.+))?"
)
CODE = re.compile(rf"(?s)({lists.QUOTED}|[^:]++):(.+)")
RELEASE = re.compile(r"(?i)(?P<share>.+?)(?:\safter\s(?P<delay>.+))?")
LONGEST_ENTRY = 4000  # with room for a long curve
PLAIN_NAME = r"\w(?:[\w .-]*[\w.])?"


def leave_other_meanings(table: Table, spelling: Spelling) -> None:
    """In a sheet that is not ours, a column headed Value or Expenses may hold anything. Leave such unread."""
    if {"accrual", "cost_billing"} <= table.columns.keys():
        return
    is_read = table.reading.profile.money_details
    for field, read in _readers(spelling).items():
        if field in ("value", "expenses") and field in table.columns:
            cells = (table.cell(row, field) for row in table.rows)
            if not (is_read and all(_reads(read, cell) for cell in cells if cell is not None)):
                del table.columns[field]


def task_fields(table: Table, row: Row, spelling: Spelling) -> dict[str, Any]:
    values = {field: table.value(row, field, read) for field, read in _readers(spelling).items()}
    codes = table.value(row, "codes", _codes) or {}
    if not table.is_blank(row, "trade"):
        codes[table.heading("trade")] = text_of(table.cell(row, "trade"))
    values["codes"] = codes or None
    return {field: value for field, value in values.items() if value is not None}


def task_cells(activity: Activity) -> tuple[Any, ...]:
    expenses = "; ".join(map(_expense_text, activity.expenses))
    start_values = "; ".join(map(_number_text, activity.start_values))
    return (
        activity.accrual,
        activity.cost_billing,
        activity.cost_delay,
        expenses,
        activity.value,
        start_values,
        activity.actual_cost,
        activity.remaining_cost,
        None,  # a cost with a lead time is one of the expenses
        "; ".join(
            f"{lists.quoted(k, PLAIN_NAME)}: {lists.quoted(v, PLAIN_NAME)}" for k, v in activity.codes.items()
        ),
    )


def releases_in(spelling: Spelling, cell: Any) -> list[dict[str, Any]]:
    return _entries(RELEASE, "50% after 0; 50% after 365", spelling, cell)


def releases_text(releases: Iterable[Release]) -> str:
    return "; ".join(f"{_share_text(release.share)} after {release.delay}" for release in releases)


def _readers(spelling: Spelling) -> dict[str, Callable[[Any], Any]]:
    plain = {
        field: partial(READERS[field], spelling)
        for field in ("accrual", "cost_billing", "cost_delay", "lead_time", "value")
    }
    return plain | {
        "start_values": partial(_amounts, spelling),
        "expenses": partial(_entries, EXPENSE, "Steel: 900 finish monthly after 45", spelling),
    }


def _codes(cell: Any) -> dict[str, str]:
    entries = [
        CODE.fullmatch(entry.strip()) for entry in lists.ENTRY[";"].findall(text_of(cell)) if entry.strip()
    ]
    if not all(entries):
        raise InputError(f"{cell!r:.60} is not understood. Write it like this: Trade: Concrete; Area: North.")
    return {lists.unquoted(found[1].strip()): lists.unquoted(found[2].strip()) for found in entries if found}


def _amounts(spelling: Spelling, cell: Any) -> list[float]:
    return list(map(spelling.money, cell.rstrip(";").split(";") if isinstance(cell, str) else [cell]))


def _reads(read: Callable[[Any], Any], cell: Any) -> bool:
    try:
        read(cell)
    except MixedCurrenciesError:  # which is refused where the cell is read
        return True
    except InputError:
        return False
    return True


def _entries(form: re.Pattern[str], example: str, spelling: Spelling, cell: Any) -> list[dict[str, Any]]:
    """The entries of a cell, between semicolons, each as the fields that ``form`` finds in it."""
    if isinstance(cell, int | float):
        return [{"amount" if form is EXPENSE else "share": cell}]
    entries = []
    for entry in map(str.strip, lists.ENTRY[";"].findall(text_of(cell))):
        if not entry or entry.casefold() in lists.NOTHING:
            continue
        try:
            if len(entry) > LONGEST_ENTRY or not (found := form.fullmatch(entry)):
                raise InputError("It is too long.")
            texts = {field: text.strip() for field, text in found.groupdict().items() if text}
            name: dict[str, Any] = {"name": lists.unquoted(texts.pop("name"))} if "name" in texts else {}
            if "curve" in texts:
                name["curve"] = list(map(spelling.share, texts.pop("curve").split("/")))
            entries.append(name | {field: READERS[field](spelling, text) for field, text in texts.items()})
        except MixedCurrenciesError:
            raise
        except InputError:
            raise InputError(f"{entry!r:.60} is not understood. Write it like this: {example}.") from None
    return entries


def _expense_text(expense: Expense) -> str:
    name = expense.name and f"{lists.quoted(expense.name, PLAIN_NAME)}:"
    delay = None if expense.cost_delay is None else f"after {expense.cost_delay}"
    lead = f"lead {expense.lead_time}" if expense.lead_time else None
    curve = f"curve {'/'.join(map(_number_text, expense.curve))}" if expense.curve else None
    words = [name, _number_text(expense.amount), expense.accrual, lead, curve, expense.cost_billing, delay]
    return " ".join(filter(None, words))


def _share_text(share: float) -> str:
    return f"{percent}%" if (percent := round(100 * share)) / 100 == share else _number_text(share)


def _number_text(number: float) -> str:
    """Three decimals get a fourth, so that no reader takes the point for a mark of thousands."""
    return re.sub(r"(\.\d{3})$", r"\g<1>0", text_of(float(number)))
