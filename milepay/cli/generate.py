"""``milepay generate``."""

from pathlib import Path
from typing import Any

import click

from milepay.cli.running import seed_flag
from milepay.cli.saving import give_project, project_file


@click.command(context_settings={"show_default": True})
@click.option("--activities", default=30, help="How many activities.")
@click.option("--width", type=int, help="Activities per layer; by default the square root of their number.")
@click.option("--resources", default=4, help="How many resources.")
@click.option("--tightness", default=0.5, help="From 0 (ample capacity) to 1 (the least that works).")
@click.option("--milestones", default=3, help="How many milestones.")
@click.option("--margin", default=0.3, help="By how much payments exceed costs, as a share of costs.")
@click.option("--rate", type=float, help="The discount rate per period; by default it suits the length.")
@seed_flag
@project_file
def generate(output: Path | None, **recipe: Any) -> None:
    """Write a seeded random project."""
    from milepay.instances.generator import generate as make

    give_project(make(**recipe), output)
