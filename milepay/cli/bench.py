"""``milepay bench``."""

from __future__ import annotations

import json
import threading
from typing import TYPE_CHECKING, Any

import click

from milepay.cli.pools import processes_flag, progress_bar, scheduler_flag
from milepay.cli.reading import FILE, FLAGS
from milepay.cli.running import method_options, schedule_limit_flag, stop_on_signals, work_limit_flag
from milepay.cli.writing import give_notices, json_flag

if TYPE_CHECKING:
    from milepay.studies import Study
    from milepay.studies.reproducing import Reproduction

FOR_PAPERS = ("instances", "methods", "reading", "sample", "seeds", "out", "processes", "scheduler")


@click.command()
@click.argument("instances", metavar="PATH...", nargs=-1, type=FILE)
@click.option(
    "--method",
    "methods",
    multiple=True,
    metavar="NAME[:KEY=VALUE,...]",
    help="One of `milepay methods`, with options of its own. May be repeated.",
)
@click.option("--out", type=FILE, metavar="DIR", help="The folder to save in, and resume from.")
@click.option(
    "--paper",
    metavar="NAME",
    help="Run a paper's experiment: priority-2017, insertion-2018, annealing-2017, shifts-2015 or "
    "robustness-2013. --method then picks some of its methods.",
)
@click.option(
    "--reading",
    type=click.Choice(["written", "fitted"]),
    help="Follow the paper's text (the default), or the readings that come nearer to its figures.",
)
@click.option("--sample", type=int, metavar="N", help="Take only N instances of each set, evenly spread.")
@FLAGS["contract"]
@FLAGS["terms"]
@click.option("--horizon", metavar="H", help="In periods, or as a percentage of each instance's own: 150%.")
@method_options
@click.option(
    "--seeds", type=int, metavar="N", help="Run with the seeds 0 to N-1; 1 by default, or as the paper did."
)
@click.option("--time-limit", type=float, metavar="S", help="Seconds for each run; 10 by default.")
@work_limit_flag
@schedule_limit_flag
@click.option("--workers", type=int, metavar="N", help="Threads for each run; 1 by default.")
@processes_flag
@scheduler_flag
@click.option(
    "--reference",
    multiple=True,
    type=FILE,
    metavar="FILE",
    help="Known values, as CSV: instance, npv, proven; or for makespans instance, lower, upper.",
)
@json_flag
@click.pass_context
def bench(context: click.Context, /, paper: str | None, as_json: bool, **flags: Any) -> None:
    """Compare methods on many instances, by their gaps to the optimum or as a paper did.

    PATH is a project's file, or a folder of .sm, .mm, .rcp, .sch and .json files. Without --paper, it is
    needed, and so are --method and --out.
    """
    given = {name: value for name, value in flags.items() if value not in (None, (), {})}
    _check_flags(context, paper, given)
    with stop_on_signals() as stop:
        study = _run(paper, given, stop)
        if as_json:
            click.echo(_as_json(study))
        elif study.complete:
            click.echo(study.to_text() + "\n")
        if study.complete and "out" in given:
            click.echo(f"Wrote the tables{'' if paper else ' and plots'} to {given['out']}", err=as_json)
        give_notices(study.notices)
    if not study.complete or study.failed:
        raise SystemExit(1)


def _check_flags(context: click.Context, paper: str | None, given: dict[str, Any]) -> None:
    for flag in context.command.params:
        if paper is not None and flag.name in given and flag.name not in FOR_PAPERS:
            raise click.UsageError(
                f"{flag.opts[0]} does not go with --paper, which has its own contract, methods and budgets. "
                "Leave out one of the two."
            )
        if paper is None and flag.name in ("instances", "methods", "out") and flag.name not in given:
            raise click.MissingParameter(ctx=context, param=flag)
    if paper is None and "reading" in given:
        raise click.UsageError("--reading is that of a paper. Add --paper NAME, or leave it out.")


def _run(paper: str | None, given: dict[str, Any], stop: threading.Event) -> Study | Reproduction:
    from milepay import studies
    from milepay.studies.reproducing import reproduce

    with progress_bar("runs") as show:
        if paper is None:
            return studies.bench(**given, on_progress=show, stop=stop)
        return reproduce(paper, **given, on_progress=show, stop=stop)


def _as_json(study: Study | Reproduction) -> str:
    from milepay.studies import Study

    content: dict[str, Any] = {"format": 1, "complete": study.complete, "notices": study.notices}
    if not isinstance(study, Study):
        return json.dumps(
            content | {"paper": study.paper, "tables": [t.model_dump() for t in study.tables]}, indent=2
        )
    content["summary"] = [dict(row) for row in study.summary]
    for name in ("comparisons", "groups"):
        content[name] = [dict(row) for row in getattr(study, name)] if study.complete else []
    return json.dumps(content | {"runs": study.rows()}, indent=2)
