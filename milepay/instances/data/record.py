"""The base of everything that is read from a file: frozen, checked, with readable errors.

A field is described by a text in its annotation, ``Annotated[int, "What it means."]``. That text goes
into ``help()`` and the JSON Schema.
"""

from collections.abc import Mapping
from inspect import Parameter, Signature, cleandoc
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, Self, get_type_hints

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from milepay.instances.errors import InputError, suggestion

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)

Location = tuple[int | str, ...]

FIELDS_HEADING = "\n\nAttributes\n----------\n"
SINGULAR = {
    "activities": "activity",
    "milestones": "milestone",
    "resources": "resource",
    "modes": "mode",
    "variations": "variation",
    "running_costs": "running cost",
}
ADVICE = {
    "missing": "is missing. Add it",
    "model_type": "should be an object with named fields",
    "tuple_type": "should be a list",
    "dict_type": "should be an object of names and values",
    "string_too_short": "is empty. Give it a value",
    "finite_number": "should be a finite number",
    "int_from_float": "should be a whole number",
    "int_parsing": "should be a whole number",
    "int_type": "should be a whole number",
    "float_parsing": "should be a number",
    "float_type": "should be a number",
    "string_type": "should be text",
}


class _ParsedOnCall(ModelMetaclass):
    # Overriding __init__ instead would also run for nested records, and lose their place.
    if not TYPE_CHECKING:

        def __call__(cls, **fields: Any) -> Any:
            return cls.parse(fields)

        @property
        def __signature__(cls) -> Signature:
            fields = cls.model_fields
            annotations = {name: field.annotation for name, field in fields.items()}
            types = get_type_hints(SimpleNamespace(__annotations__=annotations))  # without their validators
            parameters = []
            for name, field in fields.items():
                default = (
                    Parameter.empty if field.is_required() else field.get_default(call_default_factory=True)
                )
                parameters.append(
                    Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=types[name])
                )
            return Signature(parameters)

        @__signature__.setter
        def __signature__(cls, _: object) -> None:
            """Ignore pydantic's own, which only comes once the class has been used."""


def _without_list_of_fields(schema: dict[str, Any]) -> None:
    """A schema describes each field in its own place."""
    if "description" in schema:
        schema["description"] = schema["description"].partition(FIELDS_HEADING)[0]


class Record(BaseModel, metaclass=_ParsedOnCall):
    """An immutable value whose constructor raises ``InputError`` with every mistake at once."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
        json_schema_extra=_without_list_of_fields,
    )

    @classmethod
    def __pydantic_init_subclass__(cls, **_: Any) -> None:
        """Make the text in each field's annotation its description, and list those in the docstring."""
        entries = []
        for name, field in cls.model_fields.items():
            if field.metadata and isinstance(field.metadata[-1], str):
                *field.metadata, field.description = field.metadata
            if field.description:
                entries.append(f"{name}\n    {field.description}")
        if entries and cls.__doc__:
            cls.__doc__ = cleandoc(cls.__doc__) + FIELDS_HEADING + "\n".join(entries)

    @classmethod
    def parse(cls, data: object) -> Self:
        """Build the record from plain data, such as a file's JSON."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            mistakes = [mistake for detail in error.errors() for mistake in _describe(detail, data)]
            if isinstance(data, Mapping):
                mistakes += cls._mistakes_behind(data, [detail["loc"] for detail in error.errors()])
        if isinstance(data, Mapping) and "id" in cls.model_fields and "id" in data:
            mistakes = [f"{cls.__name__.lower()} {data['id']!r}: {mistake}" for mistake in mistakes]
        raise InputError(*mistakes)

    def replace(self, **changes: Any) -> Self:
        """Return a checked copy with some fields changed."""
        return self.parse(dict(self) | changes)

    @classmethod
    def _mistakes_behind(cls, data: Mapping[str, Any], faulty: list[Location]) -> list[str]:
        """The mistakes of the whole that stay unchecked while the fields at ``faulty`` are wrong."""
        return []

    @model_validator(mode="wrap")
    @classmethod
    def _name_unknown_fields(cls, data: Any, validate: Any) -> Any:
        try:
            return validate(data)
        except ValidationError as error:
            details: list[Any] = [cls._with_suggestion(detail) for detail in error.errors()]
            raise ValidationError.from_exception_data(error.title, details) from None

    @classmethod
    def _with_suggestion(cls, detail: ErrorDetails) -> Mapping[str, Any]:
        if detail["type"] != "extra_forbidden":
            return detail
        advice = f"is not a known name. {suggestion(str(detail['loc'][-1]), cls.model_fields)}"
        return {**detail, "type": "value_error", "ctx": {"error": ValueError(advice)}}


def _describe(detail: ErrorDetails, data: object) -> list[str]:
    place = place_of(detail["loc"], data)
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return [f"{place}: {mistake}" if place else mistake for mistake in cause.mistakes]
    place = place or "the content"
    if cause is not None:
        return [f"{place} {cause}"]
    advice = ADVICE.get(detail["type"]) or detail["msg"].removeprefix("Input ").replace("Tuple ", "")
    if advice.startswith("should") and not isinstance(detail["input"], Mapping | list | tuple):
        advice += f", not {detail['input']!r:.60}. Correct it"
    return [f"{place} {advice}."]


def place_of(path: Location, data: Any) -> str:
    """Say where a path leads, by id where the entry has one: ``activity 'dig': duration``."""
    words: list[str] = []
    for step in path:
        try:
            data = data[step]
        except (LookupError, TypeError):
            data = None
        if isinstance(step, str):
            words.append(step if step.isprintable() else repr(step))
        elif words:
            name = data.get("id") if isinstance(data, Mapping) else None
            label = repr(str(name)) if isinstance(name, str | int) else f"no. {step + 1}"
            words[-1] = f"{SINGULAR.get(words[-1], words[-1])} {label}"
    return ": ".join(words)
