"""``milepay stress``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from milepay.cli.reading import Source, takes_project
from milepay.cli.risk import ALLOCATIONS, disturbance_flags, feasible_schedule, give_analysis, read_history
from milepay.cli.running import seed_flag
from milepay.cli.writing import (
    baseline_file,
    check_outputs,
    checked_schedule,
    json_flag,
    output_flag,
    schedule_file,
)
from milepay.instances.errors import located

if TYPE_CHECKING:
    from milepay.proactive.flows.results import Flows


@click.command()
@takes_project
@schedule_file
@baseline_file
@disturbance_flags
@click.option(
    "--allocation",
    metavar="NAME",
    help=f"pool, or fix the hand-overs by {ALLOCATIONS}. By default, those that protect saved with the "
    "schedule, or else pool.",
)
@seed_flag
@output_flag(".json or .html")
@json_flag
def stress(
    source: Source,
    schedule: Path | None,
    baseline: Path | None,
    history: tuple[Path, ...],
    allocation: Any,
    outputs: tuple[Path, ...],
    as_json: bool,
    **chosen: Any,
) -> None:
    """Show what a schedule is worth when activities overrun. By default, the planner's own plan."""
    from milepay.proactive.risk.stress import stress as stress_test
    from milepay.reports.outputs import write
    from milepay.reports.text.risk import stress_text

    check_outputs(outputs, [*source.files, *history, *filter(None, [schedule, baseline])], (".json", ".html"))
    project = source.read()
    plan = feasible_schedule(source, project, schedule, any_funding=True)
    chosen["history"] = read_history(source, project, history)
    chosen["baseline"] = given = checked_schedule(source, project, baseline) if baseline else None
    found = stress_test(project, plan, allocation=allocation or _saved_flows(schedule) or "pool", **chosen)

    def write_page(path: Path) -> list[str]:
        return write(path, project, plan, baseline=given, stress=found)

    give_analysis(found, stress_text(found, plan), outputs, as_json, write_page)


def _saved_flows(schedule: Path | None) -> Flows | None:
    from milepay.formats import PLAN_READERS
    from milepay.formats.documents import read_document
    from milepay.formats.reading import Reading
    from milepay.proactive.flows.results import Flows

    if schedule is None or schedule.suffix.lower() in PLAN_READERS:
        return None
    saved = read_document(schedule, Reading())
    with located(f"{schedule}: flows"):
        return Flows.parse(saved["flows"]) if "pays" in saved and saved.get("flows") else None
