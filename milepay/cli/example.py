"""``milepay example``."""

from pathlib import Path

import click

from milepay.cli.reading import FILE
from milepay.cli.writing import give_project


@click.command()
@click.argument("name", default="building")
@click.option("-o", "--output", type=FILE, help="The project file to write. Without it, print JSON.")
def example(name: str, output: Path | None) -> None:
    """Write an example project: building (the default), depot or software."""
    from milepay.instances.examples import example as shipped

    give_project(shipped(name), output)
