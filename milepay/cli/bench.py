"""``milepay bench``."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from milepay.cli.pools import processes_flag, progress_bar, scheduler_flag
from milepay.cli.reading import FILE, FLAGS
from milepay.cli.running import method_options, schedule_limit_flag, stop_on_signals, work_limit_flag
from milepay.cli.writing import give_notices, json_flag

if TYPE_CHECKING:
    from milepay.studies import Study

PLOT = "gaps.png"


@click.command()
@click.argument("instances", metavar="PATH...", nargs=-1, required=True, type=FILE)
@click.option(
    "--method",
    "methods",
    multiple=True,
    required=True,
    metavar="NAME[:KEY=VALUE,...]",
    help="One of `milepay methods`, with options of its own. May be repeated.",
)
@click.option(
    "--out", required=True, type=FILE, metavar="DIR", help="The folder to save in, and resume from."
)
@FLAGS["contract"]
@method_options
@click.option("--seeds", type=int, default=1, metavar="N", help="Run with the seeds 0 to N-1; 1 by default.")
@click.option("--time-limit", type=float, metavar="S", help="Seconds for each run; 10 by default.")
@work_limit_flag
@schedule_limit_flag
@click.option("--workers", type=int, default=1, metavar="N", help="Threads for each run; 1 by default.")
@processes_flag
@scheduler_flag
@click.option(
    "--reference",
    multiple=True,
    type=FILE,
    metavar="FILE",
    help="Known values, as CSV: instance, npv, proven.",
)
@json_flag
def bench(out: Path, as_json: bool, **chosen: Any) -> None:
    """Compare methods on many instances, by their gaps to the optimum.

    PATH is a project's file, or a folder of .sm, .rcp and .json files.
    """
    with stop_on_signals() as stop:
        from milepay import studies

        with progress_bar("runs") as show:
            study = studies.bench(**chosen, out=out, on_progress=show, stop=stop)
        if study.complete:
            from milepay.reports.gaps import study_text, write_gaps

            write_gaps(out / PLOT, study)
            click.echo(_as_json(study) if as_json else study_text(study) + "\n")
            click.echo(
                f"Wrote runs.csv, summary.csv, comparisons.csv, best.csv and {PLOT} to {out}", err=as_json
            )
        else:
            if study.runs:
                (out / PLOT).unlink(missing_ok=True)  # it no longer shows what the tables hold
            if as_json:
                click.echo(_as_json(study))
        give_notices(study.notices)
    if not study.complete or any(row.status == "failed" for row in study.runs):
        raise SystemExit(1)


def _as_json(study: Study) -> str:
    tables: dict[str, Any] = {
        "summary": study.summary,
        "comparisons": study.comparisons if study.complete else [],
    }
    content = {name: [dict(row) for row in rows] for name, rows in tables.items()}
    facts = {"format": 1, "complete": study.complete, "notices": study.notices}
    return json.dumps(facts | content | {"runs": study.rows()}, indent=2)
