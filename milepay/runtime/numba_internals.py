"""All that milepay's kernels take from the private parts of numba, each for speed alone.

Only ``jit`` imports this file. If it fails to load, or fails ``check``, plain ``njit`` takes its place.
"""

from collections.abc import Callable
from contextlib import suppress
from copy import copy
from functools import cached_property
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import caching, cgutils, codegen, compiler
from numba.cpython.unsafe import numbers
from numba.extending import intrinsic

from milepay.runtime import fingerprints, kernel_cache
from milepay.runtime.numba_plain import SUBTRACT_WIDTH, TEST_WIDTH

NEWEST_TESTED = (0, 68)

# Without reference counts (``_nrt``), passing a tuple of arrays to a helper costs nothing.
_KERNEL = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_HELPER = _KERNEL | {"no_cpython_wrapper": True}
_WORD = ir.IntType(32)

leading_zeros, trailing_zeros = numbers.leading_zeros, numbers.trailing_zeros


def kernel(function: Callable[..., Any]) -> Any:
    compiled = numba.njit(nogil=True, **_KERNEL)(function)
    if keeps_kernels():
        compiled._cache = _KernelCache(function)
    return compiled


def helper(function: Callable[..., Any], *, inline: bool) -> Any:
    return numba.njit(forceinline=inline, pipeline_class=_HelperCompiler, **_HELPER)(function)


def keeps_kernels() -> bool:
    return kernel_cache.root() is not None


def check() -> None:
    """Under a numba that is newer than those tested, try all of this file on a known answer."""
    if numba.version_info.short > NEWEST_TESTED:
        words = np.full(TEST_WIDTH, 0b1101, np.int32)
        if kernel(_trial)(words) != 2 + 62 + 0b11 or words.tolist()[:3] != [0b1010, 0b1010, 0b1101]:
            raise ArithmeticError("a trial kernel gave the wrong answer")


def optimise_helpers_only_in_kernels() -> None:
    """Keep numba from also turning each helper into machine code of its own, which nothing calls.

    That is a fifth of the time. It reaches deep into numba, so use it only in a process that may crash.
    """
    _HelperCompiler.library_type = _HelperLibrary


class _HelperLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        generator = copy(self._codegen)
        generator.set_env = lambda *_: None
        return generator


class _HelperCompiler(compiler.Compiler):  # type: ignore[misc]
    library_type: type | None = None

    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        library = self.library_type(target.codegen(), "helper") if self.library_type else library
        super().__init__(typing, target, library, *rest)


class _Locator(caching._CacheLocator):  # type: ignore[misc]
    def __init__(self, function: Any, file: str) -> None:
        self._function, self._py_file = function, file

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_Locator":
        return cls(function, file)

    def ensure_cache_path(self) -> None:
        if folder := kernel_cache.folder():
            folder.mkdir(exist_ok=True)

    def get_cache_path(self) -> str:
        return str(kernel_cache.folder())

    def get_source_stamp(self) -> str:
        return fingerprints.of_function(self._function)

    get_disambiguator = get_source_stamp


class _Naming(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Files(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Naming

    def _index_key(self, signature: Any, generator: Any) -> Any:
        # To numba, a named tuple is the same type after two like fields have changed places.
        return super()._index_key(signature, generator), _field_names(signature)


def _field_names(kinds: Any) -> tuple[Any, ...]:
    return tuple((getattr(kind, "fields", ()), _field_names(getattr(kind, "types", ()))) for kind in kinds)


class _KernelCache(caching.NullCache):  # type: ignore[misc]
    """A cache that can only speed things up: whatever goes wrong with it, the kernel is compiled."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @cached_property
    def _files(self) -> _Files:
        """Made at the first call, when the helpers below the kernel in its file exist too."""
        return _Files(self._function)

    def load_overload(self, *arguments: Any) -> Any:
        try:
            # numba's own method first imports all that it can compile, SciPy too: a second for nothing.
            return self._files._load_overload(*arguments)
        except Exception:
            with suppress(Exception):
                self._files.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            self._files.save_overload(*arguments)


def _address(context: Any, builder: Any, array_type: Any, array: Any, at: Any, width: int) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [at]), ir.VectorType(_WORD, width).as_pointer())


def _repeated(builder: Any, value: Any, width: int) -> Any:
    vector = ir.VectorType(_WORD, width)
    first = builder.insert_element(ir.Constant(vector, None), builder.trunc(value, _WORD), _WORD(0))
    return builder.shuffle_vector(first, first, ir.Constant(vector, None))


@intrinsic  # type: ignore[untyped-decorator]
def borrows(_: Any, words: Any, at: Any, amount: Any, guard: Any) -> Any:
    """``numba_plain.borrows`` in vector instructions, which LLVM maps to any processor."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, at, amount, guard = arguments
        loaded = builder.load(_address(context, builder, words, array, at, TEST_WIDTH), align=4)
        guards = _repeated(builder, guard, TEST_WIDTH)
        kept = builder.and_(builder.sub(loaded, _repeated(builder, amount, TEST_WIDTH)), guards)
        bits = builder.bitcast(builder.icmp_unsigned("!=", kept, guards), ir.IntType(TEST_WIDTH))
        return builder.zext(bits, cgutils.intp_t)

    return types.int64(words, types.int64, types.int64, types.int64), build


@intrinsic  # type: ignore[untyped-decorator]
def subtract(_: Any, words: Any, at: Any, count: Any, amount: Any) -> Any:
    """``numba_plain.subtract`` in vector instructions."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, at, count, amount = arguments
        address = _address(context, builder, words, array, at, SUBTRACT_WIDTH)
        lanes = ir.Constant(ir.VectorType(_WORD, SUBTRACT_WIDTH), list(range(SUBTRACT_WIDTH)))
        inside = builder.icmp_signed("<", lanes, _repeated(builder, count, SUBTRACT_WIDTH))
        loaded = builder.load(address, align=4)
        lowered = builder.sub(loaded, _repeated(builder, amount, SUBTRACT_WIDTH))
        builder.store(builder.select(inside, lowered, loaded), address, align=4)

    return types.void(words, types.int64, types.int64, types.int64), build


def _subtract_and_test(words: Any) -> Any:
    subtract(words, 0, 2, 3)
    return borrows(words, 0, 3, 0b1000)


_trial_helper = helper(_subtract_and_test, inline=True)


def _trial(words: Any) -> Any:
    bits = _trial_helper(words)
    return trailing_zeros(bits + 1) + leading_zeros(bits) + bits
