"""Reading and editing a pipe's row a block at a time, in compiled code.

The rows come from `new_row` or from a draft, which have idle room around them. No other array will do.
"""

import numpy as np
from numpy.typing import NDArray

from pipebench.incremental.blocks import (
    BLOCK,
    PACKS_NATIVELY,
    bits_before,
    clear,
    copy_to,
    count_bits,
    first_bit,
    last_bit,
    other_than,
    pack,
    padded_rows,
    splice,
    unlike,
    unpack,
)
from pipebench.simulation.compiler import compiled

Row = NDArray[np.int8]


def new_row(periods: int) -> Row:
    """An idle row, with the room around it that the other functions on rows need."""
    return padded_rows(1, periods)[0, :periods]


@compiled(allocates=False, inline=True)
def next_other(row: Row, start: int, value: int) -> int:
    """The first index from `start` that does not hold `value`; the row's length if there is none."""
    for at in range(start & -BLOCK, len(row), BLOCK):
        bits = other_than(row, at, value) & ~bits_before(start - at)
        if bits:
            return min(at + first_bit(bits), len(row))
    return len(row)


@compiled(allocates=False, inline=True)
def previous_other(row: Row, end: int, value: int) -> int:
    """The last index before `end` that does not hold `value`; -1 if there is none."""
    for at in range((end - 1) & -BLOCK, -1, -BLOCK):
        bits = other_than(row, at, value) & bits_before(end - at)
        if bits:
            return at + last_bit(bits)
    return -1


@compiled(allocates=False, inline=True)
def first_difference(row: Row, other: Row) -> int:
    """The length of the rows if they are equal."""
    for at in range(0, len(row), BLOCK):
        bits = unlike(row, at, other, at)
        if bits:
            return at + first_bit(bits)
    return len(row)


@compiled(allocates=False, inline=True)
def move_stretch(target: Row, source: Row, first: int, last: int, to: int, value: int) -> bool:
    """Copy a row with `source[first:last]` taken out and as many of `value` put in at `to`; what lies between slides.

    Says whether the copy differs from the source.
    """
    length, changed = last - first, 0
    start, end, offset = (first, to, length) if to > first else (to + length, last, -length)
    for at in range(0, len(source), BLOCK):
        slides = bits_before(end - at) & ~bits_before(start - at)
        filled = bits_before(min(to + length, len(source)) - at) & ~bits_before(to - at)
        splice(target, source, at, slides, offset if slides else 0, filled, value)
        changed |= unlike(target, at, source, at)
    return changed != 0


@compiled(allocates=False, inline=True)
def lots_before(row: Row, end: int) -> int:
    lots = 0
    for at in range(0, len(row), BLOCK):
        lots += count_bits(other_than(row, at, 0) & bits_before(end - at))
    return lots


@compiled(allocates=False, inline=True)
def stops_of(row: Row, periods: int) -> int:
    stops = pumped_before = 0
    for at in range(0, len(row), BLOCK):
        pumps = other_than(row, at, 0)
        stops += count_bits((pumps << 1 | pumped_before) & ~pumps & bits_before(periods - at))
        pumped_before = int(pumps < 0)
    return stops


@compiled(allocates=False, inline=True)
def gather_lots(target: Row, row: Row) -> int:
    """Write a row's lots without its pauses at the start of `target`, and count them."""
    end = 0
    for at in range(0, len(row), BLOCK):
        pumps = other_than(row, at, 0)
        if PACKS_NATIVELY:
            pack(target, end, row, at, pumps)
            end += count_bits(pumps)
        else:
            while pumps:
                first, length, pumps = _first_stretch(pumps)
                copy_to(target, end, row, at + first)
                end += length
            clear(target, end)
    return end


@compiled(allocates=False, inline=True)
def scatter_lots(target: Row, lots: Row, row: Row) -> None:
    """Write the `lots`, in order, into the periods in which `row` pumps, and make the others idle."""
    start = 0
    for at in range(0, len(row), BLOCK):
        pumps = other_than(row, at, 0)
        if PACKS_NATIVELY:
            unpack(target, at, lots, start, pumps)
            start += count_bits(pumps)
        else:
            clear(target, at)
            while pumps:
                first, length, pumps = _first_stretch(pumps)
                copy_to(target, at + first, lots, start)
                clear(target, at + first + length)
                start += length


@compiled(allocates=False, inline=True)
def _first_stretch(bits: int) -> tuple[int, int, int]:
    """Where the first run of ones begins, its length, and the bits after it."""
    rest = bits & (bits + (bits & -bits))
    return first_bit(bits), count_bits(bits ^ rest), rest
