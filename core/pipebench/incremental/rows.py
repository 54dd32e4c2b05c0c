"""Reading and editing a pipe's row, in compiled code.

A row is an `int8` array whose entries lie next to each other. Nothing outside it is ever changed.
"""

import numpy as np
from numpy.typing import NDArray

from pipebench.errors import PluginError
from pipebench.incremental.blocks import (
    BLOCK,
    bits_before,
    clear_exactly,
    copy_exactly,
    count_bits,
    first_bit,
    last_bit,
    other_within,
    padded_rows,
    splice_within,
)
from pipebench.simulation.compiler import compiled

Row = NDArray[np.int8]


def new_row(periods: int) -> Row:
    """Make an idle row, aligned so that it is quick to edit. Call it from Python.

    Args:
        periods: Its length.

    Returns:
        The row.
    """
    return padded_rows(1, periods)[0, :periods]


@compiled(allocates=False, inline=True)
def next_other(row: Row, start: int, value: int) -> int:
    """Find where a run of one value ends.

    Args:
        row: The row to search.
        start: The first index to look at.
        value: The value of the run.

    Returns:
        The first index from `start` on that holds another value, or else the row's length.
    """
    _check_layout(row)
    at = max(start, 0)
    while at < len(row):
        bits = other_within(row, len(row), at, value)
        if bits:
            return min(at + first_bit(bits), len(row))
        at += BLOCK
    return len(row)


@compiled(allocates=False, inline=True)
def previous_other(row: Row, end: int, value: int) -> int:
    """Find what comes before a run of one value.

    Args:
        row: The row to search.
        end: The index after the last to look at.
        value: The value of the run.

    Returns:
        The last index before `end` that holds another value, or else -1.
    """
    _check_layout(row)
    end = min(end, len(row))
    while end > 0:
        end -= BLOCK
        bits = other_within(row, len(row), end, value)
        if bits:
            return max(end + last_bit(bits), -1)
    return -1


@compiled(allocates=False, inline=True)
def lots_before(row: Row, end: int) -> int:
    """Count the lots that are pumped before a period.

    Args:
        row: A pipe's row.
        end: That period.

    Returns:
        How many earlier periods are not idle.
    """
    lots = 0
    for at in range(0, len(row), BLOCK):
        lots += count_bits(_other_than(row, at, 0) & bits_before(end - at))
    return lots


@compiled(allocates=False, inline=True)
def move_stretch(target: Row, source: Row, first: int, last: int, to: int, value: int) -> bool:
    """Copy a row with one stretch taken out and another as long put in. What lies between slides.

    Args:
        target: Another row, at least as long, for the copy.
        source: The row to copy.
        first: The first index of the stretch to take out.
        last: The index after its last.
        to: Where the new stretch starts in the copy. With `to == first` it only overwrites.
        value: What the new stretch holds.

    Returns:
        Whether the copy differs from the source.

    Raises:
        PluginError: If either is no row, or the target is too short.
    """
    _check_room(target, len(source))
    _check_layout(source)
    size, length, changed = len(source), last - first, 0
    start, end, offset = (first, to, length) if to > first else (to + length, last, -length)
    for at in range(0, size, BLOCK):
        # Only what lies in the source can slide, whatever the indices are.
        slides = bits_before(min(end, size - offset) - at) & ~bits_before(max(start, -offset) - at)
        filled = bits_before(to + length - at) & ~bits_before(to - at)
        shift = offset if (slides != 0) & (-BLOCK < at + offset < size) else 0
        differs = splice_within(target, source, size, at, slides, shift, filled, value)
        changed |= differs & bits_before(size - at)
    return changed != 0


@compiled(allocates=False, inline=True)
def gather_lots(target: Row, row: Row) -> int:
    """Copy a row's lots without its pauses.

    Args:
        target: A row at least as long. It gets the lots, and then idle periods.
        row: A pipe's row.

    Returns:
        The number of lots.

    Raises:
        PluginError: If the target is too short.
    """
    _check_room(target, len(row))
    count = 0
    for at in range(0, len(row), BLOCK):
        pumps = _other_than(row, at, 0)
        while pumps:
            first, length, pumps = first_stretch(pumps)
            copy_exactly(target, count, row, at + first, length)
            count += length
    clear_exactly(target, count, len(row) - count)
    return count


@compiled(allocates=False, inline=True)
def scatter_lots(target: Row, lots: Row, row: Row) -> None:
    """Put lots, in order, into the periods in which a row pumps.

    Args:
        target: A row at least as long as `row`. Its other periods become idle.
        lots: The lots, as `gather_lots` gives them.
        row: The row whose timing they take.

    Raises:
        PluginError: If the target is too short, or there are too few lots.
    """
    _check_room(target, len(row))
    _check_layout(lots)
    used = 0
    for at in range(0, len(row), BLOCK):
        pumps = _other_than(row, at, 0)
        if used + count_bits(pumps) > len(lots):
            raise PluginError("it gave scatter_lots fewer lots than the row pumps")
        clear_exactly(target, at, min(BLOCK, len(row) - at))
        while pumps:
            first, length, pumps = first_stretch(pumps)
            copy_exactly(target, at + first, lots, used, length)
            used += length


@compiled(allocates=False, inline=True)
def _other_than(row: Row, at: int, value: int) -> int:
    """The bits of the row's entries, in the block from `at`, that are not `value`."""
    _check_layout(row)
    return other_within(row, len(row), at, value) & bits_before(len(row) - at)


@compiled(allocates=False, inline=True)
def _check_layout(row: Row) -> None:
    if len(row) > 1 and row.strides[0] != 1:
        raise PluginError("it gave as a row an array that is not of int8, or has gaps: copy it")


@compiled(allocates=False, inline=True)
def _check_room(target: Row, length: int) -> None:
    _check_layout(target)
    if len(target) < length:
        raise PluginError("it gave a target that is shorter than the row to be written into it")
    if length:
        target[0] = target[0]  # so that numba refuses a read-only one, such as a draft's


@compiled(allocates=False, inline=True)
def first_stretch(bits: int) -> tuple[int, int, int]:
    """Where the first run of ones begins, its length, and the bits after it."""
    rest = bits & (bits + (bits & -bits))
    return first_bit(bits), count_bits(bits ^ rest), rest
