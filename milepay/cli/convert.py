"""``milepay convert``."""

from pathlib import Path

import click

from milepay.cli.reading import Source, takes_project
from milepay.cli.saving import give_project, project_file
from milepay.cli.writing import check_outputs


@click.command()
@takes_project
@project_file
def convert(source: Source, output: Path | None) -> None:
    """Save any file that milepay reads as a project file."""
    check_outputs([output] if output else [], source.files, (".json", ".xlsx"))
    give_project(source.read(), output)
