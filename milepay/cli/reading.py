"""The argument and the flags of every command that takes a project."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from milepay.instances.project import Project

FILE = click.Path(path_type=Path)

FLAGS = {
    "contract": click.option(
        "--contract", metavar="NAME", help="Give a benchmark network its money: thirds, by-index or quarters."
    ),
}


@dataclass(frozen=True)
class Source:
    """A project's file, and the keyword arguments that say how to ``read`` it."""

    path: Path
    how: dict[str, Any]

    @property
    def files(self) -> list[Path]:
        """The inputs, which no output may overwrite."""
        return [self.path]

    def read(self) -> Project:
        from milepay.instances.formats import read

        return read(self.path, **self.how)


def takes_project(command: Callable[..., None]) -> Callable[..., None]:
    """Add the argument PROJECT and the reading flags. The command gets them as its ``source``."""

    @wraps(command)
    def with_source(project: Path, **arguments: Any) -> None:
        how = {name: arguments.pop(name) for name in FLAGS}
        command(source=Source(project, how), **arguments)

    decorated: Callable[..., None] = with_source
    for flag in reversed(FLAGS.values()):
        decorated = flag(decorated)
    return click.argument("project", type=FILE)(decorated)
