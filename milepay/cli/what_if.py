"""``milepay what-if``."""

from pathlib import Path
from typing import Any

import click

from milepay.cli.pools import processes_flag, progress_bar, scheduler_flag
from milepay.cli.price import band_flag, max_ahead_flag
from milepay.cli.reading import Source, takes_project
from milepay.cli.risk import give_analysis
from milepay.cli.running import seed_flag, stop_on_signals, work_limit_flag
from milepay.cli.writing import check_outputs, json_flag, output_flag
from milepay.instances.errors import located


@click.command("what-if")
@takes_project
@click.option(
    "--set",
    "cases",
    multiple=True,
    metavar="KEY=VALUE",
    help="A case, such as payment_delay=30, resources.crew=+1, cost=+5% or retention=0..10%. "
    "May be repeated. Without it, the usual levers.",
)
@band_flag
@max_ahead_flag
@click.option(
    "--time-limit", type=float, metavar="S", help="Seconds for each case; by default all share ten."
)
@work_limit_flag
@seed_flag
@processes_flag
@scheduler_flag
@output_flag(".html, .json, .csv or .xlsx")
@json_flag
def what_if(source: Source, outputs: tuple[Path, ...], as_json: bool, **chosen: Any) -> None:
    """Rank other crews, deadlines and terms by what they would earn."""
    from milepay.advice.cases.what_if import what_if
    from milepay.reports.cases import WRITERS, write_what_if
    from milepay.reports.text.cases import what_if_text

    check_outputs(outputs, source.files, WRITERS)
    project = source.read()
    with stop_on_signals() as stop:
        with progress_bar("cases") as show, located(source.path):
            found = what_if(project, **chosen, on_progress=show, stop=stop)
        notes = [notice for notice in found.notices if notice not in found.warnings]
        give_analysis(
            found, what_if_text(found), outputs, as_json, lambda path: write_what_if(path, found), notes
        )
    if stop.is_set() or all(case.npv is None for case in (found.base, *found.cases)):
        raise SystemExit(1)
