"""The base of each method's options, and the kinds of setting that all runs share."""

from typing import Annotated, Any, ClassVar

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from milepay.instances.data.record import Record

Seed = Annotated[int, Field(ge=0, lt=2**31)]
Seconds = Annotated[float, Field(gt=0)]


class Options(Record):
    """A method's ``--option`` values: typed fields, each with a default and a ``description``."""

    # A study knows its finished runs by their options, so those that old runs lack are saved only if set.
    added_later: ClassVar[tuple[str, ...]] = ()

    @model_serializer(mode="wrap")
    def _without_later_defaults(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        fields = type(self).model_fields
        unset = {name for name in self.added_later if getattr(self, name) == fields[name].default}
        return {name: value for name, value in dump(self).items() if name not in unset}
