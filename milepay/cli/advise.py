"""``milepay advise``."""

from __future__ import annotations

import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from milepay.advice.params import PARAMS
from milepay.cli.reading import FILE, Source, share, takes_project
from milepay.cli.risk import give_analysis, history_files, read_history
from milepay.cli.running import live_line, seed_flag, stop_on_signals, work_limit_flag
from milepay.cli.writing import check_outputs, checked_schedule, give_result, json_flag, origin, output_files
from milepay.instances.errors import located

if TYPE_CHECKING:
    from milepay.runtime.budget import Budget

LONG_RUN = 15.0  # seconds: so long a run reports its steps even to a log


class Steps:
    """The step that is under way, and the gain so far."""

    def __init__(self, budget: Budget) -> None:
        self.budget, self.step, self.gain = budget, "", ""

    def show(self, step: str, gain: float | None) -> None:
        is_new, self.step = step != self.step, step
        self.gain = self.gain if gain is None else f"gain so far {gain:,.2f}"
        if is_new and self.budget.limit > LONG_RUN and not sys.stderr.isatty():
            click.echo(self.line(), err=True)

    def line(self) -> str:
        return f"{self.budget.seconds:5.1f} s   {self.step}   {self.gain}".rstrip()


@click.command()
@takes_project
@click.option(
    "--baseline",
    type=FILE,
    metavar="SCHEDULE",
    help="Start from this result or planner's file, not from the planned or the early starts.",
)
@history_files
@click.option(
    "--overrun",
    type=(float, float),
    metavar="LOW HIGH",
    help="A range for all durations, in percent, in place of the recorded overruns.",
)
@click.option("--distribution", metavar="NAME", help="recorded (the default), triangular, pert or uniform.")
@click.option(
    "--min-gain",
    type=float,
    metavar="MONEY",
    help="What each changed start must earn; by default about 0.05% of an average activity's price.",
)
@click.option(
    "--loss-weight",
    default=PARAMS.loss_weight,
    metavar="X",
    help="How many times a loss counts in choosing moves; 2 by default, and 1 for the expected NPV alone.",
)
@click.option("--all-moves", is_flag=True, help="List every move that pays, and not only the ten largest.")
@click.option("--keep-modes", is_flag=True, help="Move dates alone, and keep the baseline's modes.")
@click.option(
    "--credit-risk",
    type=share,
    default=f"{PARAMS.credit_risk:.0%}",
    help="By how much the chance of passing the credit limit may rise; 1% by default.",
)
@click.option(
    "--time-limit", type=float, metavar="S", help="Seconds to spend; 10 by default, or up to 40 if large."
)
@work_limit_flag
@seed_flag
@output_files
@json_flag
def advise(
    source: Source,
    baseline: Path | None,
    history: tuple[Path, ...],
    outputs: tuple[Path, ...],
    as_json: bool,
    **chosen: Any,
) -> None:
    """Find a few moves that still pay when the work overruns. Start here."""
    began = time.perf_counter()
    from milepay.advice.adviser import Adviser, NoPlan
    from milepay.advice.settings import AdviceSettings
    from milepay.instances.checking import check
    from milepay.proactive.risk.recorded import fitted
    from milepay.reports.analyses import write_advice
    from milepay.reports.text.advice import advice_text
    from milepay.reports.text.wording import Money

    settings = AdviceSettings(**chosen)
    check_outputs(outputs, [*source.files, *history, *filter(None, [baseline])])
    project = source.read()
    given = checked_schedule(source, project, baseline) if baseline else None
    settings = settings.replace(history=fitted(read_history(source, project, history)))
    budget = settings.budget(len(project.activities), head_start=time.perf_counter() - began)
    progress = Steps(budget)

    with stop_on_signals() as stop:
        with live_line(progress.line), located(source.path):
            try:
                advice = Adviser(project, given, settings, budget, progress.show, stop).advise()
            except NoPlan as error:
                give_result(project, error.result, (), as_json)
                raise SystemExit(1) from None
        plan = check(project, advice.starts, modes=advice.modes)

        def write_other(path: Path) -> list[str]:
            return write_advice(path, project, advice, **origin(source))

        text = advice_text(advice, Money.of(plan))
        notes = [notice for notice in advice.notices if notice not in advice.warnings]
        give_analysis(advice, text, outputs, as_json, write_other, notes)
