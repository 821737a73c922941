"""Vector instructions that numba does not reach by itself. LLVM maps them to any processor."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

TEST_WIDTH = 32
SUBTRACT_WIDTH = 16

_WORD = ir.IntType(32)


def _address(context: Any, builder: Any, array_type: Any, array: Any, at: Any, width: int) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [at]), ir.VectorType(_WORD, width).as_pointer())


def _repeated(builder: Any, value: Any, width: int) -> Any:
    vector = ir.VectorType(_WORD, width)
    first = builder.insert_element(ir.Constant(vector, None), builder.trunc(value, _WORD), _WORD(0))
    return builder.shuffle_vector(first, first, ir.Constant(vector, None))


@intrinsic  # type: ignore[untyped-decorator]
def borrows(_: Any, words: Any, at: Any, amount: Any, guard: Any) -> Any:
    """Bit k says whether ``words[at + k] - amount`` clears a bit of ``guard``, for 32 words."""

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
    """Subtract ``amount`` from the first ``count`` of the 16 words from ``at``."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, at, count, amount = arguments
        address = _address(context, builder, words, array, at, SUBTRACT_WIDTH)
        lanes = ir.Constant(ir.VectorType(_WORD, SUBTRACT_WIDTH), list(range(SUBTRACT_WIDTH)))
        inside = builder.icmp_signed("<", lanes, _repeated(builder, count, SUBTRACT_WIDTH))
        loaded = builder.load(address, align=4)
        lowered = builder.sub(loaded, _repeated(builder, amount, SUBTRACT_WIDTH))
        builder.store(builder.select(inside, lowered, loaded), address, align=4)

    return types.void(words, types.int64, types.int64, types.int64), build
