"""The base of each method's options, and the kinds of setting that all runs share."""

from typing import Annotated

from pydantic import Field

from milepay.instances.data.record import Record

Seed = Annotated[int, Field(ge=0, lt=2**31)]
Seconds = Annotated[float, Field(gt=0)]


class Options(Record):
    """A method's ``--option`` values: typed fields, each with a default and a ``description``."""
