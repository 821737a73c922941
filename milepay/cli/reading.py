"""The argument and the flags of every command that takes a project."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from milepay.cli.running import key_values

if TYPE_CHECKING:
    from milepay.instances.data.project import Project

FILE = click.Path(path_type=Path)


def share(text: str) -> float:
    """The type of a flag that takes 0.15 or 15%."""
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise ValueError(f"{text!r} should be a number such as 0.15, or a percentage such as 15%.") from None


FLAGS = {
    "terms": click.option("--terms", type=FILE, metavar="FILE", help="The contract, as a TOML or JSON file."),
    "values": click.option(
        "--values",
        type=FILE,
        metavar="FILE",
        help="A schedule of values or a bill of quantities, as a sheet.",
    ),
    "values_columns": click.option(
        "--values-column",
        "values_columns",
        multiple=True,
        metavar="FIELD=HEADER",
        callback=key_values,
        help="Where --values has a field, such as value=Betrag or sheet=Bill. May be repeated.",
    ),
    "contract": click.option(
        "--contract",
        metavar="NAME",
        help="Make up the money: cost-plus, or thirds, by-index, by-number, quarters or makespan.",
    ),
    "stages": click.option("--stages", type=int, metavar="N", help="cost-plus: payments; 4 by default."),
    "margin": click.option("--margin", type=share, help="cost-plus: margin on cost; 15% by default."),
    "penalty": click.option(
        "--penalty", type=share, help="cost-plus: of a payment, per period late; 0.05% by default."
    ),
    "rate": click.option("--rate", type=share, help="cost-plus: discount rate a year; 10% by default."),
    "start_date": click.option("--start-date", metavar="DATE", help="The project's first day."),
    "select": click.option("--select", metavar="NAME", help="Which of the file's projects, or which sheet."),
    "columns": click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="FIELD=HEADER",
        callback=key_values,
        help="Where a sheet has a field, such as duration=Dauer. May be repeated.",
    ),
    "drop_missing_links": click.option(
        "--drop-missing-links", is_flag=True, help="Drop links to rows that the sheet does not hold."
    ),
    "links_by": click.option(
        "--links-by",
        metavar="KEY",
        help="What a sheet's links refer to: id, unique-id, wbs, name, task, row or sheet-row.",
    ),
    "outline": click.option(
        "--outline",
        type=click.Choice(["indent", "groups", "dots", "dates", "none"]),
        help="What marks a sheet's summary rows, if that is unclear.",
    ),
    "hours_per_day": click.option(
        "--hours-per-day", default=8.0, metavar="H", help="For a sheet in hours; 8 by default."
    ),
    "decimal": click.option(
        "--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark, if 1,250 is unclear."
    ),
    "date_order": click.option(
        "--date-order",
        type=click.Choice(["dmy", "mdy"]),
        help="Day or month first, if 03/04/2027 is unclear.",
    ),
    "encoding": click.option("--encoding", metavar="NAME", help="The code page of text, such as cp1250."),
    "dates": click.option(
        "--dates",
        type=click.Choice(["keep", "ignore"]),
        default="keep",
        help="Start from the plan's dates and progress (the default), or plan all work afresh.",
    ),
    "limits": click.option(
        "--limits",
        type=click.Choice(["planned", "file", "none"]),
        default="planned",
        help="Resource limits: at least what the plan uses (the default), the file's own, or none.",
    ),
    "free": click.option(
        "--free",
        type=click.Choice(["waits", "open-ends", "all"]),
        help="Free work that waits for its planned date, or that is tied for lack of a successor.",
    ),
}


@dataclass(frozen=True)
class Source:
    """A project's file, and the keyword arguments that say how to ``read`` it.

    A ``schedule`` that an earlier version saved decides whether the file's dates are kept.
    """

    path: Path
    how: dict[str, Any]
    schedule: Path | None = None

    @property
    def files(self) -> list[Path]:
        """The inputs, which no output may overwrite."""
        return [self.path, *filter(None, map(self.how.get, ("terms", "values")))]

    @property
    def holds_plan(self) -> bool:
        """Whether the file is a project, and not a saved schedule."""
        from milepay.formats import PLAN_READERS, networks
        from milepay.formats.json_files import holds_project

        return self.path.suffix.lower() in (*PLAN_READERS, *networks.SUFFIXES) or holds_project(self.path)

    def earlier(self, path: Path, **own: Any) -> Source:
        """An earlier version of the plan, which is read as this one is, but for its ``own`` arguments."""
        return Source(path, self.how | {"earlier": "terms" not in own} | own)

    def read(self) -> Project:
        from milepay.formats import PLAN_READERS, read
        from milepay.formats.json_files import saved_result

        is_imported = self.path.suffix.lower() in PLAN_READERS
        beside = saved_result(self.schedule) if self.schedule and is_imported else None
        return read(self.path, beside=beside, **self.how)


def takes_project(command: Callable[..., None]) -> Callable[..., None]:
    """Add the argument PROJECT and the reading flags. The command gets them as its ``source``."""

    @wraps(command)
    def with_source(project: Path, **arguments: Any) -> None:
        how = {name: arguments.pop(name) for name in FLAGS}
        schedules = [*arguments.get("schedules", ()), *map(arguments.get, ("schedule", "start", "baseline"))]
        is_chosen = click.get_current_context().get_parameter_source("dates") == ParameterSource.COMMANDLINE
        schedule = None if is_chosen else next(filter(None, schedules), None)
        command(source=Source(project, how, schedule), **arguments)

    decorated: Callable[..., None] = with_source
    for flag in reversed(FLAGS.values()):
        decorated = flag(decorated)
    return click.argument("project", type=FILE)(decorated)
