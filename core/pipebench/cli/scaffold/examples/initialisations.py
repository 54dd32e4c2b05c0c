from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

import pipebench
from pipebench import Chromosome, Genes

PIPEBENCH_API = 1


@dataclass(frozen=True)
class Example:
    """Starts from random genes, with many periods idle."""

    idle: float = pipebench.parameter(
        0.5, "the share of periods that are made idle", minimum=0, maximum=1
    )

    def __call__(self, size: int, chromosome: Chromosome, rng: Generator) -> Genes:
        genes = rng.integers(
            chromosome.low, chromosome.high, (size, len(chromosome.low)), np.int8, endpoint=True
        )
        lots = chromosome.lots(genes)  # a view of the genes, by individual, pipe and period
        lots[rng.random(lots.shape) < self.idle] = 0
        return genes


@pipebench.hookimpl
def pipebench_initialisations() -> dict[str, type[pipebench.Initialisation]]:
    return {"example": Example}
