"""What a pipe delivers when it pumps a trial row."""

from pipebench.errors import PluginError
from pipebench.incremental.blocks import BLOCK, above, bits_before, copy, count_bits, unlike
from pipebench.incremental.rows import gather_lots, scatter_lots
from pipebench.incremental.state import Ground, Trial
from pipebench.simulation.compiler import compiled


@compiled(allocates=False, inline=True)
def directions(ground: Ground, trial: Trial, pipe: int) -> tuple[bool, bool]:
    """Whether any lot goes forward, and whether any goes backward."""
    row, forward, backward, wrong = trial.pumped, 0, 0, 0
    for at in range(0, len(row), BLOCK):
        forward, backward = forward | above(row, at, 0), backward | ~above(row, at, -1)
        wrong |= above(row, at, ground.products) | ~above(row, at, ground.lowest_lot[pipe] - 1)
    if wrong:
        raise PluginError(
            "it gave a draft a row with an unknown product, or a backward lot in a one-way pipe"
        )
    return forward != 0, backward != 0


@compiled(allocates=False, inline=True)
def load_one_way(ground: Ground, trial: Trial, pipe: int, sign: int) -> tuple[int, int]:
    """Lay the linefill and then the lots on the tape, and count the lots and interfaces."""
    tape, segments, linefill = trial.tape, ground.segments[pipe], ground.tapes[pipe, int(sign < 0)]
    for at in range(0, segments, BLOCK):
        copy(tape, linefill, at)
    lots, interfaces = gather_lots(tape[segments:], trial.pumped), 0
    for at in range(0, lots, BLOCK):
        interfaces += count_bits(
            unlike(tape, segments + at, tape, segments + at - 1) & bits_before(lots - at)
        )
    return lots, interfaces


@compiled(allocates=False, inline=True)
def deliver_one_way(ground: Ground, trial: Trial, pipe: int) -> None:
    """First in is first out, so the pipe delivers the tape from its start."""
    scatter_lots(trial.delivered, trial.tape, trial.pumped)
    if ground.rules:
        scatter_lots(trial.ahead, trial.tape[ground.segments[pipe] - 1 :], trial.pumped)
        for period in range(len(trial.ahead)):
            trial.ahead[period] = abs(trial.ahead[period])


@compiled(allocates=False, inline=True)
def flow_both_ways(ground: Ground, trial: Trial, pipe: int) -> tuple[int, int, int]:
    """Both of those for a pipe that turns, and its turns: a window slides along the tape, its far end at `outlet`."""
    tape, segments, outlet = trial.tape, ground.segments[pipe], ground.periods
    for segment in range(segments):
        tape[outlet + segment] = ground.tapes[pipe, 0, segment]
    lots, interfaces, turns, last = 0, 0, 0, ground.last_direction[pipe]
    for period in range(ground.periods):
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
