"""``milepay solve``."""

from pathlib import Path
from typing import Any

import click

from milepay.cli.reading import FILE, Source, takes_project
from milepay.cli.running import key_values, live_progress, stop_on_signals
from milepay.cli.writing import check_outputs, give_result, json_flag, output_files
from milepay.instances.errors import located


@click.command()
@takes_project
@click.option("--method", default="auto", metavar="NAME", help="One of `milepay methods`; auto by default.")
@click.option(
    "--option",
    "options",
    multiple=True,
    metavar="KEY=VALUE",
    callback=key_values,
    help="An option of the method.",
)
@click.option("--time-limit", type=float, metavar="S", help="Seconds to spend; 10 by default.")
@click.option(
    "--work-limit", type=float, metavar="W", help="Limit work, not time, so that one worker repeats exactly."
)
@click.option("--workers", type=int, metavar="N", help="Threads to use; one per core by default.")
@click.option("--seed", type=int, default=0, metavar="N", help="The seed of all random choices.")
@click.option("--start", type=FILE, metavar="SCHEDULE", help="A schedule to improve on.")
@output_files
@json_flag
def solve(
    source: Source, start: Path | None, outputs: tuple[Path, ...], as_json: bool, **chosen: Any
) -> None:
    """Find the most valuable schedule, and how far from the best it can be."""
    with stop_on_signals() as stop:
        from milepay.hybrid.solving import Settings, solve_within
        from milepay.instances.formats.json_files import read_schedule

        settings = Settings(**chosen)
        budget = settings.budget()
        check_outputs(outputs, [*source.files, *filter(None, [start])])
        project = source.read()
        schedule = None if start is None else read_schedule(start)
        with live_progress(budget) as show, located(start or source.path):
            result = solve_within(budget, project, settings, schedule, show, stop)
        give_result(project, result, outputs, as_json)
    if result.starts is None:
        raise SystemExit(1)
