"""What ``flows``, ``stress`` and ``protect`` share: their flags, their schedule and their answer."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from milepay.cli.reading import FILE, Source
from milepay.cli.writing import SPELLING_FLAGS, Writer, give, give_notices, given_schedule
from milepay.instances.errors import located

if TYPE_CHECKING:
    from milepay.advice.cases.results import WhatIf
    from milepay.advice.price import Price
    from milepay.advice.results import Advice
    from milepay.advice.updates.results import PlanComparison
    from milepay.instances.data.project import Project
    from milepay.instances.data.result import Result
    from milepay.proactive.flows.results import Flows
    from milepay.proactive.risk.results import Protection, Stress

ALLOCATIONS = "fewest-arcs, basic, ish, ish2, ish-ua or rals"

history_files = click.option(
    "--history",
    type=FILE,
    multiple=True,
    help="Fit the recorded overruns to the finished work in this plan, which may be PROJECT itself. "
    "May be repeated.",
)

DISTURBANCE_FLAGS = (
    click.option(
        "--overrun",
        type=(float, float),
        metavar="LOW HIGH",
        help="A range for all durations, in percent, in place of the recorded overruns.",
    ),
    click.option(
        "--distribution",
        metavar="NAME",
        help="recorded (the default): as finished projects overran. Or triangular, pert or uniform.",
    ),
    history_files,
    click.option("--scenarios", default=10_000, metavar="N", help="Scenarios to draw; 10,000 by default."),
    click.option(
        "--lengthen", type=int, metavar="N", help="In place of chance: add N periods to every duration."
    ),
    click.option("--lengthen-percent", type=float, metavar="P", help="Or add P percent."),
    click.option(
        "--lengthen-by-demand", type=float, metavar="P", help="Or add P percent per unit of demand."
    ),
    click.option(
        "--objective",
        default="F1",
        metavar="NAME",
        help="F1 is the NPV. F2 leaves out the overhead, F3 the discounting, and F4 both.",
    ),
)


def disturbance_flags(command: Callable[..., None]) -> Callable[..., None]:
    for flag in reversed(DISTURBANCE_FLAGS):
        command = flag(command)
    return command


def read_history(source: Source, project: Project, paths: Sequence[Path]) -> list[Project]:
    """The plans with finished work. Only the project's own file takes the flags that describe it."""
    from milepay.proactive.risk.recorded import finished_work

    how = {name: source.how[name] for name in SPELLING_FLAGS if name in source.how and name != "select"}
    history = []
    for path in dict.fromkeys(paths):
        history.append(project if path.resolve() == source.path.resolve() else Source(path, how).read())
        with located(path):
            finished_work(history[-1])
    return history


def feasible_schedule(
    source: Source, project: Project, path: Path | None, *, any_funding: bool = False
) -> Result:
    """Read and value a schedule, or refuse it with all that it breaks."""
    from milepay.instances.checking import READ_AS_SAVED, check, compile_for, describe
    from milepay.instances.data.result import Result
    from milepay.proactive.given import feasible_starts

    schedule = given_schedule(source, path)
    if path == source.schedule and READ_AS_SAVED in project.notes:
        give_notices([READ_AS_SAVED])
    with located(path or source.path):
        plan = schedule if isinstance(schedule, Result) else check(project, schedule)
        problem = compile_for(project, plan)
        return describe(problem, feasible_starts(problem, plan, any_funding=any_funding))


def give_analysis(
    analysis: Flows | Stress | Protection | Advice | WhatIf | Price | PlanComparison,
    text: str,
    outputs: Sequence[Path],
    as_json: bool,
    write_other: Writer,
    notes: Sequence[str] | None = None,
    further: Mapping[Path, Writer] = {},
) -> None:
    """Print an analysis. It is itself the JSON output, and ``write_other`` writes the rest.

    ``notes`` take the place of its notices where the text already shows some of them.
    ``further`` files hold something else, and each has its own writer.
    """
    from milepay.formats.json_files import line_per_entry
    from milepay.formats.output import write_text

    document = line_per_entry(analysis.model_dump(mode="json"))

    def write(path: Path) -> list[str] | None:
        if path in further or path.suffix.lower() != ".json":
            return further.get(path, write_other)(path)
        write_text(path, document)
        return None

    notices = analysis.notices if as_json or notes is None else notes
    give(document if as_json else f"{text}\n", notices, [*outputs, *further], as_json, write)
