"""The thesis's start, selection and crossover."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pipebench import Chromosome, Genes, parameter


@dataclass(frozen=True)
class RandomGenes:
    """Draws every gene uniformly from its range."""

    encodings: ClassVar[tuple[str, ...]] = ("periods", "batches")

    def __call__(self, size: int, chromosome: Chromosome, rng: Generator) -> Genes:
        return rng.integers(
            chromosome.low, chromosome.high, (size, len(chromosome.low)), np.int8, endpoint=True
        )


@dataclass(frozen=True)
class Tournament:
    """Each parent is the fittest of a few individuals, drawn with replacement."""

    size: int = parameter(2, "individuals in a tournament", minimum=1, maximum=1000, tune=(2, 8))

    def __call__(
        self, fitness: NDArray[np.float64], count: int, rng: Generator
    ) -> NDArray[np.int64]:
        from pipebench_thesis.kernels import hold_tournaments

        winners = np.empty(count, np.int64)
        hold_tournaments(np.array(fitness, np.float64), rng.random((count, self.size)), winners)
        return winners


@dataclass(frozen=True)
class UniformCrossover:
    """Two parents trade each gene with even chance."""

    encodings: ClassVar[tuple[str, ...]] = ("periods", "batches")

    rate: float = parameter(0.9, "chance that an individual takes part", minimum=0, maximum=1)

    def __call__(self, genes: Genes, chromosome: Chromosome, rng: Generator) -> Genes:
        from pipebench_thesis.kernels import cross

        pairs, length = rng.binomial(len(genes), self.rate) // 2, genes.shape[1]
        words = (rng.random(pairs * length // 32 + 1) * 2**32).astype(np.uint32)
        masks = np.unpackbits(words.view(np.uint8), count=pairs * length).reshape(pairs, length)
        cross(genes, rng.permutation(len(genes)), masks)
        return genes
