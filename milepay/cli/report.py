"""``milepay report``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from milepay.cli.reading import Source, takes_project
from milepay.cli.running import seed_flag
from milepay.cli.writing import (
    baseline_file,
    check_outputs,
    checked_schedule,
    give_notices,
    give_result,
    given_baseline,
    origin,
    output_files,
    schedule_file,
)
from milepay.instances.errors import located

if TYPE_CHECKING:
    from milepay.advice.results import Advice
    from milepay.instances.data.result import Result


@click.command()
@takes_project
@schedule_file
@output_files
@baseline_file
@click.option("--flows", is_flag=True, help="Add the hand-overs of resources to the report.")
@click.option("--stress", is_flag=True, help="Add what the schedule is worth if work overruns.")
@click.option("--protect", is_flag=True, help="Add a safer plan, with its buffers and its price.")
@click.option(
    "--group-by",
    type=click.Choice(["stage", "wbs"]),
    help="How the Gantt chart is grouped; by default, by stage if there are milestones.",
)
@seed_flag
def report(
    source: Source,
    schedule: Path | None,
    outputs: tuple[Path, ...],
    baseline: Path | None,
    group_by: str | None,
    seed: int,
    **wanted: bool,
) -> None:
    """Write the report, plots or exports of a saved schedule, or else of the planner's own plan."""
    import milepay

    check_outputs(outputs, [*source.files, *filter(None, [schedule, baseline])])
    project = source.read()
    result = checked_schedule(source, project, schedule)
    compared = given_baseline(source, project, baseline)
    analyses: dict[str, Any] = {"group_by": group_by}
    for flag, argument in {"flows": "flows", "stress": "stress", "protect": "protection"}.items():
        if wanted[flag] and result.faults:
            click.echo(f"Note: --{flag} is left out, as it needs a feasible schedule.", err=True)
        elif wanted[flag]:
            is_schedule = isinstance(compared, milepay.Result) and compared.fingerprint == result.fingerprint
            further = {"baseline": compared} if flag == "stress" and is_schedule else {}
            analyses[argument] = getattr(milepay, flag)(project, result, seed=seed, **further)
    analyses["advice"] = _saved_advice(schedule, result)
    give_result(project, result, outputs, as_json=False, baseline=compared, **analyses, **origin(source))
    if result.faults:
        raise SystemExit(1)


def _saved_advice(schedule: Path | None, result: Result) -> Advice | None:
    """The advice that a schedule's file holds, while it is still for this project."""
    from milepay.advice.results import Advice
    from milepay.formats.documents import read_document
    from milepay.formats.reading import Reading

    if schedule is None or schedule.suffix.lower() != ".json":
        return None
    with located(schedule):
        saved = read_document(schedule, Reading())
        advice = Advice.parse(saved) if {"moves", "baseline_starts"} <= saved.keys() else None
    if advice and advice.fingerprint != result.fingerprint:
        give_notices(["The project has changed since this advice was saved, so only its schedule is shown."])
        return None
    return advice
