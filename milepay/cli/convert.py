"""``milepay convert``."""

from functools import partial
from pathlib import Path

import click

from milepay.cli.reading import FILE, Source, takes_project
from milepay.cli.saving import give_project
from milepay.cli.writing import check_outputs, give_notices
from milepay.instances.errors import located

MODELS = (".mzn", ".mps", ".pb")


@click.command()
@takes_project
@click.option(
    "-o",
    "--output",
    type=FILE,
    help="The project file to write, .json or .xlsx; or a model, .mzn, .mps or .pb. Without it, print JSON.",
)
@click.option("--all-notes", is_flag=True, help="Show the minor notes too.")
def convert(source: Source, output: Path | None, all_notes: bool) -> None:
    """Save any file that milepay reads as a project file, and show how a sheet was read.

    Or save it as a model for another solver: MiniZinc (.mzn), MPS (.mps) or CP-SAT (.pb).
    """
    check_outputs([output] if output else [], source.files, (".json", ".xlsx", *MODELS))
    explaining = Source(source.path, source.how | {"explain": partial(click.echo, err=True)})
    project = explaining.read()
    if output is None or output.suffix.lower() not in MODELS:
        give_project(project, output, all_notes)
        return
    from milepay.toolkit import export

    with located(source.path):
        export(output, project)
    click.echo(f"Wrote {output}: a model whose objective is the NPV, to be maximised")
    give_notices(project.notices, all_notes)
