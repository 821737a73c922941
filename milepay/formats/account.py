"""How a sheet was read, for its planner to check at a glance: the columns, and the first rows."""

import textwrap

from rich.cells import cell_len, set_cell_size

from milepay.formats.reading import Reading
from milepay.instances.data.parts import Activity, Link
from milepay.instances.data.project import Project
from milepay.instances.phrases import count, printable

FIRST_ROWS = 5
WIDEST_CELL, WIDEST_LINE = 28, 110
HEADER = ("ID", "Name", "Duration", "Planned start", "After", "Resources", "Cost")


def account_of(reading: Reading, project: Project) -> str:
    languages = " and ".join(language.name for language in reading.words.own)
    lines = []
    for title, columns in reading.columns.items():
        lines.append(f"Columns{f' of {title!r}' if title else ''}{f', in {languages}' if languages else ''}:")
        pairs = ", ".join(f"{column} -> {field}".replace(" ", "\xa0") for column, field in columns)
        lines += [f"  {line}".replace("\xa0", " ") for line in textwrap.wrap(pairs, WIDEST_LINE)]
    lines.append(f"The first of {count(len(project.activities), 'activity', 'activities')}:")
    rows = [HEADER, *map(_cells, project.activities[:FIRST_ROWS])]
    columns_shown = [column for column in zip(*rows, strict=True) if any(column[1:])]
    lines += ["  " + "  ".join(row).rstrip() for row in zip(*map(_padded, columns_shown), strict=True)]
    return "\n".join(map(printable, lines))


def _cells(activity: Activity) -> tuple[str, ...]:
    return (
        activity.id,
        activity.name,
        str(activity.duration),
        "" if activity.planned_start is None else str(activity.planned_start),
        ", ".join(dict.fromkeys(_link(link) for link in activity.after if not link.tie)),
        ", ".join(name if units == 1 else f"{name}[{units:g}]" for name, units in activity.demand.items()),
        f"{activity.cost:,.2f}" if activity.cost else "",
    )


def _link(link: Link) -> str:
    return (
        link.id
        + (f" {link.type}" if link.type != "FS" or link.lag else "")
        + f"{link.lag:+}" * bool(link.lag)
    )


def _padded(column: tuple[str, ...]) -> list[str]:
    width = min(max(map(cell_len, column)), WIDEST_CELL)
    return [
        set_cell_size(cell if cell_len(cell) <= width else set_cell_size(cell, width - 3) + "...", width)
        for cell in column
    ]
