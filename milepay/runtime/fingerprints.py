"""Telling whether a kernel would still compile to the same code.

numba copies into a kernel the helpers that it calls and the constants that it reads, from whatever
file. A fingerprint covers all of these. It is taken from byte code, so it needs no source files, and
a changed comment or an unrelated edit costs no compilation.
"""

import hashlib
import sys
from collections.abc import Iterator
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np


def digest(*things: object) -> str:
    return hashlib.sha256(repr(things).encode()).hexdigest()[:16]


def of_function(function: FunctionType) -> str:
    """The fingerprint of a function, with all that it calls and reads."""
    return _of_all([function])


@cache  # each solve asks, and the walk would take a sixth of an easy one
def of_module(name: str) -> str:
    """The fingerprint of all the compiled functions in a module, and in those that it imports from."""
    modules, compiled = [name], []
    for module in modules:
        for value in vars(sys.modules[module]).values():
            home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
            if _is_ours(home) and home not in modules and not hasattr(sys.modules[home], "__path__"):
                modules.append(home)
            if _is_ours(home) and hasattr(value, "py_func"):
                compiled.append(value.py_func)
    return _of_all(compiled)


def _of_all(functions: list[FunctionType]) -> str:
    reached = list(dict.fromkeys(functions))
    for function in reached:
        reached += [callee for callee in _read(function)[1] if callee not in reached]
    return digest(sorted(_read(function)[0] for function in reached))


@cache
def _read(function: FunctionType) -> tuple[str, set[FunctionType]]:
    """A digest of one function's own code and constants, and those of our functions that it names."""
    codes = list(_nested(function.__code__))
    names = [name for code in codes for name in code.co_names]
    used = [function.__globals__.get(name) for name in names]
    used += [vars(module).get(name) for module in used if _is_our_module(module) for name in names]
    used += [*(function.__defaults__ or ()), *(cell.cell_contents for cell in function.__closure__ or ())]
    used += [c for code in codes for c in code.co_consts if c is None or c is not function.__doc__]
    instructions = [(code.co_code, code.co_argcount) for code in codes]
    own = digest(function.__module__, function.__qualname__, instructions, names, [*map(_described, used)])
    named = (getattr(value, "__wrapped__", value) for value in used)
    return own, {
        callee for callee in named if isinstance(callee, FunctionType) and _is_ours(callee.__module__)
    }


def _described(value: Any) -> object:
    """A value in terms that are the same in every process."""
    if isinstance(value, int | float | str | bytes | np.generic | np.dtype):
        return repr(value)
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    if isinstance(value, tuple):
        return _described(type(value)), [*map(_described, value)]
    details = (getattr(value, name, None) for name in ("_fields", "_field_defaults", "targetoptions"))
    return getattr(value, "__name__", type(value).__name__), *details


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _is_ours(module: object) -> bool:
    return str(module).partition(".")[0] == "milepay"


def _is_our_module(value: object) -> bool:
    return isinstance(value, ModuleType) and _is_ours(value.__name__)
