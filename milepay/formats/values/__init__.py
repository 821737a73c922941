"""A schedule of values or a bill of quantities: what the client pays for each piece of work."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple


class ValuesFile(NamedTuple):
    """A schedule of values, and the headers that its user has chosen by field."""

    path: Path
    columns: Mapping[str, str]
