"""``milepay solve``."""

import time
from pathlib import Path
from typing import Any

import click

from milepay.cli.reading import FILE, Source, takes_project
from milepay.cli.running import (
    live_progress,
    method_options,
    schedule_limit_flag,
    seed_flag,
    stop_on_signals,
    work_limit_flag,
)
from milepay.cli.writing import (
    baseline_file,
    check_outputs,
    checked_schedule,
    give_result,
    given_baseline,
    json_flag,
    origin,
    output_files,
)
from milepay.instances.errors import InputError, located


@click.command()
@takes_project
@click.option("--method", default="auto", metavar="NAME", help="One of `milepay methods`; auto by default.")
@method_options
@click.option("--time-limit", type=float, metavar="S", help="Seconds to spend; 10 by default.")
@work_limit_flag
@schedule_limit_flag
@click.option("--workers", type=int, metavar="N", help="Threads to use; one per core by default.")
@seed_flag
@click.option("--start", type=FILE, metavar="SCHEDULE", help="A schedule to improve on.")
@baseline_file
@output_files
@json_flag
def solve(
    source: Source,
    start: Path | None,
    baseline: Path | None,
    outputs: tuple[Path, ...],
    as_json: bool,
    **chosen: Any,
) -> None:
    """Find the most valuable schedule, and how far from the best it can be."""
    began = time.perf_counter()
    from milepay.hybrid.solving import Settings, solve_within

    settings = Settings(**chosen)
    budget = settings.budget(head_start=time.perf_counter() - began)
    settings.chosen()  # a misspelt method is no fault of the project's file
    check_outputs(outputs, [*source.files, *filter(None, [start, baseline])])
    project = source.read()
    schedule = checked_schedule(source, project, start) if start else None
    compared = given_baseline(source, project, baseline)
    if schedule and schedule.faults:
        raise InputError(f"{start}: is not feasible. Mend it, or leave out --start.", *schedule.faults)
    with stop_on_signals() as stop:
        with live_progress(budget) as show, located(source.path):
            result = solve_within(budget, project, settings, schedule, show, stop)
        give_result(project, result, outputs, as_json, baseline=compared, **origin(source))
    if result.starts is None:
        raise SystemExit(1)
