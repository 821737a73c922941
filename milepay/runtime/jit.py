"""How kernels are compiled: with numba's private parts where they work, and else with plain ``njit``."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any, TypeVar, cast

import numba
from numba.core import event  # noqa: TID251  (the Event API is documented)

from milepay.runtime import numba_plain
from milepay.runtime.budget import COMPILATION, log

F = TypeVar("F", bound=Callable[..., Any])


class _CompilationListener(event.Listener):  # type: ignore[misc]
    """Stops every budget's clock while one of our kernels compiles, or one of a caller's own method."""

    def on_start(self, compilation: Any) -> None:
        if self._is_ours(compilation):
            COMPILATION.begin()

    def on_end(self, compilation: Any) -> None:
        if self._is_ours(compilation):
            COMPILATION.end()

    @staticmethod
    def _is_ours(compilation: Any) -> bool:
        if threading.get_ident() in COMPILATION.callers_threads:
            return True
        return str(compilation.data["dispatcher"].py_func.__module__).startswith("milepay.")


def _best_compiler() -> Any:
    if numba.config.DISABLE_JIT:
        return numba_plain
    try:
        internals = import_module("milepay.runtime.numba_internals")
        internals.check()
    except Exception as error:
        log.warning(
            f"numba {numba.__version__} differs from the versions that milepay knows "
            f"({type(error).__name__}). The answers are as sound, but each run compiles anew and searches "
            "more slowly. Upgrade milepay, or install an older numba."
        )
        return numba_plain
    return internals


event.register("numba:compile", _CompilationListener())
_compiler = _best_compiler()

has_internals = _compiler is not numba_plain
keeps_kernels = _compiler.keeps_kernels
optimise_helpers_only_in_kernels = _compiler.optimise_helpers_only_in_kernels

# Single instructions for kernels. ``numba_plain`` says what each does.
borrows, subtract = _compiler.borrows, _compiler.subtract
leading_zeros, trailing_zeros = _compiler.leading_zeros, _compiler.trailing_zeros


@contextmanager
def watching_the_compiler() -> Iterator[list[Any]]:
    """A list that gains an entry whenever numba compiles a function, or loads one from its cache."""
    with event.install_recorder("numba:compiler_lock") as recorder:
        yield recorder.buffer


def kernel(function: F) -> F:
    """Compile a function to run without the GIL. It cannot allocate: its caller owns all arrays."""
    return cast(F, _compiler.kernel(function))


def inlined(function: F) -> F:
    """Compile a helper that only kernels call, into each of its callers."""
    return cast(F, _compiler.helper(function, inline=True))


def called(function: F) -> F:
    """Compile a helper that is too long to copy into each of several callers."""
    return cast(F, _compiler.helper(function, inline=False))
