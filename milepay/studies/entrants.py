"""The methods that a study compares: ours, by name and options, and the caller's own."""

import hashlib
from collections.abc import Iterable, Mapping
from functools import partial
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from milepay.hybrid.methods import METHODS, choose
from milepay.hybrid.own_methods import OwnMethod, label_of
from milepay.instances.errors import InputError, listing

Choice = str | OwnMethod


class Entrant(NamedTuple):
    """For one of ours, ``options`` holds them all. For the caller's, ``method`` is a hash of ``function``."""

    label: str
    method: str
    options: dict[str, Any]
    function: bytes = b""


def entrants(methods: Iterable[Choice] | Mapping[str, Choice], options: Mapping[str, Any]) -> list[Entrant]:
    """Check the methods, giving each those of the shared ``options`` that it has."""
    labelled = methods.items() if isinstance(methods, Mapping) else [(None, choice) for choice in methods]
    chosen: list[Entrant] = []
    mistakes: list[str] = []
    for label, choice in labelled:
        try:
            entrant = _ours(choice, options) if isinstance(choice, str) else _own(choice)
        except InputError as error:
            mistakes += error.mistakes
        else:
            chosen.append(entrant._replace(label=str(label or entrant.label)))
    labels = [entrant.label for entrant in chosen]
    if twice := sorted({label for label in labels if labels.count(label) > 1}):
        mistakes.append(f"more than one method is called {listing(twice)}. Give each once, or label them.")
    valid = dict.fromkeys(key for entrant in chosen for key in entrant.options)
    if not mistakes and (unused := [repr(key) for key in options if key not in valid]):
        remedy = f"Their options are: {', '.join(valid)}." if valid else "They take none."
        mistakes.append(f"none of the methods has the option {listing(unused)}. {remedy}")
    if mistakes or not chosen:
        raise InputError(*mistakes or ["there are no methods. Name at least one."])
    return chosen


def _ours(text: str, shared: Mapping[str, Any]) -> Entrant:
    name, _, rest = (part.strip() for part in text.partition(":"))
    valid = METHODS[name].options_type().model_fields if name in METHODS else {}
    given = {key: value for key, value in shared.items() if key in valid}
    for pair in filter(None, rest.split(",")):
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"the method {text!r} should be written NAME or NAME:KEY=VALUE,KEY=VALUE.")
        given[key.strip()] = value.strip()
    label = f"{name}:{','.join(f'{key}={value}' for key, value in given.items())}" if given else name
    return Entrant(label, name, choose(name, given)[1].model_dump(mode="json"))


def _own(function: OwnMethod) -> Entrant:
    if not callable(function):
        raise InputError(f"a method should be a name or a function, not {function!r:.60}.")
    inner = function.func if isinstance(function, partial) else function
    label = label_of(function)
    try:
        pickled = cloudpickle.dumps(function)
        essence = repr(_essence(function, inner.__module__, set()))
    except Exception as error:
        raise InputError(
            f"the method {label!r} cannot be sent to a worker ({error}). Create such objects inside it."
        ) from None
    return Entrant(label, hashlib.sha256(essence.encode()).hexdigest(), {}, pickled)


def _essence(value: Any, home: str, seen: set[int]) -> object:
    """What decides a callable's behaviour: its code and data, and all that they use in the module ``home``.

    A pickle would not do. It holds only the name of what can be imported, and for the rest it
    changes from one process to the next.
    """
    of = partial(_essence, home=home, seen=seen)
    is_local = getattr(value, "__module__", None) == home
    if value is None or isinstance(value, str | bytes | int | float):
        return value
    if isinstance(value, tuple | list):
        return [of(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(repr(of(item)) for item in value)
    if isinstance(value, Mapping):
        return of(list(value.items()))
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, of(value.co_consts)
    if isinstance(value, partial):
        return of([value.func, value.args, value.keywords])
    if isinstance(value, MethodType):
        return of([value.__func__, value.__self__])
    if id(value) in seen:
        return type(value).__name__
    if isinstance(value, FunctionType) and is_local:
        seen.add(id(value))
        used = [value.__globals__.get(name) for name in _names(value.__code__)]
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return of([value.__code__, value.__defaults__, value.__kwdefaults__, cells, used])
    if hasattr(value, "__wrapped__"):  # behind a decorator
        return of(value.__wrapped__)
    if is_local and hasattr(value, "__dict__"):
        seen.add(id(value))
        fields = {key: field for key, field in vars(value).items() if _matters(key, field)}
        return of([fields, value.__bases__ if isinstance(value, type) else type(value)])
    return hashlib.sha256(cloudpickle.dumps(value)).hexdigest()


def _names(code: CodeType) -> list[str]:
    inner = (
        name for constant in code.co_consts if isinstance(constant, CodeType) for name in _names(constant)
    )
    return [*code.co_names, *inner]


def _matters(key: str, field: object) -> bool:
    """Python's own bookkeeping in a class does not."""
    return isinstance(field, FunctionType) or not (key.startswith("__") or key == "_abc_impl")
