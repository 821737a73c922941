"""``milepay check``."""

from pathlib import Path

import click

from milepay.cli.reading import Source, takes_project
from milepay.cli.writing import give_result, given_schedule, json_flag, schedule_file
from milepay.instances.errors import located


@click.command()
@takes_project
@schedule_file
@json_flag
def check(source: Source, schedule: Path | None, as_json: bool) -> None:
    """Value a schedule, and name every constraint that it breaks.

    SCHEDULE is a saved result, or a planner's file. Without it, the project's own planned dates are checked.
    """
    from milepay.instances.checking import as_saved
    from milepay.instances.checking import check as check_schedule

    project, starts = source.read(), given_schedule(source, schedule)
    with located(schedule or source.path):
        result = check_schedule(project, starts)
    if saved := as_saved(project, starts, result):  # its figures stay, but the verdict is today's
        result = saved.replace(status=result.status, faults=result.faults, bound=None, gap=None, prover=None)
    give_result(project, result, (), as_json)
    if result.faults:
        raise SystemExit(1)
