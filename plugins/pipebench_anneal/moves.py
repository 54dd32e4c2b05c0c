"""Moves on one pipe. Each edits a whole stretch, since changing a lone period seldom gains.

A move edits either the pipe's periods, or its sequence of lots with the pauses left in place.
"""

from pipebench import compiled
from pipebench.kernels import (
    Draft,
    gather_lots,
    lots_before,
    move_stretch,
    next_other,
    previous_other,
    random_below,
    scatter_lots,
)
from pipebench_anneal.chance import Stream, happens, span
from pipebench_anneal.neighbourhood import Neighbourhood, Row, Workspace
from pipebench_anneal.shuttle import shuttle

_EITHER = 0.5  # between two choices that mirror each other
_FAVOURED = 0.7  # of aimed moves use the broken tank's product; another may push that one out
_REDIRECTS = 0.03  # rare, since it undoes most of a pipe's work and is seldom accepted
_BY_LOTS = 0.3  # changes the order of batches without disturbing when the pipe runs

# Cumulative shares in 100; the rest exchange a stretch. Most go to a batch's ends and place.
_GROW, _RELABEL, _OVERWRITE, _SHIFT = 30, 40, 55, 80
_LONGEST_GROWTH, _LONGEST_OVERWRITE = 12, 24  # periods; a longer change seldom fits the tanks
_PIPEFUL = 0.1  # of overwrites are as long as the pipe, which flushes it
_AT_RUN_START, _AT_RUN_END = 0.2, 0.25  # of overwrites, then of the rest: these split no batch
_PART_OF_RUN = 0.7  # of shifts, since tanks seldom have room for a whole batch elsewhere
_NEAR, _FAR = 48, 0.1  # the periods that a stretch moves each way, and the share that go anywhere
_IDLE, _GIVEN, _FILLERS = 3, 5, 10  # cumulative shares; the rest take a neighbour's product

_FLIPS = 0.3  # of redirections, where a pipe may also turn: it runs the other way throughout
_FLUSHED = 0.7  # of turns; the others count on what the pipe already holds
_AFRESH = 0.7  # of redirections drop the later lots, which were chosen for the other end's tanks


@compiled(allocates=False, inline=True)
def propose(
    neighbourhood: Neighbourhood,
    draft: Draft,
    work: Workspace,
    pipe: int,
    period: int,
    favourite: int,
) -> bool:
    """Write the pipe's row, edited near `period`, into `work.row`, and say if it changed.

    `favourite` is a product to prefer, or 0.
    """
    stream, old, sign = work.stream, draft.lots[pipe], work.sign[pipe]
    if neighbourhood.shuttling[pipe] and happens(stream, neighbourhood.shuttling[pipe]):
        return shuttle(neighbourhood, draft, work, pipe, period, favourite)
    latest = previous_other(old, period + 1, 0) if neighbourhood.may_turn[pipe] else -1
    if latest >= 0:
        sign = 1 if old[latest] > 0 else -1
    product = sign * favourite
    if not (favourite and happens(stream, _FAVOURED)):
        product = sign * (1 + random_below(stream, neighbourhood.products))
    if (neighbourhood.may_flip[pipe] or neighbourhood.may_turn[pipe]) and happens(
        stream, _REDIRECTS
    ):
        return _redirect(neighbourhood, old, work.row, stream, pipe, period, product)

    source, target, at = old, work.row, period
    lots = gather_lots(work.lots, old) if happens(stream, _BY_LOTS) else 0
    if lots:
        source = work.lots[:lots]
        target = work.edited
        at = min(lots_before(old, period), lots - 1)
    inlet = sign * neighbourhood.inlets[pipe, int(sign < 0)]
    start, end = previous_other(source, at, source[at]) + 1, next_other(source, at, source[at])
    segments = neighbourhood.segments[pipe]
    first, last, to, value = _choose(source, at, start, end, stream, product, inlet, segments)
    # Nearly half of all draws only give a part of the run the value that it has.
    if (value == source[at]) & (min(first, to) >= start) & (max(last, to + last - first) <= end):
        return False
    changed = move_stretch(target, source, first, last, to, value)
    if lots and changed:
        scatter_lots(work.row, work.edited, old)
    return changed


@compiled(allocates=False, inline=True)
def _choose(
    row: Row,
    at: int,
    first: int,
    last: int,
    stream: Stream,
    product: int,
    inlet: int,
    segments: int,
) -> tuple[int, int, int, int]:
    """A stretch to take out, where it starts when it is put back, and what it then holds.

    The run round `at` is from `first` to before `last`.
    """
    size, value = len(row), row[at]
    kind, forward = random_below(stream, 100), happens(stream, _EITHER)
    if kind < _GROW:
        length = span(stream, _LONGEST_GROWTH)
        if happens(stream, _EITHER):  # the run grows over its neighbour
            if forward:
                return last, min(size, last + length), last, value
            return max(0, first - length), first, max(0, first - length), value
        if forward:
            first = max(first, last - length)
        else:
            last = min(last, first + length)
    elif _RELABEL <= kind < _OVERWRITE:
        length = segments if happens(stream, _PIPEFUL) else span(stream, _LONGEST_OVERWRITE)
        if not happens(stream, _AT_RUN_START):
            first = max(0, last - length) if happens(stream, _AT_RUN_END) else at
        last = min(size, first + length)
    elif kind >= _OVERWRITE:
        if happens(stream, _PART_OF_RUN):
            length = span(stream, last - first)
            first = min(at, last - length)
            last = first + length
        gap = _gap(row, at, stream)
        to = gap - (last - first) if gap >= last else min(gap, first)
        if kind >= _SHIFT:
            value = _filler(row, gap, gap, stream, product, inlet, forward)
        return first, last, to, value
    return first, last, first, _filler(row, first, last, stream, product, inlet, forward)


@compiled(allocates=False, inline=True)
def _gap(row: Row, at: int, stream: Stream) -> int:
    """A place between two entries, usually near `at`, and as often as not between two runs."""
    size = len(row)
    reach = size if happens(stream, _FAR) else _NEAR
    start = max(0, at - reach)
    gap = start + random_below(stream, min(size, at + reach) - start)
    if happens(stream, _EITHER):
        return gap
    if happens(stream, _EITHER):
        return next_other(row, gap, row[gap])
    return previous_other(row, gap, row[gap]) + 1


@compiled(allocates=False, inline=True)
def _filler(
    row: Row, first: int, last: int, stream: Stream, product: int, inlet: int, forward: bool
) -> int:
    """Draw a stretch's new value: idle, `product`, or a neighbour's, which adds no interface."""
    choice = random_below(stream, _FILLERS)
    if choice < _GIVEN:
        return 0 if choice < _IDLE else product
    nearest = next_other(row, last, 0) if forward else previous_other(row, first, 0)
    return inlet if nearest < 0 else product if nearest == len(row) else row[nearest]


@compiled(allocates=False, inline=True)
def _redirect(
    neighbourhood: Neighbourhood,
    old: Row,
    new: Row,
    stream: Stream,
    pipe: int,
    period: int,
    product: int,
) -> bool:
    """Reverse the whole pipe, or turn it round at `period`, usually after flushing it."""
    periods = neighbourhood.periods
    segments = neighbourhood.segments[pipe]
    sign = 1 if product > 0 else -1
    turns = neighbourhood.may_turn[pipe] and not (
        neighbourhood.may_flip[pipe] and happens(stream, _FLIPS)
    )
    since = period if turns else 0
    flushed = since - segments if turns and happens(stream, _FLUSHED) else since
    afresh, until = happens(stream, _AFRESH), period + span(stream, periods)
    far_end = (
        neighbourhood.flushing[pipe] * sign
        if turns
        else sign * neighbourhood.inlets[pipe, int(sign > 0)]
    )
    batch = -product if happens(stream, _EITHER) else -far_end
    changed = False
    for index in range(periods):
        if index < since:
            new[index] = old[index] if index < flushed else neighbourhood.flushing[pipe] * sign
        else:
            new[index] = -old[index] if not afresh else batch if period <= index < until else 0
        changed |= new[index] != old[index]
    return changed
