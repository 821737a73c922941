"""Finding the tables of a schedule of values, and what their columns hold."""

import re
from collections.abc import Iterable, Mapping
from itertools import takewhile
from pathlib import Path

from milepay.formats.languages.table import plain
from milepay.formats.reading import Effect, Reading
from milepay.formats.sheets.files import open_grids
from milepay.formats.sheets.grids import Grid
from milepay.formats.sheets.header_rows import HeaderSearch
from milepay.formats.sheets.money_headers import money_header
from milepay.formats.sheets.tables import Table, text_of
from milepay.instances.errors import InputError, listing, suggestion

NAMES = {  # of several columns for a field, the first that is named here is taken
    "value": "revised scheduled value, current scheduled value, revised contract value, scheduled value, "
    "schedule value, schedule of values, contract value, contract amount, contract sum, amount, "
    "total amount, total price, total value, line total, extended price, extension, value, total, sum",
    "quantity": "quantity, qty, quantities, contract quantity, contract qty, est qty, estimated quantity",
    "unit": "unit, units, uom, unit of measure",
    "rate": "rate, unit rate, unit price, price per unit, price",
    "activity": "activity id, activity ids, activity, activities, task id, task ids, act id, activity no",
    "wbs": "wbs, wbs code, wbs id, wbs no, outline number",
    "code": "activity code, activity codes, cost code, code, csi code, csi, trade",
    "item": "item no, item number, item #, item, item ref, line no, line, line item, ref, no, #, id",
    "description": "description of work, description, item description, work description, name, "
    "activity name, task name, task, particulars, work item, scope",
    "completed": "total completed and stored to date, total completed & stored to date, completed to date",
}
HEADERS = {field: tuple(map(plain, names.split(","))) for field, names in NAMES.items()}
TIES = ("activity", "wbs", "code")
CODE = "code."  # opens the field of a column that is headed by one of the plan's own types of code
SCALED = re.compile(
    r"(?i)\bin (?:\S{1,3} )?(?:thousands|millions|lakhs|crores)\b|(?<![\d,.' ])['’]000|[$€£] ?['’]?000"
)


def tables_of(
    path: Path, chosen: Mapping[str, str], code_types: Iterable[str], reading: Reading
) -> list[Table]:
    """Each visible sheet that has amounts, or the one that ``chosen`` names as its ``sheet``."""
    chosen = dict(chosen)
    if unknown := [field for field in chosen if field not in (*HEADERS, "sheet")]:
        raise InputError(
            f"--values-column {unknown[0]} is not known. {suggestion(unknown[0], [*HEADERS, 'sheet'])}"
        )
    headers = {CODE + kind: (plain(kind),) for kind in code_types if not _is_reserved(kind)} | HEADERS
    known = [*(name for names in headers.values() for name in names), *map(plain, chosen.values())]
    grids = _grids(open_grids(path, reading, HeaderSearch(known).score), chosen.pop("sheet", None))
    tables, failures = [], []
    for grid in grids:
        try:
            tables.append(_table(grid, headers, chosen, reading))
        except _NoAmountsError as error:
            failures.append(error)
            if grid.head:
                reading.note(
                    "These sheets of the schedule of values are not read: {}.",
                    repr(grid.title),
                    effect=Effect.SCOPE,
                )
    if not tables:
        raise failures[0] if failures else InputError("has no visible sheet. Show the one with the values.")
    return tables


class _NoAmountsError(InputError):
    """A sheet is no schedule of values, though another of its workbook may be."""


def _is_reserved(kind: str) -> bool:
    return any(plain(kind) in names for field, names in HEADERS.items() if field not in ("code", "item"))


def _grids(grids: list[Grid], title: str | None) -> list[Grid]:
    if title is None:
        return [grid for grid in grids if not grid.is_hidden]
    if not (named := [grid for grid in grids if grid.title.casefold() == title.casefold()]):
        raise InputError(f"has no sheet {title!r}. {suggestion(title, (grid.title for grid in grids))}")
    return named


def _table(
    grid: Grid, headers: dict[str, tuple[str, ...]], chosen: dict[str, str], reading: Reading
) -> Table:
    shown = {plain(cell) for row in grid.head for cell in row.cells}
    if missing := [
        name for name in chosen.values() if plain(name) not in shown and not re.fullmatch("[A-Z]{0,2}", name)
    ]:
        raise _NoAmountsError(
            f"--values-column: there is no header {missing[0]!r}. Give a header, or a column's letter."
        )
    table = Table(grid, headers, reading, chosen)
    for field in ("value", "rate"):  # such as "Amount USD"
        if field not in table.filled_fields() and field not in chosen:
            table.claim(field, headers[field], lambda header: plain(money_header(header, reading.words).rest))
    if plain(table.heading("rate")) == "price" and not {"quantity", "value"} & table.filled_fields():
        table.columns["value"] = table.columns.pop("rate")
    if "value" not in table.filled_fields() and not {"quantity", "rate"} <= table.filled_fields():
        raise _NoAmountsError(
            "has no filled column of amounts, such as Scheduled Value, or Qty with Rate. Its headers are: "
            f"{listing(text_of(cell)[:40] for cell in table.header.cells if cell) or 'none'}. "
            "Add --values-column value=HEADER."
        )
    for field in set(table.repeated) & {"value", "quantity", "rate", *TIES}:
        table.refuse(
            table.header, field, f"two columns have this header. Add --values-column {field}=LETTER."
        )
    _refuse_scale_in_title(grid, table)
    if grid.ends_in_mid_line:
        reading.note("The schedule of values ends in mid-line. See that it is whole.", effect=Effect.MINOR)
    return table


def _refuse_scale_in_title(grid: Grid, table: Table) -> None:
    if any(table.money_header(field).scale != 1 for field in ("value", "rate")):
        return
    for row in takewhile(lambda row: row.number < table.header.number, grid.head):
        if scaled := next((c for c in row.cells if isinstance(c, str) and SCALED.search(c[:200])), None):
            table.refuse(row, "", f"says {scaled[:60]!r}. Put the scale into the amounts' header.")
