"""The hot methods of a ``Problem``, for a caller's own numba code. To numba, a problem is a named tuple."""

from typing import Any

import numpy as np
from numba import TypingError, types
from numba.extending import models, overload_method, register_model, typeof_impl

from milepay.instances.errors import InputError
from milepay.toolkit import kernels
from milepay.toolkit.kernels import (
    BAD_STARTS,
    BREAKS_LINK,
    DOES_NOT_FIT,
    FAILURES,
    NO_PERMUTATION,
    Way,
    way_of,
)
from milepay.toolkit.problem import Problem

_NO_PERMUTATION, _BREAKS_LINK, _DOES_NOT_FIT = (
    FAILURES[k] for k in (NO_PERMUTATION, BREAKS_LINK, DOES_NOT_FIT)
)


class _ProblemType(types.NamedTuple):  # type: ignore[misc]
    """A type of its own, as a method of all named tuples would hide their fields of that name."""


register_model(_ProblemType)(models.TupleModel)


@typeof_impl.register(Problem)  # type: ignore[untyped-decorator]
def _typeof(problem: Problem, context: Any) -> Any:
    return _ProblemType([typeof_impl(field, context) for field in problem], Problem)


def _expect_indexes(name: str, kind: Any) -> None:
    if not (isinstance(kind, types.Array) and kind.ndim == 1 and isinstance(kind.dtype, types.Integer)):
        raise TypingError(f"{name} should be a one-dimensional array of integers, not {kind}.")


def _written(name: Any) -> str:
    """The text of an argument, which must be known when the caller is compiled."""
    text = getattr(name, "literal_value", getattr(name, "value", name))
    if not isinstance(text, str):
        raise TypingError("in compiled code, write the way of decoding out, as in scheme='parallel'.")
    return text


@overload_method(_ProblemType, "decode", prefer_literal=True)  # type: ignore[untyped-decorator]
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
        cells, starts = np.empty(problem.decoder.space, np.int64), np.empty(len(problem.duration), np.int64)
        way = Way(is_backward, is_parallel, by_finish, rounds, passes, sides)
        failure = kernels.decode(problem.decoder, way, order, cells, starts)
        if failure == NO_PERMUTATION:
            raise InputError(_NO_PERMUTATION)
        if failure == BREAKS_LINK:
            raise InputError(_BREAKS_LINK)
        if failure == DOES_NOT_FIT:
            raise InputError(_DOES_NOT_FIT)
        return starts

    return decode


@overload_method(_ProblemType, "npv")  # type: ignore[untyped-decorator]
def _npv(problem: Any, starts: Any) -> Any:
    _expect_indexes("starts", starts)

    def npv(problem: Any, starts: Any) -> Any:
        value = kernels.npv(problem.decoder.setup.forward, problem.decoder.setup.values, starts)
        if np.isnan(value):
            raise InputError(BAD_STARTS)
        return value

    return npv


@overload_method(_ProblemType, "overrun")  # type: ignore[untyped-decorator]
def _overrun(problem: Any, starts: Any) -> Any:
    _expect_indexes("starts", starts)

    def overrun(problem: Any, starts: Any) -> Any:
        periods = kernels.periods_over(problem.decoder.setup.forward, starts)
        if periods < 0:
            raise InputError(BAD_STARTS)
        return periods

    return overrun
