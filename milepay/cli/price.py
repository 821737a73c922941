"""``milepay price``."""

import math
from functools import partial
from pathlib import Path
from typing import Any

import click

from milepay.cli.reading import FILE, Source, takes_project
from milepay.cli.risk import give_analysis, history_files, read_history
from milepay.cli.running import live_line, seed_flag, stop_on_signals, work_limit_flag
from milepay.cli.writing import check_outputs, json_flag, origin, output_files
from milepay.instances.errors import InputError, located

band_flag = click.option(
    "--band",
    metavar="SHARE",
    help="Choose the split of the price: each stage or line may rise or fall by this share, such as 10%.",
)
max_ahead_flag = click.option(
    "--max-ahead",
    metavar="AMOUNT",
    help="The most that a split may take payment ahead of the work, such as 50000, or 2% of the price.",
)


@click.command()
@takes_project
@click.option(
    "--npv",
    default="0",
    metavar="AMOUNT",
    help="The NPV to reach, such as 25000, or 5% of the price; 0 by default.",
)
@click.option(
    "--expected", is_flag=True, help="Aim at the NPV to expect when work overruns as it usually does."
)
@history_files
@band_flag
@max_ahead_flag
@click.option(
    "--priced", type=FILE, metavar="FILE", help="Save the project at that price, as .json or .xlsx."
)
@click.option("--time-limit", type=float, metavar="S", help="Seconds for all the solves; 10 by default.")
@work_limit_flag
@click.option("--workers", type=int, metavar="N", help="Threads; one per core by default.")
@seed_flag
@output_files
@json_flag
def price(
    source: Source,
    priced: Path | None,
    history: tuple[Path, ...],
    outputs: tuple[Path, ...],
    as_json: bool,
    **chosen: Any,
) -> None:
    """Find the lowest price at which the best schedule reaches a target NPV."""
    from milepay.advice.price import price
    from milepay.formats.saving import write_project
    from milepay.reports.analyses import write_price
    from milepay.reports.text.price import price_text
    from milepay.reports.text.wording import notes

    check_outputs(outputs, source.files)
    check_outputs([priced] if priced else [], source.files, (".json", ".xlsx"))
    if priced and priced.resolve() in [output.resolve() for output in outputs]:
        raise InputError(f"{priced}: is given to both --priced and -o. Choose two paths.")
    if source.how["margin"] is not None and source.how["contract"] is None:
        raise InputError(
            "--margin shapes a made-up contract. To price for a profit, give --npv, as in --npv 5%."
        )
    project, lines = source.read(), ["Solving at the project's own price"]

    finished = read_history(source, project, history)

    def show(low: float, high: float) -> None:
        lines.append(f"The price is at least {low:,.2f}" + f" and at most {high:,.2f}" * (high < math.inf))

    with stop_on_signals() as stop:
        with live_line(lambda: lines[-1]), located(source.path):
            found = price(project, **chosen, history=finished, on_progress=show, stop=stop)

        def write_other(path: Path) -> list[str]:
            return write_price(path, project, found, **origin(source))

        saved = {priced: partial(write_project, project=found.applied(project))} if priced else {}
        give_analysis(found, price_text(found), outputs, as_json, write_other, notes(found.result), saved)
