"""What long commands share: options as KEY=VALUE, live progress, and stopping on a signal."""

from __future__ import annotations

import logging
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from milepay.instances.data.result import Progress
    from milepay.runtime.budget import Budget


def key_values(_: click.Context, __: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    for pair in pairs:
        if "=" not in pair:
            raise click.BadParameter(f"{pair!r} should be written KEY=VALUE.")
    return {key.strip(): value.strip() for key, _, value in (pair.partition("=") for pair in pairs)}


method_options = click.option(
    "--option",
    "options",
    multiple=True,
    metavar="KEY=VALUE",
    callback=key_values,
    help="An option of the method, as `milepay methods` lists them. May be repeated.",
)
seed_flag = click.option("--seed", default=0, metavar="N", help="The seed of all random choices.")
work_limit_flag = click.option(
    "--work-limit", type=float, metavar="W", help="Limit work, not time, so that one worker repeats exactly."
)
schedule_limit_flag = click.option(
    "--schedule-limit", type=int, metavar="N", help="Limit a heuristic to N decoded schedules, not by time."
)


@contextmanager
def stop_on_signals() -> Iterator[threading.Event]:
    """Turn Ctrl-C and SIGTERM into an event, so that the best result so far is still given."""
    stop = threading.Event()
    signals = (signal.SIGINT, signal.SIGTERM)
    previous = [signal.signal(number, lambda *_: stop.set()) for number in signals]
    try:
        yield stop
    finally:
        for number, handler in zip(signals, previous, strict=True):
            signal.signal(number, handler)


@contextmanager
def live_progress(budget: Budget) -> Iterator[Callable[[Progress], None]]:
    """Show time, best NPV and bound on a terminal."""
    latest: list[Progress] = []

    def line() -> str:
        figures = {"best NPV": latest[-1].npv, "bound": latest[-1].bound} if latest else {}
        known = (f"{name} {value:,.2f}" for name, value in figures.items() if value is not None)
        return "   ".join([f"{budget.seconds:5.1f} s", *known])

    with live_line(line):
        yield latest.append


@contextmanager
def live_line(line: Callable[[], str]) -> Iterator[None]:
    """Keep one line up to date on a terminal. The library's log lines go to standard error."""
    with ExitStack() as stack:
        if sys.stderr.isatty():
            from rich.console import Console
            from rich.live import Live

            console = Console(stderr=True, markup=False, highlight=False)
            stack.enter_context(
                Live(console=console, get_renderable=line, transient=True, redirect_stdout=False)
            )
        log, announcer = logging.getLogger("milepay"), logging.StreamHandler(sys.stderr)
        log.setLevel(logging.INFO)
        log.addHandler(announcer)
        stack.callback(log.removeHandler, announcer)
        yield
