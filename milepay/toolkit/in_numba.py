"""The hot methods of a ``Problem``, for a caller's own numba code."""

from typing import Any

import numpy as np
from numba import TypingError, types
from numba.extending import overload, overload_attribute, overload_method, typeof_impl

from milepay.instances.errors import InputError
from milepay.runtime.numba_handles import Handle, HandleType, call, field
from milepay.toolkit import kernels
from milepay.toolkit.kernels import (
    BAD_STARTS,
    BREAKS_LINK,
    DECODE,
    DOES_NOT_FIT,
    FAILURES,
    NO_PERMUTATION,
    NPV,
    OVERRUN,
    Way,
    way_of,
)
from milepay.toolkit.problem import Problem

_NO_PERMUTATION, _BREAKS_LINK, _DOES_NOT_FIT = (
    FAILURES[k] for k in (NO_PERMUTATION, BREAKS_LINK, DOES_NOT_FIT)
)


ATTRIBUTES = ("duration", "cost", "earliest_start", "latest_finish", "demand", "capacity", "links", "horizon")
SIZE, SPACE = len(ATTRIBUTES), len(ATTRIBUTES) + 1  # the fields after those


@typeof_impl.register(Problem)  # type: ignore[untyped-decorator]
def _typeof(problem: Any, _: Any) -> Any:
    if not hasattr(problem, "_handle"):
        fields = (*(getattr(problem, name) for name in ATTRIBUTES), problem._size, problem._space)
        problem._handle = Handle(fields, kernels.calls(problem._decoder))
    return problem._handle.type


def _show(number: int, name: str) -> None:
    overload_attribute(HandleType, name)(lambda problem: lambda problem: field(problem, number))


for _number, _name in enumerate(ATTRIBUTES):
    _show(_number, _name)


def _indexes(values: Any) -> Any:
    """In compiled code: an array of integers, as the one type that the kernels take."""


@overload(_indexes, inline="always")  # type: ignore[untyped-decorator]
def _compile_indexes(values: Any) -> Any:
    def same(values: Any) -> Any:
        return values

    def converted(values: Any) -> Any:
        return np.ascontiguousarray(values.astype(np.int64))

    return same if values.dtype == types.int64 and values.layout == "C" else converted


def _expect_indexes(name: str, kind: Any) -> None:
    if not (isinstance(kind, types.Array) and kind.ndim == 1 and isinstance(kind.dtype, types.Integer)):
        raise TypingError(f"{name} should be a one-dimensional array of integers, not {kind}.")


def _written(name: Any) -> str:
    """The text of an argument, which must be known when the caller is compiled."""
    text = getattr(name, "literal_value", getattr(name, "value", name))
    if not isinstance(text, str):
        raise TypingError("in compiled code, write the way of decoding out, as in scheme='parallel'.")
    return text


@overload_method(HandleType, "decode", prefer_literal=True)  # type: ignore[untyped-decorator]
def _decode(
    problem: Any,
    order: Any,
    scheme: Any = "serial",
    direction: Any = "forward",
    justification: Any = "none",
    shifts: Any = "none",
) -> Any:
    _expect_indexes("order", order)
    way = way_of(*map(_written, (scheme, direction, justification, shifts)))
    is_backward, is_parallel, by_finish, rounds, passes, sides = way

    def decode(
        problem: Any,
        order: Any,
        scheme: Any = "serial",
        direction: Any = "forward",
        justification: Any = "none",
        shifts: Any = "none",
    ) -> Any:
        cells, starts = np.empty(field(problem, SPACE), np.int64), np.empty(field(problem, SIZE), np.int64)
        way = Way(is_backward, is_parallel, by_finish, rounds, passes, sides)
        failure = call(problem, DECODE, (way, _indexes(order), cells, starts))
        if failure == NO_PERMUTATION:
            raise InputError(_NO_PERMUTATION)
        if failure == BREAKS_LINK:
            raise InputError(_BREAKS_LINK)
        if failure == DOES_NOT_FIT:
            raise InputError(_DOES_NOT_FIT)
        return starts

    return decode


@overload_method(HandleType, "npv")  # type: ignore[untyped-decorator]
def _npv(problem: Any, starts: Any) -> Any:
    _expect_indexes("starts", starts)

    def npv(problem: Any, starts: Any) -> Any:
        value = call(problem, NPV, (_indexes(starts),))
        if np.isnan(value):
            raise InputError(BAD_STARTS)
        return value

    return npv


@overload_method(HandleType, "overrun")  # type: ignore[untyped-decorator]
def _overrun(problem: Any, starts: Any) -> Any:
    _expect_indexes("starts", starts)

    def overrun(problem: Any, starts: Any) -> Any:
        periods = call(problem, OVERRUN, (_indexes(starts),))
        if periods < 0:
            raise InputError(BAD_STARTS)
        return periods

    return overrun
