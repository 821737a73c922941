"""Recognising a file: its language, which sheet holds what, and which column is which field.

Nothing here reads a value. What comes out is tables, whose cells are found by field.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from milepay.formats.languages.table import Language, languages, plain
from milepay.formats.languages.vocabulary import Vocabulary
from milepay.formats.reading import Effect, Reading
from milepay.formats.sheets import columns, cost_columns, headers
from milepay.formats.sheets.bars import add_dates_of_bars
from milepay.formats.sheets.grids import Grid, Row
from milepay.formats.sheets.header_rows import HeaderSearch
from milepay.formats.sheets.tables import Table, text_of
from milepay.instances.errors import InputError, listing, suggestion

DEMAND = "demand."  # a field such as demand.Crew is a column of one resource's units
# A sheet of key dates may well be called Milestones, and hold nothing that can be used.
KEY_FIELDS = {"resources": {"capacity", "rate"}, "changes": {"start", "finish"}}
KEY_FIELDS |= {"milestones": {"payment", "penalty"}, "modes": {"duration", "cost"}}
KEY_FIELDS |= {"calendars": {"working_days", "holidays"}, "running_costs": {"amount", "value"}}
KEY_FIELDS |= {"variations": {"amount", "extension"}, "ledger": {"certified", "received", "paid"}}


@dataclass
class Layout:
    """``tables`` and ``texts`` are the further sheets by their role. A text has no header."""

    tasks: Table
    tables: dict[str, Table]
    texts: dict[str, Grid]

    @property
    def is_readable(self) -> bool:
        return _gives_durations(self.tasks)


def recognise(grids: Sequence[Grid], reading: Reading) -> Layout:
    if not grids:
        raise InputError("has no sheets. Save it again.")
    reading.words = Vocabulary([*reading.own_words, *_language(grids, reading)])
    if reading.profile.sheet_layout:  # a hidden sheet is often an old version of a visible one
        grids = sorted(grids, key=lambda grid: grid.is_hidden)
    titled = _titled(grids, reading)
    sheet, tasks = _task_sheet(grids, titled, reading)
    sheets = {role: grid for role, grid in titled.items() if role != "tasks" and grid is not sheet}
    for grid in grids:
        if grid is not sheet and grid not in sheets.values() and (role := _role_by_headers(grid, reading)):
            sheets.setdefault(role, grid)
    if hidden := [grid.title for grid in (sheet, *sheets.values()) if grid.is_hidden]:
        reading.note("These sheets are hidden, but are read: {}.", *hidden, effect=Effect.SCOPE)
    if block := _cut_off_resources(tasks):
        sheets.setdefault("resources", block)
    if unread := [grid.title for grid in grids if grid not in (sheet, *sheets.values()) and grid.head]:
        is_rival = any(_score(grid, reading)[0] for grid in grids if grid.title in unread)
        reading.note(
            f"The tasks come from the sheet {sheet.title!r}; --select takes another. "
            f"These sheets are not read: {listing(unread)}.",
            effect=Effect.SCOPE if is_rival else Effect.MINOR,
        )
    known = headers.of_further_tables(reading.words)
    tables = {role: Table(grid, known[role], reading) for role, grid in sheets.items() if role in known}
    return Layout(tasks, tables, {role: grid for role, grid in sheets.items() if role not in known})


def header_search(reading: Reading) -> HeaderSearch:
    """A search for the headers of tasks in any language, for use before the file's own is known."""
    known = headers.of_tasks(Vocabulary([*reading.own_words, *languages().values()]))
    return HeaderSearch([*headers.names_of(known), *map(plain, reading.choices.columns.values())])


def _language(grids: Sequence[Grid], reading: Reading) -> list[Language]:
    """The language in which some row has more known headers than any row has in English, if there is one."""
    rows = [
        {plain(cell) for cell in row.cells if isinstance(cell, str)} for grid in grids for row in grid.head
    ]

    def most_headers(spoken: list[Language]) -> list[int]:
        names = set(headers.names_of(headers.of_tasks(Vocabulary([*reading.own_words, *spoken]))))
        return sorted((count for row in rows if (count := len(row & names)) > 1), reverse=True)

    return max([[], *([language] for language in languages().values())], key=most_headers)


def _titled(grids: Sequence[Grid], reading: Reading) -> dict[str, Grid]:
    sheets, known = dict[str, Grid](), headers.of_further_tables(reading.words)
    known |= {} if reading.profile.sheet_layout else {"resources": headers.RESOURCES}
    for grid in grids:
        for role, titles in headers.SHEETS.items():
            if plain(grid.title) in titles and (
                role not in KEY_FIELDS or KEY_FIELDS[role] & _fields(grid, known[role])
            ):
                sheets.setdefault(role, grid)
    return sheets


def _fields(grid: Grid, known: headers.Headers, words: Vocabulary | None = None) -> set[str]:
    """The fields that a grid's header may name."""
    cells = [text_of(cell) for cell in HeaderSearch(headers.names_of(known), words).header(grid).cells]
    found = {*map(plain, cells), *(map(words.stem, cells) if words else ())}
    return {field for field, names in known.items() if not found.isdisjoint(names)}


def _role_by_headers(grid: Grid, reading: Reading) -> str | None:
    """Tell a table of links, resources or assignments by its headers, as its title varies by language."""
    known = headers.of_further_tables(reading.words)
    assignments, links = _fields(grid, known["assignments"]), _fields(grid, known["links"])
    if "duration" in _fields(grid, headers.of_tasks(reading.words)):
        return None
    if {"predecessors", "successors"} <= links:
        return "links"
    header = HeaderSearch(headers.names_of(known["resources"])).header(grid)
    strong = {*reading.words.headers("capacity"), *reading.words.headers("rate")}
    if not strong.isdisjoint(map(plain, header.cells)) and "task" not in assignments:
        return "resources" if reading.profile.sheet_layout else None
    has_both = "resource" in assignments and assignments & {"task", "task_name"}
    return "assignments" if has_both and assignments & {"units", "work"} else None


def _score(grid: Grid, reading: Reading) -> tuple[bool, bool, int]:
    """Whether a sheet could give durations, whether it has links too, and how many fields it names."""
    known = headers.of_tasks(reading.words) | {
        field: (plain(header),) for field, header in _chosen_columns(reading).items() if header
    }
    fields = _fields(grid, known, reading.words)
    is_timed = "duration" in fields or ("start" in fields and bool(fields & {"finish", "deadline"}))
    return is_timed, is_timed and "predecessors" in fields, len(fields)


def _task_sheet(grids: Sequence[Grid], titled: dict[str, Grid], reading: Reading) -> tuple[Grid, Table]:
    """The sheet that is selected or named for tasks, or else the one with the most of their headers."""
    if (wanted := reading.choices.select) is not None and grids[0].title:
        same = [grid for grid in grids if grid.title.strip().casefold() == wanted.strip().casefold()]
        if not same:
            raise InputError(f"has no sheet {wanted!r}. {suggestion(wanted, [grid.title for grid in grids])}")
        return same[0], _task_table(same[0], reading)
    others = [grid for grid in grids if grid not in titled.values()]
    if reading.profile.sheet_layout:
        others.sort(key=lambda grid: _score(grid, reading), reverse=True)
    else:
        others.sort(key=lambda grid: len(_fields(grid, headers.TASKS)), reverse=True)
    tried, candidates = [], [*filter(None, [titled.get("tasks")]), *others] or grids
    for grid in sorted(candidates, key=lambda grid: grid.is_hidden and reading.profile.sheet_layout):
        tried.append((grid, table := _task_table(grid, reading), len(table.columns)))
        if _gives_durations(table) and table.rows:
            return grid, table
    return max(tried, key=lambda trial: trial[2])[:2]


def _task_table(grid: Grid, reading: Reading) -> Table:
    chosen, words = _chosen_columns(reading), reading.words
    usual = _fields(grid, headers.TASKS) | chosen.keys()
    if not reading.profile.sheet_layout and ("duration" in usual or {"start", "finish"} <= usual):
        table = Table(grid, headers.of_tasks(words, essential_only=True), reading, chosen)
    else:
        table = Table(grid, headers.of_tasks(words), reading, chosen, partial(columns.rank, words))
        table.claim_by_stem(headers.of_tasks(words), [f for f in headers.BY_STEM if f not in chosen])
        columns.complete(table)
    if reading.profile.money_units:
        cost_columns.complete(table)
    columns.drop_useless(table)
    columns.find_id(table)
    if not _holds_times(table):
        add_dates_of_bars(grid, table)
    return table


def _gives_durations(table: Table) -> bool:
    return "duration" in table.columns or {"start", "finish"} <= table.columns.keys()


def _holds_times(table: Table) -> bool:
    cells = {f: table.column(table.columns[f]).cells for f in ("duration", "start") if f in table.columns}
    if table.reading.words.unit(table.heading("duration")) and not columns.mostly(
        columns.is_length, cells["duration"]
    ):
        del cells["duration"]  # "Weeks" may head a chart's scale
    return _gives_durations(table) and any(cells.values())


def _chosen_columns(reading: Reading) -> dict[str, str]:
    chosen, known = {}, headers.of_tasks(Vocabulary())
    for key, header in reading.choices.columns.items():
        same = (field for field, names in headers.TASKS.items() if plain(key) in (plain(field), *names))
        field = key if key in known else next(same, key)
        if field not in known and not field.startswith((DEMAND, headers.COST_PART)):
            raise InputError(f"--column FIELD=HEADER: there is no field {key!r}. {suggestion(key, known)}")
        chosen[field] = header
    return chosen


def _cut_off_resources(tasks: Table) -> Grid | None:
    """GanttProject puts its resources under the tasks, with a header of their own."""
    if "duration" not in tasks.columns:
        return None
    labels = {tasks.heading("id"), tasks.heading("name")}

    def is_header(row: Row) -> bool:
        texts = [text_of(cell) for cell in row.cells if cell is not None]
        return (
            len(labels) == 2 < len(texts) and labels <= set(texts) and tasks.heading("duration") not in texts
        )

    for at, row in enumerate(tasks.rows):
        if is_header(row):
            block, tasks.rows = tasks.rows[at:], tasks.rows[:at]
            return Grid("", partial(iter, block))
    return None
