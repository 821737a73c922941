"""The table of modes: a row for each other way to do a task."""

from functools import partial
from typing import Any

from milepay.formats.languages.table import plain
from milepay.formats.plans.modes import read_extra
from milepay.formats.plans.plan import Plan
from milepay.formats.reading import Effect
from milepay.formats.sheets.lists import Names
from milepay.formats.sheets.resources import Resources
from milepay.formats.sheets.tables import Table, text_of
from milepay.formats.spans import Span
from milepay.formats.spelling import Spelling
from milepay.instances.errors import InputError

FURTHER_HEADERS = {
    "id": ("Option", "Alternative", "Method"),
    "cost": ("Total cost",),
    "extra_cost": ("Extra cost", "Extra", "Additional cost", "Premium"),
    "resources": ("Crew",),
}


def add_modes(table: Table, plan: Plan, resources: Resources, spelling: Spelling) -> None:
    """An empty duration, cost or cell of resources is the task's own. The word "none" needs no resource.

    A row that names no task belongs to that of the row above.
    """
    tasks = {task.id: task for task in plan.work}
    names = Names(tasks, ((task.name, task.id) for task in plan.work))
    unit = table.reading.words.unit_in(table.heading("duration")) or ""
    for field, headers in FURTHER_HEADERS.items():
        if field not in table.columns:
            table.claim(field, tuple(map(plain, headers)))

    def length(cell: Any) -> Span:
        if (span := spelling.span(cell, unit)).amount < 0 or span.kind == "share":
            raise InputError(f"should be how long the task then takes, not {text_of(cell)!r}. Correct it.")
        return span

    def cost(cell: Any) -> float:
        if text_of(cell).startswith("+") or text_of(cell).endswith("%"):
            raise InputError(f"is the whole cost. Put {text_of(cell)!r} in a column named Extra cost.")
        return spelling.money(cell)

    def demand(cell: Any) -> dict[str, float]:
        units = resources.listed(cell)
        if unknown := [name for name in units if name not in plan.resources]:
            hint = table.reading.suggestion(unknown[0], plan.resources)
            raise InputError(
                f"there is no resource {unknown[0]!r}. {hint} Write units as Crew[2], "
                "or none for work that is sublet."
            )
        return units

    typed = ""
    for row in table.rows:
        typed = table.text(row, "task") or typed
        given = {
            "duration": table.value(row, "duration", length, Span(0)),
            "cost": table.value(row, "cost", cost, 0),
            "extra_cost": table.value(row, "extra_cost", partial(read_extra, spelling)),
            "demand": table.value(row, "resources", demand, {}),
        }
        if not typed:
            table.refuse(row, "task", "the mode has no task. Give its ID or its name.")
        elif (name := names.find(typed)) is None:
            table.refuse(row, "task", f"there is no task {typed!r}. {table.reading.suggestion(typed, tasks)}")
        elif not table.text(row, "id"):
            table.refuse(row, "id", "the mode has no name. Give it one, such as overtime.")
        elif all(value is None for value in given.values()):
            table.refuse(
                row, "duration", "the mode changes nothing. Give it a duration, resources or a cost."
            )
        else:
            tasks[name].fields.setdefault("modes", []).append({"id": table.text(row, "id"), **given})
    # A column that is passed over may hold what a mode costs, and a free mode is always chosen.
    table.note_unused("A mode has a Duration, Resources, and a Cost or an Extra cost.", Effect.SCOPE)
