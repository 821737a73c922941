"""A project as a workbook that explains itself, and that reads back as the same project."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.worksheet.worksheet import Worksheet

from milepay.formats.cells import append_row, workbook_bytes
from milepay.formats.sheets import guide, money_cells
from milepay.formats.sheets.account_rows import account_rows
from milepay.formats.sheets.calendar_rows import calendar_rows, day_cells
from milepay.formats.sheets.lists import PLAIN_ID, PLAIN_NAME, Names, quoted
from milepay.formats.sheets.tables import letters, text_of
from milepay.formats.spelling import SERIAL_DAYS
from milepay.instances.data.parts import Link
from milepay.instances.data.project import Project
from milepay.instances.errors import InputError

LONGEST_CELL = 32_767
NARROWEST_COLUMN, WIDEST_COLUMN = 10, 90
HEADER_FONT = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
HEADER_FILL = PatternFill("solid", fgColor="1F4E79")
TEXT = {"ID", "Name", "WBS", "Predecessors", "Resources", "Resource", "Milestone", "Ties"}
TEXT |= {"Term", "Meaning", "Sheet", "Column", "Accrual", "Cost billing", "Expenses", "Penalty per", ""}
TEXT |= {"Task", "Mode", "Renewable", "Calendar", "Lag calendar", "Working days", "Country", "Start values"}
TEXT |= {"Caps of", "Activities", "Starts with", "Variation", "Codes by type"}
MONEY = {"Cost", "Value", "Delay cost", "Payment", "Penalty", "Penalty cap", "Bonus", "Bonus cap"}
MONEY |= {"Actual cost", "Remaining cost", "Amount", "Amount per day", "Value per day"}
MONEY |= {"Certified", "Received", "Paid"}


def write_workbook(project: Project, path: Path) -> None:
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    changes = [
        (r.id, c.capacity, _when(c.start), _when(c.finish)) for r in project.resources for c in r.changes
    ]
    milestones = [
        (
            m.id,
            m.name,
            m.payment,
            _when(m.deadline),
            m.penalty,
            m.penalty_cap,
            m.grace,
            m.bonus,
            m.bonus_cap,
            m.payment_delay,
            m.penalty_per,
            m.penalty_cap_share,
            m.bonus_cap_share,
            m.caps_of,
        )
        for m in project.milestones
    ]
    tables: dict[str, Iterable[Sequence[Any]]] = {
        "Tasks": _tasks(project),
        "Resources": [(r.id, r.name, r.capacity, "Yes" if r.renewable else "No") for r in project.resources],
        "Modes": _modes(project),
        "Capacity changes": changes,
        "Calendars": calendar_rows(project.calendars),
        "Milestones": milestones,
        **account_rows(project),
    }
    for title, rows in tables.items():
        _fill(workbook.create_sheet(title), list(guide.COLUMNS[title]), rows)
    _fill(workbook.create_sheet("Terms"), ["Term", "Value", "Meaning"], _terms(project))
    explained = [(title, *column) for title, columns in guide.COLUMNS.items() for column in columns.items()]
    _fill(workbook.create_sheet("Guide"), ["Sheet", "Column", "Meaning"], [*guide.OPENING, *explained])
    if project.wbs_names:
        _fill(workbook.create_sheet("WBS names"), [], [(b.code, b.name) for b in project.wbs_names])
    if project.notes:
        _fill(workbook.create_sheet("Import notes"), [], [[note] for note in project.notes])
    path.write_bytes(workbook_bytes(workbook))


def _tasks(project: Project) -> Iterator[Sequence[Any]]:
    ids = Names((a.id for a in project.activities), ((a.name, a.id) for a in project.activities))
    stages = defaultdict(list)
    for milestone in project.milestones:
        for member in dict.fromkeys(milestone.activities):
            stages[member].append(quoted(milestone.id, PLAIN_NAME))
    for a in project.activities:
        links, ties = (
            ", ".join(
                _link(link, ids, "d" if project.calendar else "") for link in a.after if link.tie == tie
            )
            for tie in (False, True)
        )
        demand, in_cells = _demand(a.demand), sorted(a.after, key=lambda link: link.tie)
        core = (a.id, a.name, a.wbs, a.duration, links, demand, a.cost, ", ".join(stages[a.id]))
        windows = (_when(a.earliest_start), _when(a.latest_finish))
        risk = (a.delay_cost or None, a.optimistic, a.pessimistic)
        dates = map(_when, (a.planned_start, a.actual_start, a.actual_finish))
        yield (
            *core,
            *windows,
            *risk,
            *dates,
            a.remaining,
            _when(a.released_start),
            ties,
            a.begins,
            a.calendar and quoted(a.calendar, PLAIN_NAME),
            _for_each([link.max_lag for link in in_cells]),
            _for_each([link.calendar and quoted(link.calendar, PLAIN_NAME) for link in in_cells]),
            *money_cells.task_cells(a),
            "No",
        )


def _for_each(values: Sequence[int | str | None]) -> int | str | None:
    """One value if all of a task's links have the same, or else one for each."""
    if len(set(values)) <= 1:
        return next(iter(values), None)
    return "; ".join("-" if value is None else str(value) for value in values)


def _modes(project: Project) -> Iterator[Sequence[Any]]:
    for activity in project.activities:
        for mode in activity.modes:
            demand = None if mode.demand is None else _demand(mode.demand) or "none"
            yield activity.id, mode.id, mode.duration, demand, mode.cost


def _demand(demand: Mapping[str, float]) -> str:
    return ", ".join(f"{quoted(name, PLAIN_NAME)}[{text_of(float(units))}]" for name, units in demand.items())


def _link(link: Link, ids: Names, unit: str) -> str:
    if link.type == "FS" and not link.lag:
        return quoted(link.id, PLAIN_ID)
    rest = f" {link.type}" + (f"{link.lag:+}{unit}" if link.lag else "")
    return quoted(link.id, "" if ids.find(link.id + rest) else PLAIN_ID) + rest  # "a SS" may be an id too


def _when(when: int | date | None) -> Any:
    return f"period {when}" if isinstance(when, int) and when >= SERIAL_DAYS.start else when


def _terms(project: Project) -> Iterator[Sequence[Any]]:
    calendar, discount = project.calendar, project.discount
    values = {
        "Name": project.name,
        "Start date": calendar and calendar.start,
        "Working days": calendar and ", ".join(calendar.working_days),
        "Country": calendar and calendar.country,
        "Discount rate": discount.rate,
        "Rate per": discount.per,
        "Compounding": discount.compounding,
        "Horizon": _when(project.horizon),
        "Status date": _when(project.status_date),
        "Currency": project.currency,
    } | {field.replace("_", " ").capitalize(): value for field, value in project.terms}
    values["Releases"] = money_cells.releases_text(project.terms.releases)
    yield from ((term, value, guide.TERMS[term]) for term, value in values.items())
    for term, days in (
        ("Worked day", calendar and calendar.worked),
        ("Holiday", calendar and calendar.holidays),
    ):
        cells = day_cells(days or ())
        yield term, next(cells, None), guide.TERMS[term]
        yield from ((term, cell) for cell in cells)


def _fill(sheet: Worksheet, header: list[str], rows: Iterable[Sequence[Any]]) -> None:
    widths = defaultdict(int, {at: max(len(column), NARROWEST_COLUMN) for at, column in enumerate(header)})
    wrapped, left = Alignment(wrap_text=True, vertical="top"), Alignment(horizontal="left")
    right = Alignment(horizontal="right", indent=1)
    if header:
        for cell in append_row(sheet, header):
            cell.font, cell.fill = HEADER_FONT, HEADER_FILL
            cell.alignment = left if cell.value in TEXT or sheet.title == "Terms" else right
        sheet.freeze_panes = "B2"
    for number, row in enumerate(rows, 1 + bool(header)):
        for at, cell in enumerate(append_row(sheet, [None if value == "" else value for value in row])):
            length, column = len(text_of(row[at])), header[at] if header else ""
            if length > LONGEST_CELL:
                raise InputError(
                    f"sheet {sheet.title!r}, row {number}: a cell would be too long. Write JSON instead."
                )
            is_term = column == "Value" and sheet.title == "Terms"
            if column in MONEY and not is_term:
                cell.number_format, length = "#,##0.00", 12
            if is_term:
                cell.alignment = left
            elif length > WIDEST_COLUMN:
                cell.alignment = wrapped
            elif column not in TEXT:
                cell.alignment = right
            elif column in ("ID", "Task", "Mode", "WBS", "Predecessors", "Ties", "Activities", "Starts with"):
                cell.number_format = "@"  # or a spreadsheet turns 1.10 into 1.1 when someone edits it
            if isinstance(row[at], float):
                cell.value, cell.data_type = repr(row[at]), "n"  # openpyxl would drop the last digit
            widths[at] = max(widths[at], length)
    for at, width in widths.items():
        sheet.column_dimensions[letters(at)].width = min(width, WIDEST_COLUMN) + 3
