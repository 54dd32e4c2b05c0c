"""Questions about a whole padded row, answered a block at a time."""

from pipebench import compiled
from pipebench_anneal.blocks import (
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
    unlike,
    unpack,
)
from pipebench_anneal.state import Row


@compiled(allocates=False, inline=True)
def next_other(row: Row, start: int, size: int, value: int) -> int:
    """The first index from `start` that does not hold `value`; `size` if there is none before it."""
    for at in range(start & -BLOCK, size, BLOCK):
        bits = other_than(row, at, value) & ~bits_before(start - at)
        if bits:
            return min(at + first_bit(bits), size)
    return size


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
def gather_lots(target: Row, start: int, row: Row) -> int:
    """Write a row's lots without its pauses from `start` on, and count them."""
    end = start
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
    return end - start


@compiled(allocates=False, inline=True)
def scatter_lots(target: Row, lots: Row, start: int, row: Row) -> None:
    """Write the `lots` from `start` on into the periods in which `row` pumps."""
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
