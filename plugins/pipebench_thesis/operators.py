"""The thesis's start, selection and crossover."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pipebench import Chromosome, Genes, parameter


@dataclass(frozen=True)
class RandomGenes:
    """Draws every gene uniformly from its range."""

    def __call__(self, size: int, chromosome: Chromosome, rng: Generator) -> Genes:
        return rng.integers(chromosome.low, chromosome.high, (size, len(chromosome.low)), np.int8, endpoint=True)


@dataclass(frozen=True)
class Tournament:
    """Each parent is the fittest of a few individuals, drawn with replacement."""

    size: int = parameter(2, "individuals in a tournament", minimum=1, maximum=1000, tune=(2, 8))

    def __call__(self, fitness: NDArray[np.float64], count: int, rng: Generator) -> NDArray[np.int64]:
        entrants = (rng.random((self.size, count)) * len(fitness)).astype(np.int64)  # quicker than `integers`
        winners: NDArray[np.int64] = entrants[fitness[entrants].argmin(axis=0), np.arange(count)]
        return winners


@dataclass(frozen=True)
class UniformCrossover:
    """Two parents trade each gene with even chance."""

    rate: float = parameter(0.9, "chance that an individual takes part", minimum=0, maximum=1)

    def __call__(self, genes: Genes, chromosome: Chromosome, rng: Generator) -> Genes:
        pairs, length = rng.binomial(len(genes), self.rate) // 2, genes.shape[1]
        first, second = rng.permutation(len(genes))[: 2 * pairs].reshape(2, pairs)
        words = rng.integers(2**64, size=pairs * length // 64 + 1, dtype=np.uint64)
        mask = np.unpackbits(words.view(np.uint8), count=pairs * length).view(np.int8).reshape(pairs, length)
        genes[first], genes[second] = cross(genes[first], genes[second], mask)
        return genes


def cross(first: Genes, second: Genes, mask: Genes) -> tuple[Genes, Genes]:
    """Two children: one takes after `first` where the mask is 1 and after `second` where it is 0; the other not."""
    difference = (first ^ second) * mask  # `where` branches on every gene, and takes many times as long
    return second ^ difference, first ^ difference
