from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator

import pipebench
from pipebench import BatchChromosome, Genes

PIPEBENCH_API = 1


@dataclass(frozen=True)
class Example:
    """Makes a batch of a pipe a little longer or shorter, and faster or slower."""

    encodings: ClassVar[tuple[str, ...]] = ("batches",)

    rate: float = pipebench.parameter(0.3, "the chance for each pipe", minimum=0, maximum=1)

    def __call__(self, genes: Genes, chromosome: BatchChromosome, rng: Generator) -> Genes:
        # A view of the genes, by individual, pipe, batch, and PRODUCT, LENGTH or RATE.
        batches = chromosome.batches(genes)
        individual, pipe = np.nonzero(rng.random(batches.shape[:2]) < self.rate)
        batch = rng.integers(batches.shape[2], size=len(pipe))
        for gene, highest in ((chromosome.LENGTH, 127), (chromosome.RATE, 100)):
            moved = batches[individual, pipe, batch, gene] + rng.integers(-10, 11, len(pipe))
            batches[individual, pipe, batch, gene] = moved.clip(0, highest)
        return genes


@pipebench.hookimpl
def pipebench_mutations() -> dict[str, type]:
    return {"example": Example}
