"""The compiled inner loops of the thesis's operators.

`draws` are random numbers from 0 to below 1. They come from NumPy's generator and not from
`kernels.random_stream`, so that each seed gives the schedules that it gave in every release.
"""

import numpy as np
from numpy.typing import NDArray

from pipebench import Genes, compiled


@compiled(allocates=False, inline=True)
def swap(pipe: Genes, first: int, second: int) -> None:
    one, other = np.uint64(first), np.uint64(second)  # spares the test for a negative index
    pipe[one], pipe[other] = pipe[other], pipe[one]


@compiled(allocates=False, inline=True)
def gather(pipe: Genes, period: int) -> bool:
    """Bring the nearest equal gene on each side next to this one, and say whether any moved."""
    gene, before, after = pipe[period], period - 1, period + 1
    while before >= 0 and pipe[np.uint64(before)] != gene:
        before -= 1
    while after < len(pipe) and pipe[np.uint64(after)] != gene:
        after += 1
    left, right = before >= 0, after < len(pipe)
    # Where none was found the gene trades with itself: quicker than an unpredictable branch.
    swap(pipe, before if left else period, period - left)
    swap(pipe, after if right else period, period + right)
    return (left & (before < period - 1)) | (right & (after > period + 1))


@compiled(allocates=False)
def mutate(lots: Genes, draws: NDArray[np.float64], rate: float, swap_share: float) -> None:
    """There are three draws for each individual and pipe."""
    size, pipes, periods = lots.shape
    for individual in range(size):
        for pipe in range(pipes):
            chance, period = draws[individual, pipe, 0], int(draws[individual, pipe, 1] * periods)
            if chance < rate * swap_share:
                swap(lots[individual, pipe], period, int(draws[individual, pipe, 2] * periods))
            elif chance < rate:
                gather(lots[individual, pipe], period)


@compiled(allocates=False)
def cross(genes: Genes, order: NDArray[np.int64], masks: NDArray[np.uint8]) -> None:
    """Pair individuals in this order. Each pair has a mask, and trades the genes where it is 0."""
    for pair in range(len(masks)):
        first, second, mask = genes[order[2 * pair]], genes[order[2 * pair + 1]], masks[pair]
        for gene in range(len(mask)):
            # There is no branch, so that it is vectorised.
            difference = (first[gene] ^ second[gene]) & (mask[gene] - 1)
            first[gene] ^= difference
            second[gene] ^= difference


@compiled(allocates=False)
def hold_tournaments(
    fitness: NDArray[np.float64], draws: NDArray[np.float64], winners: NDArray[np.int64]
) -> None:
    """There is a draw for each tournament and entrant."""
    for tournament in range(len(winners)):
        winner = int(draws[tournament, 0] * len(fitness))
        for entrant in range(1, draws.shape[1]):
            rival = int(draws[tournament, entrant] * len(fitness))
            winner = rival if fitness[rival] < fitness[winner] else winner
        winners[tournament] = winner
