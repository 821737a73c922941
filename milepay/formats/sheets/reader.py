"""Reading a CSV file or a workbook as a plan: open it as grids, recognise their layout, and read that."""

from contextlib import suppress
from pathlib import Path

from milepay.formats.languages.table import languages, plain
from milepay.formats.plans.plan import Plan
from milepay.formats.reading import Effect, Reading
from milepay.formats.sheets import further_sheets, headers, proposal
from milepay.formats.sheets.account_rows import add_accounts
from milepay.formats.sheets.calendar_rows import Calendars
from milepay.formats.sheets.files import open_grids
from milepay.formats.sheets.grids import Grid
from milepay.formats.sheets.layout import DEMAND, Layout, header_search, recognise
from milepay.formats.sheets.mode_rows import add_modes
from milepay.formats.sheets.resources import Resources
from milepay.formats.sheets.tables import Table, text_of
from milepay.formats.sheets.task_rows import TaskRows
from milepay.formats.sheets.working_time import settle_date_order, unswap_dates
from milepay.formats.spelling import Spelling
from milepay.instances.errors import InputError, listing, suggestion


def read_sheets(path: Path, reading: Reading) -> Plan:
    known = headers.of_tasks(reading.words).keys() | languages()["en"].columns.keys()
    if unknown := [field for own in reading.own_words for field in own.columns if field not in known]:
        raise InputError(f"the terms name the unknown column {unknown[0]!r}. {suggestion(unknown[0], known)}")
    grids = open_grids(path, reading, header_search(reading).score)
    layout = recognise(grids, reading)
    if not layout.is_readable:
        raise InputError(_unknown_headers(path, grids, layout.tasks, reading))
    if not grids[0].title:
        _check_lines(grids[0], layout.tasks)
    plan = _plan(layout, path.stem, reading)
    for table in (layout.tasks, *layout.tables.values()):
        table.refuse_repeated_headers()
        reading.columns[table.title] = reading.columns.get(table.title, []) + table.reading_of_columns()
    return plan


def _plan(layout: Layout, name: str, reading: Reading) -> Plan:
    tasks, tables, spelling = layout.tasks, layout.tables, Spelling(reading)
    settle_date_order(tasks, spelling)
    if reading.profile.sheet_repairs:
        unswap_dates(tasks, spelling)

    def read() -> Plan:
        plan = Plan([], [], settings={"name": name})
        if "notes" in layout.texts:
            plan.settings["notes"] = [text_of(row.cells[0]) for row in layout.texts["notes"].rows()]
        if "wbs_names" in layout.texts:
            pairs = ([*map(text_of, row.cells), ""] for row in layout.texts["wbs_names"].rows())
            plan.settings["wbs_names"] = [{"code": code, "name": text} for code, text, *_ in pairs]
        if "terms" in layout.texts:
            further_sheets.add_terms(layout.texts["terms"], plan, spelling)
        resources = Resources(tables.get("resources"), plan, spelling)
        if "changes" in tables:
            further_sheets.add_changes(tables["changes"], plan, resources.names, spelling)
        for resource in resources.names.ids if "resources" not in tasks.columns else ():
            tasks.claim(DEMAND + resource, (plain(resource),))
        calendars = Calendars(tables.get("calendars"), plan, spelling)
        rows = TaskRows(layout, plan, resources, calendars, spelling).read()
        if "modes" in tables:
            add_modes(tables["modes"], plan, resources, spelling)
        if "milestones" in tables:
            further_sheets.add_milestones(tables["milestones"], plan, spelling)
        further_sheets.add_milestones_of_tasks(tasks, rows, plan, spelling)
        add_accounts(tables, plan, spelling)
        return plan

    plan = spelling.with_hindsight(read)
    if "links" not in tables and tasks.columns.keys().isdisjoint(("predecessors", "successors")):
        reading.note("There is no column of predecessors, so no task waits for another.", effect=Effect.SCOPE)
    if "resources" in tables:
        tables["resources"].note_unused()
    tasks.note_unused("--column FIELD=HEADER reads one.", Effect.DETAIL)
    return plan


def _unknown_headers(path: Path, grids: list[Grid], table: Table, reading: Reading) -> str:
    """The refusal, with a whole command if a trial shows that it reads the sheet."""
    found = listing((repr(text_of(cell)[:40]) for cell in table.header.cells if cell is not None), 20)
    mistake = f"{table.place(table.header, '')}: no header names a duration, among {found or 'none'}."
    for grid in sorted(grids, key=lambda grid: grid.title != table.title)[:3]:
        guessed = proposal.guessed_columns(grid)
        given = reading.choices.columns
        columns = {field: header for field, header in guessed.items() if header not in given.values()} | given
        choices = reading.choices.replace(columns=columns, select=grid.title if len(grids) > 1 else None)
        for order in dict.fromkeys([choices.date_order, "dmy"]):
            trial = Reading(
                choices.replace(date_order=order),
                own_words=reading.own_words,
                own_calendars=reading.own_calendars,
            )
            with suppress(InputError):
                layout = recognise(grids, trial)
                if layout.is_readable and _plan(layout, "", trial).work and not trial.mistakes:
                    command = proposal.command(path, trial.choices)
                    return f"{mistake} By what the columns hold, this should read it:\n  {command}"
    return (
        f"{mistake} Add --column duration=HEADER, or start and finish, "
        "and likewise for id, name, predecessors, resources and cost. A sheet needs a row of headers."
    )


def _check_lines(grid: Grid, table: Table) -> None:
    """The faults that only a text file can have."""
    for row in table.rows:
        if any(cell is not None for cell in row.cells[len(table.header.cells) :]):
            table.refuse(
                row, "", "has more cells than the header. Put quotes around a cell that holds the delimiter."
            )
    last = table.rows[-1] if table.rows and grid.ends_in_mid_line else None
    if last and 1 < len(last.cells) < min((len(row.cells) for row in table.rows[:-1]), default=0):
        table.refuse(last, "", "has fewer cells than the others, so the file may be cut off. Complete it.")
