"""How kernels are compiled, and where the compiled copies are kept.

numba's own cache goes stale when a called kernel in another file changes, and fails where no
folder is writable. Ours is keyed on the text of a kernel's module and of all that it imports,
and is left out when there is nowhere to keep it.
"""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event

from milepay.instances.budget import COMPILATION

F = TypeVar("F", bound=Callable[..., Any])

PACKAGE = Path(__file__).parents[1]
IMPORT = re.compile(r"^from (milepay[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)

_PLAIN = {"error_model": "numpy", "_nrt": False}
_HELPER = _PLAIN | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile a function to run without the GIL. It cannot allocate: its caller owns all arrays."""
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, **_PLAIN)(function)
    if _cache_root() is not None and not numba.config.DISABLE_JIT:
        compiled._cache = _Cache(function)
    return cast(F, compiled)


def inlined(function: F) -> F:
    """Compile a helper that only kernels call, into each of its callers."""
    return cast(F, numba.njit(forceinline=True, **_HELPER)(function))


def called(function: F) -> F:
    """Compile a helper that is too long to copy into each of several callers."""
    return cast(F, numba.njit(**_HELPER)(function))


class _CompilationListener(event.Listener):  # type: ignore[misc]
    """Stops every budget's clock while one of our kernels compiles."""

    def on_start(self, compilation: Any) -> None:
        if self._is_ours(compilation):
            COMPILATION.begin()

    def on_end(self, compilation: Any) -> None:
        if self._is_ours(compilation):
            COMPILATION.end()

    @staticmethod
    def _is_ours(compilation: Any) -> bool:
        return str(compilation.data["dispatcher"].py_func.__module__).startswith("milepay.")


event.register("numba:compile", _CompilationListener())


def _candidate_roots() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "milepay"
    yield PACKAGE / "__pycache__"
    for variable, below in (("XDG_CACHE_HOME", ""), ("LOCALAPPDATA", ""), ("HOME", ".cache")):
        if home := os.environ.get(variable):
            yield Path(home) / below / "milepay"


@cache
def _cache_root() -> Path | None:
    for root in _candidate_roots():
        try:
            root.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=root).close()
        except OSError:
            continue
        return root
    return None


@cache
def _fingerprint(module: Path) -> str:
    """A hash of a module and of all the package's modules that it imports, directly or not."""
    return hashlib.sha256(b"".join(_source(path) for path in sorted(_imported(module, set())))).hexdigest()


@cache
def _source(module: Path) -> bytes:
    return module.read_bytes()


def _imported(module: Path, seen: set[Path]) -> set[Path]:
    if module not in seen and module.is_file():
        seen.add(module)
        for package, names in IMPORT.findall(_source(module).decode()):
            stem = PACKAGE.joinpath(*package.split(".")[1:])
            for path in (stem, *(stem / name for name in re.findall(r"\w+", names))):
                _imported(path.with_suffix(".py"), seen)
    return seen


class _Locator(caching.InTreeCacheLocator):  # type: ignore[misc]
    def get_cache_path(self) -> str:
        return str(cast(Path, _cache_root()) / "kernels" / Path(self._py_file).parent.name)

    def get_source_stamp(self) -> str:
        return _fingerprint(Path(self._py_file))


class _CacheImpl(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """A cache that can only speed things up: a damaged copy or a full disk means compiling again."""

    _impl_class = _CacheImpl

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(OSError):
            super().save_overload(*arguments)
