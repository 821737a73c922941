"""``milepay protect``."""

from pathlib import Path
from typing import Any

import click

from milepay.cli.reading import FILE, Source, takes_project
from milepay.cli.risk import ALLOCATIONS, disturbance_flags, feasible_schedule, give_analysis, read_history
from milepay.cli.running import live_progress, seed_flag, stop_on_signals, work_limit_flag
from milepay.cli.writing import check_outputs, give_result, json_flag, origin, output_files


@click.command()
@takes_project
@click.argument("schedules", metavar="[SCHEDULE]...", type=FILE, nargs=-1)
@disturbance_flags
@click.option(
    "--allocation",
    default="pool",
    metavar="NAME",
    help=f"pool (the default), or fix the hand-overs by {ALLOCATIONS}, or by the best of them: best.",
)
@click.option(
    "--max-price",
    type=float,
    metavar="MONEY",
    help="The most NPV to give up on paper. By default any, but none under a lengthening rule.",
)
@click.option(
    "--time-limit",
    type=float,
    metavar="S",
    help="Seconds to search, and as many to solve first; 5 by default.",
)
@work_limit_flag
@seed_flag
@output_files
@json_flag
def protect(
    source: Source,
    schedules: tuple[Path, ...],
    history: tuple[Path, ...],
    outputs: tuple[Path, ...],
    as_json: bool,
    **chosen: Any,
) -> None:
    """Find a plan that survives overruns, and its price.

    With no SCHEDULE, the project is solved first. Of several, the one worth most on paper is
    protected; among equals, the most robust.
    """
    with stop_on_signals() as stop:
        from milepay.hybrid.solving import Settings, solve_within
        from milepay.instances.checking import check
        from milepay.proactive.risk.protect import protect_with
        from milepay.proactive.risk.protector import ProtectSettings
        from milepay.proactive.risk.recorded import fitted
        from milepay.reports.outputs import write
        from milepay.reports.text.risk import protection_text

        settings = ProtectSettings(**chosen)
        budget = settings.budget()
        check_outputs(outputs, [*source.files, *schedules, *history])
        project = source.read()
        settings = settings.replace(history=fitted(read_history(source, project, history)))
        plans = [feasible_schedule(source, project, schedule) for schedule in schedules]
        with live_progress(budget) as show:
            if not plans:
                solving = Settings(seed=settings.seed, workers=1 if budget.counts_work else None)
                plans = [solve_within(budget, project, solving, None, show, stop)]
            found = None if plans[0].starts is None else protect_with(settings, project, plans, stop)
    if found is None:
        give_result(project, plans[0], (), as_json)
        raise SystemExit(1)
    plan = check(project, found.starts, modes=found.modes)
    old_starts = found.starts | {buffer.id: buffer.old_start for buffer in found.buffers}
    baseline = check(project, old_starts, modes=found.modes) if found.pays else None

    def write_other(path: Path) -> list[str]:
        return write(
            path, project, plan, baseline=baseline, flows=found.flows, protection=found, **origin(source)
        )

    give_analysis(found, protection_text(found, plan, baseline or plan), outputs, as_json, write_other)
