"""The ``milepay`` command. Each subcommand is a thin module that loads the library when it runs."""

import gc
import io
import signal
import sys
from importlib import import_module
from typing import Any

import click

from milepay import __version__
from milepay.instances.errors import InputError

GROUPS = {
    "Prove optima and compare methods": ("solve", "bench", "methods", "generate"),
    "Plan and price a job": ("app", "advise", "what-if", "price", "compare", "stress", "protect", "flows"),
    "Check and convert files": ("check", "report", "convert", "example"),
}
COMMANDS = tuple(name for names in GROUPS.values() for name in names)
BAD_INPUT = 2


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = cmd_name.replace("-", "_")
        return getattr(import_module(f"milepay.cli.{name}"), name) if cmd_name in COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for heading, names in GROUPS.items():
            commands = ((name, self.get_command(ctx, name)) for name in names)
            with formatter.section(heading):
                formatter.write_dl([(n.ljust(width), c.get_short_help_str(100)) for n, c in commands if c])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(BAD_INPUT)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="milepay", message="%(prog)s %(version)s")
def milepay() -> None:
    """Schedule a project for money: the highest net present value, with a true bound."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Not every console can show every name, and JSON in a file or a pipe is UTF-8 everywhere.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that no half-written draft stays behind
    # Looking for cycles among all that the libraries load would add half a second to a short command.
    gc.set_threshold(250_000)
    try:
        milepay(prog_name="milepay")
    finally:
        gc.freeze()
