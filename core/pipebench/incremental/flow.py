"""What a pipe delivers when it pumps a trial row."""

from pipebench.errors import PluginError
from pipebench.incremental.blocks import (
    BLOCK,
    PACKS_NATIVELY,
    above,
    bits_before,
    clear,
    copy,
    copy_to,
    count_bits,
    first_bit,
    other_than,
    pack,
    unlike,
    unpack,
)
from pipebench.incremental.rows import Row, first_stretch
from pipebench.incremental.state import Network, Trial
from pipebench.simulation.compiler import compiled


@compiled(allocates=False, inline=True)
def directions(network: Network, trial: Trial, pipe: int) -> tuple[bool, bool]:
    """Whether any lot goes forward, and whether any goes backward."""
    row, forward, backward, wrong = trial.pumped, 0, 0, 0
    for at in range(0, len(row), BLOCK):
        forward, backward = forward | above(row, at, 0), backward | ~above(row, at, -1)
        wrong |= above(row, at, network.products) | ~above(row, at, network.lowest_lot[pipe] - 1)
    if wrong:
        raise PluginError(
            "it gave a draft a row with an unknown product, or a backward lot in a one-way pipe"
        )
    return forward != 0, backward != 0


@compiled(allocates=False, inline=True)
def load_one_way(network: Network, trial: Trial, pipe: int, sign: int) -> tuple[int, int]:
    """Lay the linefill and then the lots on the tape, and count the lots and interfaces."""
    tape, segments, linefill = (
        trial.tape,
        network.segments[pipe],
        network.tapes[pipe, int(sign < 0)],
    )
    for at in range(0, segments, BLOCK):
        copy(tape, linefill, at)
    lots, interfaces = _gather(tape[segments:], trial.pumped), 0
    for at in range(0, lots, BLOCK):
        interfaces += count_bits(
            unlike(tape, segments + at, tape, segments + at - 1) & bits_before(lots - at)
        )
    return lots, interfaces


@compiled(allocates=False, inline=True)
def deliver_one_way(network: Network, trial: Trial, pipe: int) -> None:
    """First in is first out, so the pipe delivers the tape from its start."""
    _scatter(trial.delivered, trial.tape, trial.pumped)
    if network.rules:
        _scatter(trial.ahead, trial.tape[network.segments[pipe] - 1 :], trial.pumped)
        for period in range(len(trial.ahead)):
            trial.ahead[period] = abs(trial.ahead[period])


@compiled(allocates=False, inline=True)
def flow_both_ways(network: Network, trial: Trial, pipe: int) -> tuple[int, int, int]:
    """Load and deliver for a pipe that turns, and count its lots, interfaces and turns.

    The pipe's contents are a window that slides along the tape, with its far end at `outlet`.
    """
    tape, segments, outlet = trial.tape, network.segments[pipe], network.periods
    for segment in range(segments):
        tape[outlet + segment] = network.tapes[pipe, 0, segment]
    lots, interfaces, turns, last = 0, 0, 0, network.last_direction[pipe]
    for period in range(network.periods):
        lot, ahead, delivered = trial.pumped[period], 0, 0
        if lot > 0:
            ahead, delivered = tape[outlet + segments - 1], tape[outlet]
            tape[outlet + segments] = lot
            outlet += 1
        elif lot < 0:
            ahead, delivered = tape[outlet], -tape[outlet + segments - 1]
            outlet -= 1
            tape[outlet] = -lot
        trial.ahead[period], trial.delivered[period] = ahead, delivered
        lots += lot != 0
        interfaces += abs(lot) != ahead
        turns += last * lot < 0
        last = lot if lot else last
    return lots, interfaces, turns


@compiled(allocates=False, inline=True)
def first_difference(row: Row, other: Row) -> int:
    """The length of the rows if they are equal."""
    for at in range(0, len(row), BLOCK):
        bits = unlike(row, at, other, at)
        if bits:
            return at + first_bit(bits)
    return len(row)


@compiled(allocates=False, inline=True)
def stops_of(row: Row, periods: int) -> int:
    stops = pumped_before = 0
    for at in range(0, len(row), BLOCK):
        pumps = other_than(row, at, 0)
        stops += count_bits((pumps << 1 | pumped_before) & ~pumps & bits_before(periods - at))
        pumped_before = int(pumps < 0)
    return stops


@compiled(allocates=False, inline=True)
def _gather(target: Row, row: Row) -> int:
    """As `rows.gather_lots`, but a block at a time, which is quicker and needs padded rows."""
    end = 0
    for at in range(0, len(row), BLOCK):
        pumps = other_than(row, at, 0)
        if PACKS_NATIVELY:
            pack(target, end, row, at, pumps)
            end += count_bits(pumps)
        else:
            while pumps:
                first, length, pumps = first_stretch(pumps)
                copy_to(target, end, row, at + first)
                end += length
            clear(target, end)
    return end


@compiled(allocates=False, inline=True)
def _scatter(target: Row, lots: Row, row: Row) -> None:
    """As `rows.scatter_lots`, but a block at a time, which is quicker and needs padded rows."""
    start = 0
    for at in range(0, len(row), BLOCK):
        pumps = other_than(row, at, 0)
        if PACKS_NATIVELY:
            unpack(target, at, lots, start, pumps)
            start += count_bits(pumps)
        else:
            clear(target, at)
            while pumps:
                first, length, pumps = first_stretch(pumps)
                copy_to(target, at + first, lots, start)
                clear(target, at + first + length)
                start += length
