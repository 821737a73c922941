"""The ``milepay`` command. Each subcommand is a thin module that loads the library when it runs."""

import io
import sys
from importlib import import_module
from typing import Any

import click

from milepay import __version__
from milepay.instances.errors import InputError

COMMANDS = (
    "solve",
    "check",
    "report",
    "flows",
    "stress",
    "protect",
    "bench",
    "methods",
    "convert",
    "generate",
    "example",
)
BAD_INPUT = 2


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return getattr(import_module(f"milepay.cli.{cmd_name}"), cmd_name) if cmd_name in COMMANDS else None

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
            stream.reconfigure(errors="backslashreplace")  # not every console can show every name
    milepay(prog_name="milepay")
