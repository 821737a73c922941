"""``milepay methods``."""

import json
from typing import Any

import click

from milepay.cli.writing import json_flag


@click.command()
@click.argument("names", metavar="[NAME]...", nargs=-1)
@json_flag
def methods(names: tuple[str, ...], as_json: bool) -> None:
    """List the methods, with the options that --option KEY=VALUE can set."""
    from milepay.hybrid.methods import METHODS, choose

    listed: dict[str, dict[str, Any]] = {}
    for name in names or METHODS:
        method, defaults = choose(name, {})
        fields = defaults.model_json_schema()["properties"]
        listed[name] = {"summary": method.summary, "options": fields}
    if as_json:
        click.echo(json.dumps(listed, indent=2))
        return
    page = click.get_current_context().make_formatter()
    for name, entry in listed.items():
        with page.section(name):
            page.write_text(entry["summary"])
            if entry["options"]:
                page.write_dl([_describe(*option) for option in entry["options"].items()])
    click.echo(page.getvalue(), nl=False)


def _describe(key: str, field: dict[str, Any]) -> tuple[str, str]:
    choices = f" One of: {', '.join(map(str, field['enum']))}." if "enum" in field else ""
    return f"  {key}={field.get('default')}", field.get("description", "") + choices
