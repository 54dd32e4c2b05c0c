"""The compiled edits of one pipe's list of batches."""

import numpy as np
from numpy.typing import NDArray

from pipebench import BatchChromosome, Genes, compiled
from pipebench.kernels import random_below, random_fraction

Ints = NDArray[np.int64]
Stream = NDArray[np.uint64]

PRODUCT, LENGTH, RATE = BatchChromosome.PRODUCT, BatchChromosome.LENGTH, BatchChromosome.RATE

_SAME_PIPE = 0.6  # chance that a further edit stays in the pipe

step = compiled(allocates=False, inline=True)


@compiled(allocates=False)
def reshape(batches: Genes, chosen: Ints, highest: Ints, chain: float, stream: Stream) -> None:
    """Edit the chosen individuals. `highest` has the limit of each of a batch's genes."""
    for individual in chosen:
        pipe = random_below(stream, batches.shape[1])
        _edit(batches[individual, pipe], highest, stream)
        while random_fraction(stream) < chain:
            if random_fraction(stream) > _SAME_PIPE:
                pipe = random_below(stream, batches.shape[1])
            _edit(batches[individual, pipe], highest, stream)


@step
def _edit(row: Genes, highest: Ints, stream: Stream) -> None:
    last, kind = len(row) - 1, random_below(stream, 100)
    at, product = random_below(stream, len(row)), random_below(stream, highest[PRODUCT] + 1)
    neighbour = min(max(at + 2 * random_below(stream, 2) - 1, 0), last)
    if kind < 18:  # everything after it shifts
        _add(row, at, LENGTH, _some(highest[LENGTH], stream), highest)
    elif kind < 38:  # another batch makes up for it
        other = neighbour if kind < 32 else random_below(stream, len(row))
        grown = _add(row, at, LENGTH, _some(highest[LENGTH], stream), highest)
        _add(row, other, LENGTH, -grown, highest)
    elif kind < 55:
        _add(row, at, RATE, _some(highest[RATE], stream), highest)
    elif kind < 62:
        row[at, PRODUCT] = product
    elif kind < 70:
        row[at, PRODUCT], row[at, RATE] = row[neighbour, PRODUCT], row[neighbour, RATE]
    elif kind < 84 and at < last:  # split it, and give a part another product
        _move(row, last, at + 1)
        part = random_below(stream, row[at, LENGTH] + 1)
        row[at + 1, PRODUCT], row[at + 1, RATE] = row[at, PRODUCT], row[at, RATE]
        row[at, LENGTH], row[at + 1, LENGTH] = part, row[at, LENGTH] - part
        row[at + random_below(stream, 2), PRODUCT] = product
    elif kind < 92:  # drop it; half the time, a neighbour takes over its time
        if kind % 2 and neighbour != at:
            _add(row, neighbour, LENGTH, row[at, LENGTH], highest)
        row[at, PRODUCT] = 0
        _move(row, at, last)
    else:
        _move(row, at, neighbour if kind % 2 else random_below(stream, len(row)))


@step
def _some(most: int, stream: Stream) -> int:
    """A step either way, which is mostly small."""
    size = 1 + int(random_fraction(stream) ** 3 * most)
    return size if random_below(stream, 2) else -size


@step
def _add(row: Genes, at: int, gene: int, more: int, highest: Ints) -> int:
    """Add to a gene within its range, and return what was added."""
    before = int(row[at, gene])
    row[at, gene] = min(max(before + more, 0), highest[gene])
    return int(row[at, gene]) - before


@step
def _move(row: Genes, source: int, target: int) -> None:
    """Take a batch to another place in the list."""
    way = 1 if target > source else -1
    for at in range(source, target, way):
        for gene in range(row.shape[1]):
            row[at, gene], row[at + way, gene] = row[at + way, gene], row[at, gene]
