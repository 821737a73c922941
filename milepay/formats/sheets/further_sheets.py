"""The capacity changes, milestones and terms that a workbook can hold beside its tasks."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from milepay.formats.languages.table import plain
from milepay.formats.plans.plan import Plan, Task
from milepay.formats.sheets import headers, lists, money_cells
from milepay.formats.sheets.calendar_rows import DAY_LISTS, days_in
from milepay.formats.sheets.grids import Grid, Row
from milepay.formats.sheets.lists import Names
from milepay.formats.sheets.money_headers import money_header
from milepay.formats.sheets.tables import Table, saved, text_of
from milepay.formats.spelling import Spelling
from milepay.formats.typed_fields import READERS, meant_field, stand_in
from milepay.instances import limits
from milepay.instances.data.validation import refuse_above
from milepay.instances.errors import InputError

SELECTORS = ("activities", "wbs", "up_to")


def add_changes(table: Table, plan: Plan, resources: Names, spelling: Spelling) -> None:
    for row in table.rows:
        typed, change = (
            table.text(row, "resource"),
            values_of(table, row, spelling, ("capacity", "start", "finish")),
        )
        if (name := resources.find(typed)) is None:
            table.refuse(
                row,
                "resource",
                f"the resource {typed!r} is not listed. {spelling.reading.suggestion(typed, resources.ids)}",
            )
        elif "capacity" not in change:
            table.refuse(row, "capacity", "there is no capacity. Give one, or 0 for an absence.")
        else:
            plan.resources[name].setdefault("changes", []).append(change)
    table.note_unused()


def add_milestones(table: Table, plan: Plan, spelling: Spelling) -> None:
    tasks = Names(task.id for task in plan.tasks)
    for row in table.rows:
        if not (name := table.text(row, "id") or table.text(row, "name")):
            table.refuse(row, "id", "is empty. Give the milestone an id.")
            continue
        chosen = {field: table.value(row, field, partial(listed, tasks)) or [] for field in SELECTORS}
        money = values_of(table, row, spelling, [field for field in headers.MILESTONES if field in READERS])
        plan.milestones.append({"id": name, "name": table.text(row, "name"), **chosen, **money})
    table.note_unused()


def add_milestones_of_tasks(
    table: Table, tasks: list[tuple[Row, Task]], plan: Plan, spelling: Spelling
) -> None:
    """A task joins the milestones that its row names. A row with only a payment is one itself."""
    known = Names(
        [stage["id"] for stage in plan.milestones],
        [(stage["name"], stage["id"]) for stage in plan.milestones],
    )
    stages = {stage["id"]: stage for stage in plan.milestones}
    is_flag = not stages and all(
        spelling.reading.words.flag(table.text(row, "milestone") or "no") is not None for row, _ in tasks
    )
    if is_flag or not (stages or "payment" in table.columns):
        table.columns.pop("milestone", None)
    for row, task in tasks:
        money = values_of(table, row, spelling, ("payment", "deadline", "penalty"))
        names = table.value(row, "milestone", partial(listed, known)) or []
        for name in names:
            if name not in stages and known.ids:
                table.refuse(
                    row,
                    "milestone",
                    f"the milestone {name!r} is not listed. {spelling.reading.suggestion(name, stages)}",
                )
                continue
            if name not in stages:
                plan.milestones.append(stages.setdefault(name, {"id": name, "activities": []}))
            stages[name]["activities"].append(task.id)
            for field, value in money.items():
                if stages[name].setdefault(field, value) != value:
                    table.refuse(row, field, f"milestone {name!r} already has another {field}. Give it once.")
        if not names and (money.get("payment") or money.get("penalty")):
            plan.milestones.append({"id": task.id, "name": task.name, "up_to": [task.id], **money})
        elif not names and "deadline" in money:
            table.reading.note("A deadline with no payment or penalty has no effect: {}.", task.id)


def add_terms(grid: Grid, plan: Plan, spelling: Spelling) -> None:
    """Read rows of a term and its value. Holidays and worked days may take several rows."""
    paths = {name: path for path, names in headers.TERMS.items() for name in names}
    rows = [row for row in grid.rows() if len(row.cells) - row.cells.count(None) > 1]
    for row in rows:
        term, value = [*row.cells[next(at for at, cell in enumerate(row.cells) if cell is not None) :], None][
            :2
        ]
        if plain(term) == "name":
            value = value or ""
        if value is None or plain(value) == "value":
            continue
        section, _, field = paths.get(plain(term), "").rpartition(".")
        holder = plan.settings.setdefault(section, {}) if section else plan.settings
        try:
            if not field:
                raise InputError(f"is not a known term. {spelling.reading.suggestion(plain(term), paths)}")
            if field in DAY_LISTS:
                holder.setdefault(field, []).extend(days_in(spelling, saved(value)))
                refuse_above(len(holder[field]), limits.DAYS_OFF, "days")
            else:
                holder[field] = _reader(field, spelling)(saved(value))
            if READERS.get(field) is Spelling.money and spelling.reading.profile.money_units:
                holder[field] = _as_labelled(str(term), holder[field], value, spelling)
            if field == "rate" and re.search("(?i)annual|year", str(term)):
                holder["per"] = "year"
        except InputError as error:
            spelling.reading.mistakes.append(f"sheet {grid.title!r}, row {row.number} ({term}): {error}")


def _as_labelled(term: str, amount: float, cell: Any, spelling: Spelling) -> Any:
    """A term's name may give a scale and a currency, as a header does."""
    label = money_header(term, spelling.reading.words)
    if label.per not in ("", "day"):
        raise InputError(f"is an amount per {label.per}. Give it per working day.")
    for mark in label.marks:
        spelling.reading.currency.meet(mark, is_label=True)
    return label.scaled(amount, cell)


def _reader(field: str, spelling: Spelling) -> Callable[[Any], Any]:
    if field == "releases":
        return partial(money_cells.releases_in, spelling)
    return partial(READERS[field], spelling) if field in READERS else text_of


def values_of(table: Table, row: Row, spelling: Spelling, fields: Any) -> dict[str, Any]:
    given = [field for field in fields if not table.is_blank(row, field)]
    meant = {meant_field(field, table.cell(row, field)): field for field in given}
    values = {
        name: table.value(row, field, _reader(name, spelling), stand_in(name))
        for name, field in meant.items()
    }
    for field in ("penalty", "bonus"):
        if values.get(field) and (per := table.money_header(field).per) == "week":
            values.setdefault("penalty_per", per)
        elif values.get(field) and per not in ("", "day", "eday"):
            table.refuse(table.header, field, f"holds amounts per {per}. Give them per day or per week.")
    return values


def listed(names: Names, cell: Any) -> list[str]:
    return [names.find(entry) or lists.unquoted(entry) for entry in lists.entries(text_of(cell), names)]
