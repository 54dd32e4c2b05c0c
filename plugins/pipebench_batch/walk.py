"""The batch mutation: a chain of moves along pipes that meet, since they share their tanks."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pipebench import Genes, compiled
from pipebench_batch.moves import move
from pipebench_batch.stretches import below

_SAME_PRODUCT = 0.7  # chance that a move brings in the product that the one before was about
_NEW_DIRECTION = 0.15  # chance that a move starts by drawing the pipe's direction gene again
_ATTEMPTS = 4  # at a move that changes something


@compiled
def mutate(
    genes: Genes,
    chosen: NDArray[np.int64],
    low: Genes,
    high: Genes,
    periods: int,
    inlets: NDArray[np.int64],
    meeting: NDArray[np.bool_],
    chain: float,
    rng: Generator,
) -> None:
    pipes, before = len(inlets), np.empty(periods, np.int8)
    for individual in chosen:
        own, pipe, product = genes[individual], below(pipes, rng), 0
        while True:
            for gene in range(pipes * periods + pipe, len(own), pipes):
                if rng.random() < _NEW_DIRECTION:
                    own[gene] = low[gene] + below(int(high[gene]) - int(low[gene]) + 1, rng)
            first = pipe * periods
            if not product or rng.random() > _SAME_PRODUCT:
                product = 1 + below(int(high[first]), rng)
            product = -abs(product) if low[first] < 0 and rng.random() < 0.5 else abs(product)
            product = _change(own[first : first + periods], before, product, inlets[pipe], rng)
            if rng.random() >= chain:
                break
            pipe = _pipe_that_meets(meeting[pipe], rng)


@compiled
def _change(pipe: Genes, before: Genes, product: int, inlet: int, rng: Generator) -> int:
    for period in range(len(pipe)):
        before[period] = pipe[period]
    for _ in range(_ATTEMPTS):
        about = move(pipe[:: 1 if rng.random() < 0.5 else -1], product, inlet, rng)
        for period in range(len(pipe)):
            if pipe[period] != before[period]:
                return about
    return product


@compiled
def _pipe_that_meets(meets: NDArray[np.bool_], rng: Generator) -> int:
    """Every pipe meets itself, so there is one."""
    pipe = below(len(meets), rng)
    while not meets[pipe]:
        pipe = below(len(meets), rng)
    return pipe
