"""The flags and steps that commands share for giving their answer."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from milepay.cli.reading import FILE
from milepay.instances.errors import InputError

if TYPE_CHECKING:
    from milepay.instances.project import Project
    from milepay.instances.result import Result

output_files = click.option(
    "-o", "--output", "outputs", type=FILE, multiple=True, help="Write a file, in the format of its suffix."
)
json_flag = click.option("--json", "as_json", is_flag=True, help="Print the result alone, as JSON.")


def check_outputs(outputs: Sequence[Path], inputs: Iterable[Path]) -> None:
    """Refuse, before any work is done, an output that could not be written."""
    for source in inputs:
        for output in outputs:
            if output.exists() and source.exists() and output.samefile(source):
                raise InputError(f"{output}: is an input of this command. Choose another path.")


def give_result(project: Project, result: Result, outputs: Sequence[Path], as_json: bool) -> None:
    """Print a result and write it to each output."""
    from milepay.instances.formats.json_files import result_json
    from milepay.instances.formats.output import write_text

    click.echo(result_json(result) if as_json else str(result))
    for output in outputs:
        write_text(output, result_json(result))


def give_project(project: Project, output: Path | None) -> None:
    """Write a project to a file, or else print it as JSON."""
    from milepay.instances.formats.json_files import project_json
    from milepay.instances.formats.output import write_text

    if output is None:
        click.echo(project_json(project), nl=False)
    else:
        write_text(output, project_json(project))
