"""``milepay convert``."""

from pathlib import Path

import click

from milepay.cli.reading import FILE, Source, takes_project
from milepay.cli.writing import check_outputs, give_project


@click.command()
@takes_project
@click.option("-o", "--output", type=FILE, help="The project file to write. Without it, print JSON.")
def convert(source: Source, output: Path | None) -> None:
    """Save any file that milepay reads as a project file."""
    check_outputs([output] if output else [], source.files)
    give_project(source.read(), output)
