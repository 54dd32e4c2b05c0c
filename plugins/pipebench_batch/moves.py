"""The batch moves on one pipe. Each works forwards in time, and is also given pipes back to front.

`product` is the one to bring in, if the move needs one, and `inlet` the one in the pipe already. A
move returns the product that it was about, or 0, for the next move to pass on or make up for.
"""

from numpy.random import Generator

from pipebench import Genes, compiled
from pipebench_batch.stretches import (
    below,
    fill,
    length,
    product_from,
    replace_lots,
    rotate,
    stretch_at,
)


@compiled
def move(pipe: Genes, product: int, inlet: int, rng: Generator) -> int:
    period, kind = below(len(pipe), rng), below(12, rng)
    if kind < 5:
        return _overwrite(pipe, period, kind, product, inlet, rng)
    if kind < 8:
        return _change_product(pipe, period, kind - 5, product, inlet, rng)
    if kind < 10:
        return _slide(pipe, period, rng)
    return _reorder(pipe, period, kind == 10, rng)


@compiled
def _overwrite(
    pipe: Genes, period: int, kind: int, product: int, inlet: int, rng: Generator
) -> int:
    start, gene = period, product
    if kind == 0:  # grow a run over its neighbour
        start, gene = stretch_at(pipe, period, False)[1], int(pipe[period])
    elif kind == 1:  # stop for a while
        gene = 0
    elif kind == 2:  # pump more of the latest product
        gene = product_from(pipe, period, -1, inlet)
    elif kind == 3:  # put a new batch between two others; or, failing all of these, anywhere
        start = stretch_at(pipe, period, True)[0]
    overwritten = int(pipe[min(start, len(pipe) - 1)])
    fill(pipe, start, start + length(len(pipe), rng), gene)
    return gene or overwritten


@compiled
def _change_product(
    pipe: Genes, period: int, kind: int, product: int, inlet: int, rng: Generator
) -> int:
    start, end = stretch_at(pipe, period, True)
    most = len(pipe)
    if kind == 0:  # let a batch take over the first lots of those that follow
        start, end, most = period, len(pipe), length(len(pipe), rng)
        product = product_from(pipe, period, -1, inlet)
    elif kind == 1:  # drop a batch, or join it to the one before; any other kind keeps `product`
        product = 0 if rng.random() < 0.25 else product_from(pipe, start - 1, -1, inlet)
    replace_lots(pipe, start, end, product, most)
    return product


@compiled
def _slide(pipe: Genes, period: int, rng: Generator) -> int:
    """Move periods from one place to another, often an end, as idle or as the product there."""
    here = 0 if rng.random() < 0.3 else period
    there = len(pipe) - 1 if rng.random() < 0.3 else below(len(pipe), rng)
    start, end = min(here, there), max(here, there) + 1
    cut, gene = length(end - start, rng), 0 if rng.random() < 0.3 else int(pipe[end - 1])
    rotate(pipe, start, start + cut, end)
    fill(pipe, end - cut, end, gene)
    return gene


@compiled
def _reorder(pipe: Genes, period: int, whole: bool, rng: Generator) -> int:
    """Put off a `whole` run or batch, or else a few periods, until after a later one."""
    start, middle = period, min(len(pipe), period + length(len(pipe), rng))
    if whole:
        start, middle = stretch_at(pipe, period, rng.random() < 0.5)
    if middle < len(pipe):
        last = middle + below(len(pipe) - middle, rng)
        rotate(
            pipe,
            start,
            middle,
            stretch_at(pipe, last, rng.random() < 0.5)[1] if whole else last + 1,
        )
    return 0
