"""Moves for a pipe that turns freely, and so sends single lots to and fro, not long batches."""

from pipebench import compiled
from pipebench.kernels import Draft, move_stretch, next_other, previous_other, random_below
from pipebench_anneal.chance import happens, span
from pipebench_anneal.neighbourhood import Neighbourhood, Row, Workspace

# Cumulative shares in 100; the rest shift a lot in time.
_RELABEL, _INSERT, _THERE_AND_BACK, _REMOVE, _TRADE = 25, 45, 60, 72, 85
_STOCKED = 0.9  # of new lots are of a product that is in stock; the others need one brought
_FAVOURED = 0.3  # of aimed moves use the broken tank's product; most lots only push another along
_EITHER = 0.5


@compiled(allocates=False, inline=True)
def shuttle(
    neighbourhood: Neighbourhood,
    draft: Draft,
    work: Workspace,
    pipe: int,
    period: int,
    favourite: int,
) -> bool:
    """Write the pipe's row, with a few lots changed, into `work.row`, and say if it changed."""
    stream, old, new = work.stream, draft.lots[pipe], work.row
    kind, sign = random_below(stream, 100), 2 * random_below(stream, 2) - 1
    move_stretch(new, old, 0, 0, 0, 0)  # a copy
    at = _nearest(old, period, sign)
    if at < 0 or _RELABEL <= kind < _THERE_AND_BACK:
        # Up to as many lots as take one right through the pipe
        count = span(stream, neighbourhood.segments[pipe] + 1)
        for index in range(count if kind < _INSERT else 2 * count):
            way = sign if index < count else -sign
            lot = _lot(neighbourhood, draft, work, pipe, period, way, 0 if index else favourite)
            _insert(work, period, lot)
            period = min(period + 1, len(new) - 1)
    elif kind < _RELABEL:
        new[at] = _lot(neighbourhood, draft, work, pipe, at, 1 if old[at] > 0 else -1, favourite)
    elif kind < _REMOVE:  # and with it, if one is drawn, a lot that goes the other way
        new[at] = 0
        other = _nearest(
            new, at if happens(stream, _EITHER) else random_below(stream, len(old)), sign
        )
        if other >= 0 and new[other] * old[at] < 0:
            new[other] = 0
    elif kind < _TRADE:  # two lots trade places, or only products
        other = _nearest(old, random_below(stream, len(old)), sign)
        if old[other] * old[at] > 0 or happens(stream, _EITHER):
            new[at], new[other] = old[other], old[at]
        else:
            new[at], new[other] = -old[other], -old[at]
    else:
        new[at] = 0
        _insert(work, min(max(0, at + sign * span(stream, len(old))), len(old) - 1), old[at])
    changed = False
    for index in range(len(old)):
        changed |= new[index] != old[index]
    return changed


@compiled(allocates=False, inline=True)
def _nearest(row: Row, period: int, side: int) -> int:
    """The first lot from `period` towards one side, or else towards the other, or else -1."""
    before, after = previous_other(row, period + 1, 0), next_other(row, period, 0)
    return after if after < len(row) and (side > 0 or before < 0) else before


@compiled(allocates=False, inline=True)
def _insert(work: Workspace, period: int, lot: int) -> None:
    """Put a lot into `work.row`, moving its neighbours up to the next pause, or else the last."""
    row, gap = work.row, period
    while gap < len(row) and row[gap]:
        gap += 1
    if gap == len(row):
        gap = period
        while gap > 0 and row[gap]:
            gap -= 1
    move_stretch(work.edited, row, gap, gap + 1, period, lot)
    move_stretch(row, work.edited, 0, 0, 0, 0)


@compiled(allocates=False, inline=True)
def _lot(
    neighbourhood: Neighbourhood,
    draft: Draft,
    work: Workspace,
    pipe: int,
    period: int,
    sign: int,
    favourite: int,
) -> int:
    stream = work.stream
    if favourite and happens(stream, _FAVOURED):
        return sign * favourite
    product = random_below(stream, neighbourhood.products)
    first_tank = neighbourhood.ends[pipe, int(sign < 0)]
    for _ in range(2 * neighbourhood.products if happens(stream, _STOCKED) else 0):
        tank = first_tank + product
        if (
            draft.brought[tank, period] - neighbourhood.lot[pipe]
            >= neighbourhood.least[tank, period]
        ):
            break
        product = random_below(stream, neighbourhood.products)
    return sign * (product + 1)
