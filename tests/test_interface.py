"""The first promise: programs keep working. Add to what is pinned here; never change it."""

import inspect
import json
import pydoc
from pathlib import Path
from typing import get_args

import click

import milepay
from milepay.cli import milepay as command
from milepay.formats.schema import schema_json
from milepay.hybrid.methods import METHODS
from milepay.reports import gaps, plots
from milepay.studies.study import TABLES

HERE = Path(__file__).parent
PUBLIC = [getattr(milepay, name) for name in milepay.__all__]


def toolkit_parts():
    for name in milepay.toolkit.__all__:
        yield name, (part := getattr(milepay.toolkit, name))
        methods = inspect.getmembers(part, inspect.isfunction) if inspect.isclass(part) else []
        yield from ((f"{name}.{method}", function) for method, function in methods if method[0] != "_")


def interface():
    def members(thing):
        if hasattr(thing, "model_fields"):
            return " ".join(thing.model_fields)
        if inspect.isclass(thing):
            return ""
        parameters = inspect.signature(thing).parameters.values()
        return " ".join(p.name + "=" * (p.kind is p.KEYWORD_ONLY) for p in parameters)

    context = click.Context(command)
    commands = {name: command.get_command(context, name) for name in command.list_commands(context)}
    drawing = {name: plot for module in (plots, gaps) for name, plot in vars(module).items()}
    return {
        "python": {name: members(getattr(milepay, name)) for name in milepay.__all__},
        "toolkit": {f"toolkit.{name}": members(part) for name, part in toolkit_parts()},
        "plots": {name: members(plot) for name, plot in drawing.items() if name.startswith("plot_")},
        "commands": {
            name: " ".join(flag for p in c.params for flag in p.opts) for name, c in commands.items()
        },
        "methods": {name: " ".join(method.options_type().model_fields) for name, method in METHODS.items()},
    }


def test_names_arguments_flags_and_options_are_those_that_were_released():
    assert interface() == json.loads((HERE / "interface.json").read_text("utf-8"))


def test_the_manual_lists_every_public_name_and_command():
    page = (HERE.parent / "docs/interface.md").read_text("utf-8")
    assert [
        name for kind in ("python", "commands") for name in interface()[kind] if f"`{name}" not in page
    ] == []


def records_within(kind):
    """The records that a type is or holds, at any depth."""
    if hasattr(kind, "model_fields") and inspect.isclass(kind):
        return {kind}.union(*(records_within(field.annotation) for field in kind.model_fields.values()))
    return set().union(*map(records_within, get_args(kind)))


def test_every_public_field_is_described_in_the_help_and_in_the_signature():
    records = set().union(*map(records_within, [*PUBLIC, *TABLES.values()]))
    assert {"Link", "CashFlow", "Overruns", "HandOver", "Case", "RunRow"} <= {r.__name__ for r in records}
    for record in records:
        page = pydoc.render_doc(record, renderer=pydoc.plaintext)
        assert list(inspect.signature(record).parameters) == list(record.model_fields)
        for name, field in record.model_fields.items():
            assert field.description and field.description in page, f"{record.__name__}.{name}"


def test_a_signature_has_plain_types_and_the_defaults():
    milepay.Mode(id="fast", duration=1)  # the first use must not change it
    parameters = inspect.signature(milepay.Mode).parameters
    assert str(parameters["duration"]) == "duration: int"
    assert (parameters["cost"].annotation, parameters["cost"].default) == (float | None, None)


def test_the_schema_describes_each_field_once():
    schema = json.loads(schema_json())
    del schema["properties"]["$schema"]
    for part in (schema, *schema["$defs"].values()):
        for field in part["properties"].values():
            assert field["description"] not in part["description"]


def test_public_functions_say_what_they_return_and_raise():
    for function in filter(inspect.isfunction, PUBLIC):
        assert "Returns" in function.__doc__ and "Raises" in function.__doc__, function.__name__
