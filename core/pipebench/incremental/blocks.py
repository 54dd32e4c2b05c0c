"""Vector instructions on a block of 64 periods of a row, with one bit of a word for each period.

A move is a few dozen bytes of work, where loops spend more on mispredicted branches than on the
bytes. These have no branch and check no bounds, so their rows must be padded to whole blocks, with
a block to spare at each side. Those named `within` or `exactly` take any row.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from pipebench.simulation.compiling.internals import cgutils

BLOCK = 64
# Without this instruction, LLVM packs byte by byte.
PACKS_NATIVELY = bool(binding.get_host_cpu_features().get("avx512vbmi2"))
_PAGE = 4096  # bytes; no system protects memory in smaller pieces

_WORD, _INDEX = ir.IntType(BLOCK), ir.IntType(32)
_BYTES, _FLAGS = (ir.VectorType(ir.IntType(bits), BLOCK) for bits in (8, 1))
_COUNTS = ir.VectorType(ir.IntType(16), 16)


def padded_rows(count: int, length: int) -> NDArray[np.int8]:
    """Zeros in whole, aligned blocks, with a spare block before and after them all."""
    length += -length % BLOCK
    room = np.zeros(count * length + 3 * BLOCK, np.int8)
    start = BLOCK + -room.ctypes.data % BLOCK
    return room[start : start + count * length].reshape(count, length)


def _instruction(emit: Callable[..., Any]) -> Callable[..., int]:
    """Let compiled code call `emit(builder, *arguments)`, with rows as pointers."""

    def typer(_: Any, *arguments: Any) -> Any:
        def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
            operands = [
                context.make_array(kind)(context, builder, value).data
                if isinstance(kind, types.Array)
                else context.cast(builder, value, kind, types.int64)
                for kind, value in zip(
                    arguments, cgutils.unpack_tuple(builder, values[0]), strict=True
                )
            ]
            return emit(builder, *operands) or _WORD(0)

        return types.int64(types.StarArgTuple.from_types(arguments)), lower

    typer.__name__ = emit.__name__
    return cast(Callable[..., int], intrinsic(typer))


def _load(builder: Any, row: Any, at: Any) -> Any:
    return builder.load(builder.bitcast(builder.gep(row, [at]), _BYTES.as_pointer()), align=1)


def _store(builder: Any, row: Any, at: Any, block: Any) -> None:
    builder.store(block, builder.bitcast(builder.gep(row, [at]), block.type.as_pointer()), align=1)


def _overlap(builder: Any, length: Any, at: Any) -> tuple[Any, Any]:
    """Where the part of a block that lies in its row starts in the block, and its size."""
    first = _call(builder, "llvm.smax.i64", _WORD, builder.neg(at), _WORD(0))
    end = _call(builder, "llvm.smin.i64", _WORD, builder.sub(length, at), _WORD(BLOCK))
    return first, _call(builder, "llvm.smax.i64", _WORD, builder.sub(end, first), _WORD(0))


def _load_within(builder: Any, row: Any, length: Any, at: Any) -> Any:
    """A block that overlaps a row. What lies outside the row is arbitrary, and must be masked.

    One that lies in one page can be read whole without a fault, as C's string functions do. Any
    other is copied.
    """
    address = builder.gep(row, [at])
    in_page = builder.and_(builder.ptrtoint(address, _WORD), _WORD(_PAGE - 1))
    crosses = builder.icmp_signed(">", in_page, _WORD(_PAGE - BLOCK))
    spare = builder.bitcast(cgutils.alloca_once(builder, _BYTES), address.type)
    with builder.if_then(crosses, likely=False):
        first, size = _overlap(builder, length, at)
        ends = builder.gep(spare, [first]), builder.gep(address, [first])
        cgutils.raw_memcpy(builder, *ends, size, 1)
    return _load(builder, builder.select(crosses, spare, address), _WORD(0))


def _shuffle(builder: Any, first: Any, second: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_INDEX, len(picks))(picks))


def _spread(builder: Any, value: Any, vector: Any) -> Any:
    first = builder.insert_element(vector(None), builder.trunc(value, vector.element), _INDEX(0))
    return _shuffle(builder, first, first, [0] * vector.count)


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


@_instruction
def other_than(builder: Any, row: Any, at: Any, value: Any) -> Any:
    """The bits of the block's entries that are not `value`."""
    return builder.bitcast(
        builder.icmp_signed("!=", _load(builder, row, at), _spread(builder, value, _BYTES)), _WORD
    )


@_instruction
def other_within(builder: Any, row: Any, length: Any, at: Any, value: Any) -> Any:
    """As `other_than`. Bits outside the row are arbitrary."""
    block = _load_within(builder, row, length, at)
    return builder.bitcast(builder.icmp_signed("!=", block, _spread(builder, value, _BYTES)), _WORD)


@_instruction
def above(builder: Any, row: Any, at: Any, value: Any) -> Any:
    """The bits of the block's entries that are more than `value`."""
    return builder.bitcast(
        builder.icmp_signed(">", _load(builder, row, at), _spread(builder, value, _BYTES)), _WORD
    )


@_instruction
def unlike(builder: Any, row: Any, at: Any, other: Any, other_at: Any) -> Any:
    """The bits at which two blocks differ."""
    return builder.bitcast(
        builder.icmp_signed("!=", _load(builder, row, at), _load(builder, other, other_at)), _WORD
    )


@_instruction
def copy(builder: Any, target: Any, source: Any, at: Any) -> None:
    _store(builder, target, at, _load(builder, source, at))


@_instruction
def copy_to(builder: Any, target: Any, to: Any, source: Any, at: Any) -> None:
    _store(builder, target, to, _load(builder, source, at))


@_instruction
def clear(builder: Any, target: Any, at: Any) -> None:
    _store(builder, target, at, _BYTES(None))


@_instruction
def copy_exactly(builder: Any, target: Any, to: Any, source: Any, at: Any, count: Any) -> None:
    cgutils.raw_memmove(builder, builder.gep(target, [to]), builder.gep(source, [at]), count, 1)


@_instruction
def clear_exactly(builder: Any, target: Any, at: Any, count: Any) -> None:
    cgutils.memset(builder, builder.gep(target, [at]), count, 0)


@_instruction
def splice_within(builder: Any, target: Any, source: Any, length: Any, at: Any, *edit: Any) -> Any:
    """Copy a block, with `moved` bits from `offset` further on and `value` at `filled` bits.

    Gives the bits that changed, of which those past the row's end are arbitrary.
    """
    moved, offset, filled, value = edit
    before = _load_within(builder, source, length, at)
    further = _load_within(builder, source, length, builder.add(at, offset))
    block = builder.select(builder.bitcast(moved, _FLAGS), further, before)
    block = builder.select(builder.bitcast(filled, _FLAGS), _spread(builder, value, _BYTES), block)
    spare, size = cgutils.alloca_once_value(builder, block), _overlap(builder, length, at)[1]
    cgutils.raw_memcpy(builder, builder.gep(target, [at]), spare, size, 1)
    return builder.bitcast(builder.icmp_signed("!=", block, before), _WORD)


@_instruction
def pack(builder: Any, target: Any, to: Any, source: Any, at: Any, bits: Any) -> None:
    """Write the entries at these bits next to each other, and zeros after them."""
    operands = _load(builder, source, at), builder.bitcast(bits, _FLAGS), _BYTES(None)
    _store(
        builder,
        target,
        to,
        _call(builder, "llvm.experimental.vector.compress.v64i8", _BYTES, *operands),
    )


@_instruction
def unpack(builder: Any, target: Any, at: Any, source: Any, start: Any, bits: Any) -> None:
    """Write the entries from `start` on at these bits, and zeros between them."""
    operands = builder.gep(source, [start]), builder.bitcast(bits, _FLAGS), _BYTES(None)
    _store(builder, target, at, _call(builder, "llvm.masked.expandload.v64i8", _BYTES, *operands))


@_instruction
def running_sum(
    builder: Any,
    target: Any,
    at: Any,
    before: Any,
    up: Any,
    also_up: Any,
    down: Any,
    also_down: Any,
) -> Any:
    """Write running sums of the bits up less those down, from `before`, and give the last."""
    signed = [
        (builder.add, up),
        (builder.add, also_up),
        (builder.sub, down),
        (builder.sub, also_down),
    ]
    steps, total = _BYTES(None), before
    for operation, bits in signed:
        steps = operation(steps, builder.zext(builder.bitcast(bits, _FLAGS), _BYTES))
        total = operation(total, builder.ctpop(bits))
    # Sum bytes within each 16, which needs no slow shuffle and cannot overflow. Then carry from one
    # 16 to the next.
    for shift in (1, 2, 4, 8):
        earlier = [n - shift if n % 16 >= shift else BLOCK for n in range(BLOCK)]
        steps = builder.add(steps, _shuffle(builder, steps, _BYTES(None), earlier))
    carried = _spread(builder, before, _COUNTS)
    for first in range(0, BLOCK, 16):
        sixteen = builder.sext(
            _shuffle(builder, steps, steps, list(range(first, first + 16))), _COUNTS
        )
        _store(builder, target, builder.add(at, _WORD(first)), builder.add(sixteen, carried))
        carried = builder.add(carried, _shuffle(builder, sixteen, sixteen, [15] * 16))
    return total


@_instruction
def bits_before(builder: Any, count: Any) -> Any:
    """The first `count` bits of a block: none if it is negative, all if it is past the end."""
    some = builder.sub(builder.shl(_WORD(1), builder.and_(count, _WORD(BLOCK - 1))), _WORD(1))
    some = builder.select(builder.icmp_signed("<", count, _WORD(0)), _WORD(0), some)
    return builder.select(builder.icmp_signed(">=", count, _WORD(BLOCK)), _WORD(-1), some)


@_instruction
def count_bits(builder: Any, bits: Any) -> Any:
    return builder.ctpop(bits)


@_instruction
def first_bit(builder: Any, bits: Any) -> Any:
    return builder.cttz(bits, cgutils.false_bit)


@_instruction
def last_bit(builder: Any, bits: Any) -> Any:
    return builder.sub(_WORD(BLOCK - 1), builder.ctlz(bits, cgutils.false_bit))
