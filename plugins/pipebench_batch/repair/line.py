"""One pipe of one schedule, with what it pumps held apart from when it does.

`lots` is all that passes through the pipe, in the order that it leaves: the linefill, and from
`inlet` to `end` what is pumped. A position is an index of `lots`, and a batch is a stretch of one
product in it. `busy` marks the periods in which the pipe pumps.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipebench import Genes, compiled
from pipebench.kernels import random_below

# For functions that only compiled code calls. They compile sooner so.
helper = compiled(allocates=False, no_cpython_wrapper=True)

# % of edits that change the first periods, and so shift all lots, in place of the nearest periods
_FROM_THE_START = 35
_FROM_THE_END = 40  # the same for the last periods


class Line(NamedTuple):
    lots: NDArray[np.int64]
    busy: NDArray[np.bool_]
    stream: NDArray[np.uint64]


class Edit(NamedTuple):
    """Takes `cut` lots out and puts `pasted` of `product` in, at positions from before the edit.

    `sooner` more lots, or fewer if it is negative, are pumped by the end of `period`.
    """

    cut_at: int
    cut: int
    paste_at: int
    pasted: int
    product: int
    period: int
    sooner: int


@helper
def below(line: Line, limit: int) -> int:
    return random_below(line.stream, limit)


@helper
def read(line: Line, genes: Genes, linefill: Genes, inlet: int) -> int:
    """Take up a pipe's genes, and return `end`."""
    for position in range(inlet):
        line.lots[position] = linefill[position]
    for period in range(len(genes)):
        line.busy[period] = genes[period] != 0
    end = np.uint64(inlet)  # spares the test for a negative index, which would double the time
    for gene in genes:
        line.lots[end] = gene
        end += np.uint64(gene != 0)
    return int(np.int64(end))


@helper
def pumped_by(line: Line, period: int) -> int:
    count = 0
    for earlier in range(period + 1):
        count += line.busy[earlier]
    return count


@helper
def period_of(line: Line, count: int) -> int:
    """When so many lots have been pumped, or else the last period."""
    for period in range(len(line.busy)):
        count -= line.busy[period]
        if count <= 0:
            return period
    return len(line.busy) - 1


@helper
def any_batch(
    line: Line, first: int, last: int, end: int, product: int, same: bool
) -> tuple[int, int]:
    """A random batch with a lot from `first` to before `last`, whose product is or is not `same`.

    It is given by its first position there and the one after its last; both are 0 if there is none.
    """
    start = after = found = 0
    for position in range(first, min(last, end)):
        lot = line.lots[position]
        if (position == first or lot != line.lots[position - 1]) and (lot == product) == same:
            found += 1
            if not below(line, found):
                start, after = position, position + 1
    while found and after < end and line.lots[after] == line.lots[start]:
        after += 1
    return start, after


@helper
def write(line: Line, edit: Edit, inlet: int, end: int, genes: Genes) -> bool:
    """Put the edited line into the pipe's genes. True if they change.

    Later periods make up for those that the edit adds or takes. Where they cannot, the last batch
    shrinks or grows.
    """
    cut_at, cut, paste_at, pasted, product, period, sooner = edit
    cut, last = min(cut, end - cut_at), len(genes) - 1
    early = below(line, 100) < _FROM_THE_START
    made = sooner - _flip(line.busy, 0 if early else period, period if early else 0, sooner)
    missing = pasted - cut - made
    if period < last:
        late = missing < 0 and below(line, 100) < _FROM_THE_END
        _flip(line.busy, last if late else period + 1, period + 1 if late else last, missing)
    position, lot, changed = inlet, line.lots[inlet - 1], False
    for period in range(len(genes)):
        gene = 0
        if line.busy[period]:
            if position == cut_at and not (pasted and position == paste_at):
                position += cut
            if pasted and position >= paste_at:
                lot, pasted = product, pasted - 1
            elif position < end:
                lot, position = line.lots[np.uint64(position)], position + 1
            gene = lot
        changed |= gene != genes[period]
        genes[period] = gene
    return changed


@helper
def _flip(busy: NDArray[np.bool_], start: int, stop: int, more: int) -> int:
    """Make `more` periods busy, from `start` to `stop`, and return how many are still owed."""
    step = 1 if start < stop else -1
    while more and start != stop + step:
        if busy[start] == (more < 0):
            busy[start] = more > 0
            more += 1 if more < 0 else -1
        start += step
    return more
