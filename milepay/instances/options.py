"""The base of each method's options."""

from milepay.instances.record import Record


class Options(Record):
    """A method's ``--option`` values: typed fields, each with a default and a ``description``."""
