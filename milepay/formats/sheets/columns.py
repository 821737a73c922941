"""Telling the columns of a task sheet by what they hold, where their headers leave doubt."""

import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from milepay.formats.languages.table import plain
from milepay.formats.languages.vocabulary import Vocabulary
from milepay.formats.reading import Effect
from milepay.formats.sheets import headers
from milepay.formats.sheets.grids import Unsaved
from milepay.formats.sheets.tables import SAMPLE_ROWS, Column, Table, letters, text_of

DATE = re.compile(r"\d+\D{1,3}\d+\D{1,3}\d+|\d\D*[^\W\d]{3}\D*\d\d|[^\W\d]{3}\D*\d+\D+\d\d|^[3-7]\d{4}\b")
LENGTH = re.compile(r"[~e]?\d+(?:[.,]\d+)? ?[^\d:/]{0,20}")
NUMBERED_NAME = re.compile(r"[1-9]\d?(?:\.[1-9]\d?){2,}\.? [^\W\d]{3}")  # 1.2.10 Dig
PERIOD = re.compile(r"[^\W\d]+ ?\d{1,4}")  # Week 3
FEWEST_LENGTHS = 4  # different ones, for a column to fit the dates by more than chance
CLOSE_FIT = 0.8
TIMING = ("start", "finish", "duration")
DATED = ("start", "finish", "actual_start", "actual_finish")


def is_date(cell: Any) -> bool:
    return isinstance(cell, date) or DATE.search(text_of(cell)[:60]) is not None


def is_length(cell: Any) -> bool:
    if isinstance(cell, timedelta):
        return True
    return not is_date(cell) and LENGTH.fullmatch(text_of(cell)[:30]) is not None


def is_words(cell: Any) -> bool:
    if not isinstance(cell, str) or re.search(r"[^\W\d]", cell) is None:
        return False
    return NUMBERED_NAME.match(cell) is not None or not is_date(cell[:12])


def mostly(test: Callable[[Any], object], cells: Sequence[Any]) -> bool:
    return 2 * sum(isinstance(cell, Unsaved) or bool(test(cell)) for cell in cells) > len(cells)


def rank(words: Vocabulary, field: str, column: Column) -> int:
    """How well a column suits a field: 0 if it is empty, and below that if it holds something else."""
    cells = [cell for cell in column.cells if not words.is_nothing(text_of(cell))]
    if not cells:
        return 0
    if field in DATED and mostly(is_date, cells):
        return 2
    tests: dict[str, Callable[[Any], object]] = {
        **dict.fromkeys(("duration", "remaining", "depth"), is_length),
        **dict.fromkeys(DATED, lambda cell: is_length(cell) or PERIOD.fullmatch(text_of(cell))),
        **dict.fromkeys(("cost", "lag"), lambda cell: re.search(r"\d", text_of(cell))),
        "progress": lambda cell: re.search(r"(?i)\d|start|complete|progress|active", text_of(cell)),
        "link_type": lambda cell: words.link_type(re.split("[,;]", text_of(cell))[0]),
        "active": lambda cell: words.flag(text_of(cell)) is not None,
        "resources": is_words,
    }
    is_usual = plain(column.header) in headers.TASKS.get(field, ())
    return 1 if field not in tests or is_usual or mostly(tests[field], cells) else -1


def drop_useless(table: Table) -> None:
    """Leave columns unread that are empty or only repeat others, where reading them would go wrong."""
    columns = table.columns
    for field in ("id", "unique_id", "level", "parent"):
        if field in columns and not table.column(columns[field]).cells:
            del columns[field]
    for field in ("id", "wbs") if columns.keys().isdisjoint(("predecessors", "successors")) else ():
        if field in columns and any(isinstance(cell, date) for cell in table.column(columns[field]).cells):
            del columns[field]  # a spreadsheet took 1.1 for the first of January
    for field, others in (("finish", {"duration"}), ("duration", {"start", "finish"}), ("progress", set())):
        cells = table.column(columns[field]).cells if field in columns else []
        sound = {other for other in others & columns.keys() if not _is_unsaved(table, other)}
        if cells and _is_unsaved(table, field) and sound == others:
            table.reading.note("Formulas with no saved value are not read, under: {}.", table.heading(field))
            del columns[field]


def complete(table: Table) -> None:
    """Find the fields that no header names."""
    columns, chosen = table.columns, table.reading.choices.columns
    filled = table.filled_fields()
    if "deadline" in filled and "deadline" not in chosen and filled.isdisjoint(("payment", "penalty")):
        due = table.column(columns["deadline"])
        if "finish" not in filled and (
            "duration" not in filled or _fit_durations(table, due.at, columns["duration"])
        ):
            columns["finish"] = columns.pop("deadline")  # as in a to-do list
        elif not all(map(is_date, due.cells)):
            del columns["deadline"]
    is_dated = {"start", "finish"} <= filled
    is_usual = plain(table.heading("duration")) in (*headers.TASKS["duration"], "targetdrtnhrcnt")
    if (
        is_dated
        and table.reading.words.unit_in(table.heading("duration")) == "hour"
        and not is_usual
        and "duration" not in chosen
    ):
        del columns["duration"]  # the hours of work within those dates
    _find_by_key_words(table)
    for column in table.free_columns() if "kind" not in {*columns, *chosen} else ():
        if plain(column.header) == "type" and "milestone" in map(plain, column.cells):
            columns["kind"] = column.at  # and not the type of a link
    _find_bare_dates(table)
    _find_days_between(table)
    if "name" not in chosen:
        _find_name(table)


def find_id(table: Table) -> None:
    """With no id, take the column whose values the links mention more often than they do the names."""
    field = next((f for f in ("predecessors", "successors") if f in table.columns), None)
    if field is None or table.columns.keys() & {"id", "unique_id"} or "id" in table.reading.choices.columns:
        return
    cells = table.column(table.columns[field]).cells
    mentioned = {word.strip() for cell in cells for word in re.split("[,;]", text_of(cell))} - {"0", "-"}

    def mentions(column: Column) -> int:
        return len(mentioned.intersection(map(text_of, column.cells)))

    first = [column for column in table.free_columns() if column.at < table.columns[field]][:2]
    keys = [c for c in first if len(set(c.cells)) == len(c.cells) > len(table.rows[:SAMPLE_ROWS]) / 2]
    named = [table.column(table.columns[f]) for f in ("name", "wbs") if f in table.columns]
    best = max([*named, *keys], key=mentions, default=None)
    if best in keys and best and 2 * mentions(best) > min(len(mentioned), len(best.cells)):
        table.columns["id"] = best.at


def name_columns(table: Table) -> list[int]:
    """The column of names, and those without a header beside it, into which subtasks are indented."""
    if "name" not in table.columns:
        return []
    found, free = [table.columns["name"]], {column.at: column for column in table.free_columns()}
    while (next_one := free.get(found[-1] + 1)) and not next_one.header and mostly(is_words, next_one.cells):
        if any(row.at(next_one.at) and row.at(found[-1]) for row in table.rows):
            break
        found.append(next_one.at)
    return found


def _fit_durations(table: Table, ends: int, durations: int) -> bool:
    """Whether most dates of one column follow the starts by the days in another."""
    rows = ((table.cell(row, "start"), row.at(ends), row.at(durations)) for row in table.rows[:SAMPLE_ROWS])
    fits = [
        days - 1 <= (due - start).days <= 1.5 * days + 3
        for start, due, days in rows
        if isinstance(start, datetime) and isinstance(due, datetime) and isinstance(days, int | float)
    ]
    return mostly(bool, fits)


def _find_by_key_words(table: Table) -> None:
    """For a field that is lacking, a header with its word among others will do: "Days to complete"."""
    columns, words = table.columns, table.reading.words
    known = headers.of_tasks(words)
    tests = {"start": is_date, "finish": is_date, "duration": is_length, "predecessors": bool}
    for field, test in tests.items():
        if field == "predecessors":
            is_lacking = columns.keys().isdisjoint(("predecessors", "successors"))
        else:
            is_dated = {"start", "finish"} <= columns.keys()
            is_lacking = field not in columns and (is_dated or len(columns.keys() & set(TIMING)) < 2)
        if not is_lacking or field in table.reading.choices.columns:
            continue
        names = [*known[field], *(known["deadline"] if field == "finish" else ())]
        fitting = [
            c for c in table.free_columns() if words.mentions(c.header, names) and mostly(test, c.cells)
        ]
        if field == "duration" and is_dated:
            fitting = [c for c in fitting if _fit_durations(table, columns["finish"], c.at)]
        if fitting and (field != "predecessors" or _mostly_mention_rows(table, fitting[0])):
            columns[field] = fitting[0].at
            text = f"The column {fitting[0].header[:40]!r} is taken for the {field}; --column changes that."
            table.reading.note(text, effect=Effect.SCOPE if fitting[1:] else Effect.DETAIL)


def _find_bare_dates(table: Table) -> None:
    """Beside durations, dates with no header are the start and the finish."""
    columns, chosen = table.columns, table.reading.choices.columns
    if columns.keys() & set(TIMING) != {"duration"} or chosen.keys() & {"start", "finish"}:
        return
    bare = [
        c for c in table.free_columns() if not c.header and 2 * len(c.cells) > len(table.rows[:SAMPLE_ROWS])
    ]
    dated = [column for column in bare if all(isinstance(cell, date) for cell in column.cells)]
    for field, column in zip(("start", "finish"), dated if len(dated) <= 2 else (), strict=False):
        columns[field] = column.at
        text = f"By what it holds, column {letters(column.at)} is the {field}; --column changes that."
        table.reading.note(text, effect=Effect.SCOPE)


def _find_days_between(table: Table) -> None:
    """A column that counts the days from start to finish is the duration, if no other one does."""
    pairs = ((row, table.cell(row, "start"), table.cell(row, "finish")) for row in table.rows[:SAMPLE_ROWS])
    counts = [
        (
            row,
            (
                (finish - start).days,
                (finish - start).days + 1,
                np.busday_count(start.date(), finish.date() + timedelta(1)),
            ),
        )
        for row, start, finish in pairs
        if isinstance(start, datetime) and isinstance(finish, datetime)
    ]

    def fit(at: int | None) -> float:
        return max(sum(row.at(at) == days[way] for row, days in counts) for way in range(3)) / len(counts)

    if len({days for _, days in counts}) < FEWEST_LENGTHS or "duration" in table.reading.choices.columns:
        return
    own = table.columns.get("duration")
    if own is not None and (fit(own) >= 1 / 2 or "predecessors" in table.filled_fields()):
        return
    if column := next((c for c in table.free_columns() if fit(c.at) >= CLOSE_FIT), None):
        table.columns["duration"] = column.at
        text = f"Column {letters(column.at)} fits the dates, and is the duration; --column changes that."
        table.reading.note(text, effect=Effect.DETAIL if own is None else Effect.SCOPE)


def _mostly_mention_rows(table: Table, column: Column) -> bool:
    keys = {table.text(row, field) for row in table.rows for field in ("id", "name", "wbs")}
    firsts = [re.split("[,;]", text_of(cell))[0].strip() for cell in column.cells]
    return mostly(lambda first: first in keys or re.match(r"\d{1,5}([A-Z]{2}.*)?$", first), firsts)


def _find_name(table: Table) -> None:
    columns = table.columns
    texts = [column for column in table.free_columns() if mostly(is_words, column.cells)]
    if "name" in table.repeated:  # of two columns of names, the fuller will do
        table.repeated.remove("name")
        twins = [table.column(columns["name"]), *(c for c in texts if c.header == table.heading("name"))]
        columns["name"] = max(twins, key=lambda column: len(str(set(column.cells)))).at
    if "name" not in columns:
        # A template has many rows that hold only a number or a formula.
        timed = max((len(table.column(columns[f]).cells) for f in TIMING if f in columns), default=0)
        full = [
            column for column in texts if 2 * len(column.cells) > (timed or len(table.rows[:SAMPLE_ROWS]))
        ]
        if best := max(full[:3], key=lambda column: len(set(column.cells)), default=None):
            columns["name"] = best.at
        return
    own = table.column(columns["name"]).cells
    known = headers.of_tasks(table.reading.words)["name"]
    rivals = [c for c in texts if plain(c.header) in known and len(set(c.cells)) > 2 * len(set(own))]
    if rivals and 2 * len(set(own)) < len(own):  # "Name" is then who does the task
        columns["name"] = rivals[0].at
        return
    beside = next((c for c in texts if c.at == columns["name"] + 1 and not c.header), None)
    beside = beside or next(
        (c for c in texts if c.at < columns["name"] and len(c.cells) >= len(own) > 0), None
    )
    if beside and "id" not in columns and not mostly(is_words, own):  # these are numbers, and no names
        columns |= {"id": columns["name"]} if own else {}
        columns["name"] = beside.at


def _is_unsaved(table: Table, field: str) -> bool:
    return any(isinstance(cell, Unsaved) for cell in table.column(table.columns[field]).cells)
