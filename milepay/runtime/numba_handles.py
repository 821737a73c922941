"""Giving a caller's numba code some arrays and some of our kernels, behind one pointer.

Called in the usual way, a kernel would be compiled again into each caller, and each of its arrays would have
its references counted in each call. A handle holds the arrays as plain addresses, and calls the kernels' own
machine code. This needs private parts of numba, so it is used only where ``jit.has_internals``.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import NativeValue, intrinsic, models, register_model, unbox

from milepay.runtime.jit import kernel

_CELLS = types.int64[::1]

Call = tuple[
    Callable[..., Any], tuple[Any, ...], tuple[Any, ...]
]  # a kernel, its first arguments, and samples


class HandleType(types.Type):  # type: ignore[misc]
    """The type of an object whose attribute ``_handle`` is a ``Handle``."""

    def __init__(self, content: Any, signatures: tuple[Any, ...]) -> None:
        self.content, self.signatures = content, signatures
        super().__init__(f"Handle({content})")


class _Cells(np.ndarray):
    """The content in numba's own layout. It keeps the arrays alive whose addresses it holds."""

    content: Any


class Handle:
    """``fields`` are read with ``field``. Each of the ``calls`` is made with ``call``, by its number."""

    def __init__(self, fields: tuple[Any, ...], calls: Sequence[Call]) -> None:
        signatures, bound = [], []
        for function, fixed, samples in calls:
            kinds = tuple(map(numba.typeof, (*fixed, *samples)))
            function.compile(kinds)  # type: ignore[attr-defined]
            code = function.overloads[kinds]  # type: ignore[attr-defined]
            signatures.append((code.signature.return_type, kinds))
            bound.append((code.library.get_pointer_to_function(code.fndesc.llvm_func_name), *fixed))
        content = (fields, *bound)
        cells = np.empty(_freeze(content, np.empty(0, np.int64)), np.int64)
        _freeze(content, cells)
        self.cells = cells.view(_Cells)
        self.cells.content = content
        self.type = HandleType(numba.typeof(content), tuple(signatures))


@register_model(HandleType)
class _Model(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, [("cells", _CELLS)])


@unbox(HandleType)  # type: ignore[untyped-decorator]
def _unbox(kind: Any, owner: Any, c: Any) -> Any:
    handle = c.pyapi.object_getattr_string(owner, "_handle")
    cells = c.pyapi.object_getattr_string(handle, "cells")
    native, struct = c.unbox(_CELLS, cells), cgutils.create_struct_proxy(kind)(c.context, c.builder)
    struct.cells = native.value
    c.pyapi.decref(cells)
    c.pyapi.decref(handle)
    return NativeValue(struct._getvalue(), is_error=native.is_error)


@intrinsic  # type: ignore[untyped-decorator]
def _store(_: Any, content: Any, cells: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value, array = arguments[0], context.make_array(cells)(context, builder, arguments[1])
        size = cgutils.intp_t(context.get_abi_sizeof(value.type) // 8 + 1)
        with builder.if_then(builder.icmp_signed(">=", array.nitems, size)):
            builder.store(value, builder.bitcast(array.data, value.type.as_pointer()), align=8)
        return size

    return types.intp(content, cells), build


@kernel
def _freeze(content: Any, cells: Any) -> int:
    """Write the content to the cells if it fits, and return how many it needs."""
    return _store(content, cells)


def _load(context: Any, builder: Any, kind: Any, handle: Any, *path: int) -> tuple[Any, Any]:
    """A part of a handle's content, and its cells."""
    cells = context.make_array(_CELLS)(context, builder, builder.extract_value(handle, 0))
    content = builder.bitcast(cells.data, context.get_value_type(kind.content).as_pointer())
    return builder.load(cgutils.gep_inbounds(builder, content, 0, *path), align=8), cells


@intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def field(_: Any, handle: Any, number: Any) -> Any:
    """One of a handle's fields: a number, or an array that shares the handle's count of references."""
    kind = handle.content[0][number.literal_value]

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value, cells = _load(context, builder, handle, arguments[0], 0, number.literal_value)
        if not isinstance(kind, types.Array):
            return value
        array = context.make_array(kind)(context, builder, value)
        array.meminfo = cells.meminfo
        context.nrt.incref(builder, kind, array._getvalue())
        return array._getvalue()

    return kind(handle, number), build


@intrinsic(prefer_literal=True)  # type: ignore[untyped-decorator]
def call(_: Any, handle: Any, number: Any, rest: Any) -> Any:
    """Call one of a handle's kernels. The ``rest`` of its arguments must be laid out as their samples are."""
    returned, kinds = handle.signatures[number.literal_value]

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bound, _ = _load(context, builder, handle, arguments[0], 1 + number.literal_value)
        address, *fixed = cgutils.unpack_tuple(builder, bound, 1 + len(kinds) - len(rest))
        function = builder.inttoptr(
            address, context.call_conv.get_function_type(returned, kinds).as_pointer()
        )
        given = [*fixed, *cgutils.unpack_tuple(builder, arguments[2], len(rest))]
        status, result = context.call_conv.call_function(builder, function, returned, kinds, given)
        with builder.if_then(status.is_error, likely=False):
            context.call_conv.return_status_propagate(builder, status)
        return result

    return returned(handle, number, rest), build
