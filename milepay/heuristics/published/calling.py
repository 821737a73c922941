"""Calling a kernel from Python many thousands of times."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar

import numba
import numpy as np

T = TypeVar("T")

_COMPILED: dict[Hashable, Callable[..., Any]] = {}  # by the kernel and the kinds of its arguments


def specialised(kernel: Callable[..., T], *fixed: Any, then: tuple[Any, ...]) -> Callable[..., T]:
    """A kernel with its first arguments fixed. The others must always have the types of ``then``.

    An ordinary call works out the types of its arguments, which for tuples of arrays takes as long
    as building ten small schedules. This works them out once.
    """
    if hasattr(kernel, "compile"):  # it is a plain function when the JIT is turned off
        arguments = (*fixed, *then)
        if (key := (kernel, _kind(arguments))) not in _COMPILED:
            _COMPILED[key] = kernel.compile(tuple(map(numba.typeof, arguments)))
        return partial(_COMPILED[key], *fixed)
    return partial(kernel, *fixed)


def _kind(value: Any) -> object:
    """All that decides numba's type for a value, in a fraction of the time that ``typeof`` takes."""
    if isinstance(value, tuple):
        return type(value), *map(_kind, value)
    if isinstance(value, np.ndarray):
        return value.dtype, value.ndim, value.flags.num
    return type(value)
