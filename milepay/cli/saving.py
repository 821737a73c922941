"""The flag and the step of the commands that answer with a project."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from milepay.cli.reading import FILE
from milepay.cli.writing import give_notices

if TYPE_CHECKING:
    from milepay.instances.data.project import Project

project_file = click.option(
    "-o", "--output", type=FILE, help="The project file to write, .json or .xlsx. Without it, print JSON."
)


def give_project(project: Project, output: Path | None, all_notes: bool = False) -> None:
    """Write a project to a file, or else print it as JSON. Its notices go to standard error."""
    from milepay.formats.contracts.cost_plus import forecast_costs
    from milepay.formats.json_files import project_json
    from milepay.formats.saving import write_project

    if output is None:
        click.echo(project_json(project).encode(), nl=False)  # JSON is UTF-8 on any console
    else:
        write_project(output, project)
        links = sum(not link.tie for activity in project.activities for link in activity.after)
        cost = sum(forecast_costs(project))
        click.echo(
            f"Wrote {output}: activities {len(project.activities):,}, links {links:,}, resources "
            f"{len(project.resources):,}, milestones {len(project.milestones):,}, cost {cost:,.2f}, "
            f"price {project.price:,.2f}"
        )
    give_notices(project.notices, all_notes)
