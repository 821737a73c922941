"""The MkDocs hook that writes two pages from the code: the commands, and the Python names."""

from collections.abc import Iterator
from typing import Any

import click
from mkdocs.structure.files import File, Files

import milepay
from milepay.cli import milepay as command


def commands_page() -> Iterator[str]:
    yield "# Every command and flag"
    top = click.Context(command, info_name="milepay", terminal_width=100)
    for name in command.list_commands(top):
        context = click.Context(command.get_command(top, name), info_name=name, parent=top)
        yield f"## {name}\n\n```text\n{context.get_help()}\n```"


def api_page() -> Iterator[str]:
    yield "# Every Python name\n\nImport each from `milepay`."
    for name in sorted(milepay.__all__, key=lambda name: (name[0].isupper(), name)):
        thing = getattr(milepay, name)
        yield f"::: {thing.__module__}.{name}" if hasattr(thing, "__module__") else f"::: {thing.__name__}"


def on_files(files: Files, config: Any) -> Files:
    for name, page in (("commands.md", commands_page()), ("api.md", api_page())):
        files.append(File.generated(config, name, content="\n\n".join(page)))
    return files
