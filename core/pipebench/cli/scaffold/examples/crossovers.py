from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

import pipebench
from pipebench import Chromosome, Genes

PIPEBENCH_API = 1


@dataclass(frozen=True)
class Example:
    """Cuts a pair of parents at one time, and trades what all their pipes do from then on."""

    rate: float = pipebench.parameter(0.9, "the chance for each pair", minimum=0, maximum=1)

    def __call__(self, genes: Genes, chromosome: Chromosome, rng: Generator) -> Genes:
        lots = chromosome.lots(genes)  # a view of the genes, by individual, pipe and period
        pairs = len(lots) // 2  # an odd one out stays as it is
        first, second = lots[:pairs], lots[pairs : 2 * pairs]
        cut = rng.integers(chromosome.periods, size=(pairs, 1, 1))
        traded = (np.arange(chromosome.periods) >= cut) & (rng.random((pairs, 1, 1)) < self.rate)
        first[:], second[:] = np.where(traded, second, first), np.where(traded, first, second)
        return genes


@pipebench.hookimpl
def pipebench_crossovers() -> dict[str, type[pipebench.Crossover]]:
    return {"example": Example}
