"""Moves on one pipe. Each edits whole stretches, either of its periods or of its lots alone with the pauses left
where they are, because a batch is worth moving and a lone gene seldom is.
"""

import numpy as np

from pipebench import compiled
from pipebench_anneal.chance import Stream, below, happens, span
from pipebench_anneal.state import Ground, Row, State, Trial

_NEAR = 48  # periods each way that most moves stay within


@compiled(allocates=False, inline=True)
def propose(
    ground: Ground, state: State, trial: Trial, spare: Row, stream: Stream, pipe: int, period: int, product: int
) -> tuple[int, int]:
    """Write a changed stretch near `period` into `trial.pumped`, and give its ends; equal ones mean no change.

    `product`, unless it is 0, is the one to favour.
    """
    old, new, periods = state.trace.pumped[pipe], trial.pumped, len(trial.pumped)
    whole = ground.may_turn[pipe]
    reach = periods if whole or happens(stream, 0.1) else _NEAR
    start, end = max(0, period - reach), min(periods, period + reach)
    sign = _sign_at(old, period, state.sign[pipe]) if whole else state.sign[pipe]
    if product == 0 or happens(stream, 0.3):
        product = 1 + below(stream, ground.products)
    if (ground.may_flip[pipe] or whole) and happens(stream, 0.03):
        _redirect(ground, old, new, stream, pipe, period, product * sign)
        return 0, periods

    inlet = ground.linefill[pipe, 0 if sign > 0 else ground.segments[pipe] - 1] * sign
    if happens(stream, 0.3):
        lots = at = 0
        for index in range(np.uint64(start), np.uint64(end)):
            spare[np.uint64(lots)] = old[index]
            lots += old[index] != 0
            at += (old[index] != 0) & (index < period)
        if lots == 0:
            return 0, 0
        _edit(spare[:lots], stream, min(at, lots - 1), product * sign, inlet, ground.segments[pipe])
        lots = 0
        for index in range(np.uint64(start), np.uint64(end)):
            new[index] = spare[np.uint64(lots)] if old[index] else 0
            lots += old[index] != 0
    else:
        for index in range(np.uint64(start), np.uint64(end)):
            new[index] = old[index]
        _edit(new[start:end], stream, period - start, product * sign, inlet, ground.segments[pipe])

    while start < end and new[np.uint64(start)] == old[np.uint64(start)]:
        start += 1
    while start < end and new[np.uint64(end - 1)] == old[np.uint64(end - 1)]:
        end -= 1
    return (0, periods) if whole and start < end else (start, end)


@compiled(allocates=False, inline=True)
def _edit(row: Row, stream: Stream, at: int, product: int, inlet: int, segments: int) -> None:
    first, last = _run_around(row, at)
    kind, size = below(stream, 100), len(row)
    if kind < 30:  # grow the run over a neighbour, or let one grow over it
        length, side = span(stream, 12), below(stream, 4)
        if side == 0:
            row[max(0, first - length) : first] = row[at]
        elif side == 1:
            row[last : last + length] = row[at]
        elif side == 2:
            row[first : min(last, first + length)] = _filler(row, stream, first, last, product, inlet, -1)
        else:
            row[max(first, last - length) : last] = _filler(row, stream, first, last, product, inlet, 1)
    elif kind < 40:  # give the whole run another product, or none
        row[first:last] = _filler(row, stream, first, last, product, inlet, 2 * below(stream, 2) - 1)
    elif kind < 55:  # overwrite a stretch, sometimes one that just fills the pipe
        length = segments if happens(stream, 0.1) else span(stream, 24)
        first = first if happens(stream, 0.2) else max(0, last - length) if happens(stream, 0.25) else at
        last = min(size, first + length)
        row[first:last] = _filler(row, stream, first, last, product, inlet, 2 * below(stream, 2) - 1)
    else:  # cut a stretch out and put it, or something else, in at another place
        if not happens(stream, 0.3):
            length = span(stream, last - first)
            first = min(at, last - length)
            last = first + length
        length, to = last - first, below(stream, size)
        if happens(stream, 0.5):
            to = _run_around(row, to)[below(stream, 2)]
        moved = row[first]
        if to >= last:
            for index in range(np.uint64(first), np.uint64(to - length)):
                row[index] = row[index + np.uint64(length)]
            to -= length
        elif to < first:
            for index in range(first - 1, to - 1, -1):
                row[np.uint64(index + length)] = row[np.uint64(index)]
        else:
            return
        if kind >= 80:
            moved = _filler(row, stream, to, to + length, product, inlet, 2 * below(stream, 2) - 1)
        row[to : to + length] = moved


@compiled(allocates=False, inline=True)
def _run_around(row: Row, at: int) -> tuple[int, int]:
    first, last, value = at, at + 1, row[np.uint64(at)]
    while first > 0 and row[np.uint64(first - 1)] == value:
        first -= 1
    while last < len(row) and row[np.uint64(last)] == value:
        last += 1
    return first, last


@compiled(allocates=False, inline=True)
def _filler(row: Row, stream: Stream, first: int, last: int, product: int, inlet: int, side: int) -> int:
    """What to put in a stretch: idle, the given product, or the nearest product on one side, which adds no interface."""
    choice = below(stream, 10)
    if choice < 3:
        return 0
    if choice < 5:
        return product
    index = first - 1 if side < 0 else last
    while 0 <= index < len(row):
        if row[np.uint64(index)]:
            return int(row[np.uint64(index)])
        index += side
    return inlet if side < 0 else product


@compiled(allocates=False, inline=True)
def _sign_at(row: Row, period: int, otherwise: int) -> int:
    for index in range(period, -1, -1):
        if row[index]:
            return 1 if row[index] > 0 else -1
    return otherwise


@compiled(allocates=False, inline=True)
def _redirect(ground: Ground, old: Row, new: Row, stream: Stream, pipe: int, period: int, product: int) -> None:
    """Reverse the whole pipe, or turn it round at `period` after flushing it; then maybe start its work afresh."""
    periods, segments, sign = len(old), ground.segments[pipe], 1 if product > 0 else -1
    turns = ground.may_turn[pipe] and not (ground.may_flip[pipe] and happens(stream, 0.3))
    since = period if turns else 0
    for index in range(periods):
        new[index] = old[index] if index < since else -old[index]
    if turns and happens(stream, 0.7):
        new[max(0, since - segments) : since] = ground.flushing[pipe] * sign
    if happens(stream, 0.7):
        new[since:] = 0
        far_end = ground.flushing[pipe] if turns else ground.linefill[pipe, segments - 1 if sign > 0 else 0]
        new[period : period + span(stream, periods)] = -product if happens(stream, 0.5) else -far_end * sign
