"""The example projects that ship with the package."""

from pathlib import Path

from milepay.formats import read
from milepay.instances.data.project import Project
from milepay.instances.errors import InputError, suggestion

EXAMPLES = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.json"))}


def example(name: str = "building") -> Project:
    """Returns a shipped ``Project``: ``building``, ``depot``, ``school`` or ``software``.

    Raises ``InputError`` for any other name.
    """
    if name not in EXAMPLES:
        raise InputError(f"there is no example {name!r}. {suggestion(name, EXAMPLES)}")
    return read(EXAMPLES[name])
