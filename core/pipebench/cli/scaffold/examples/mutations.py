from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

import pipebench
from pipebench import Chromosome, Context, Genes

PIPEBENCH_API = 1


@dataclass(frozen=True)
class Example:
    """Makes one period of a pipe copy its neighbour, less often as the run goes on."""

    rate: float = pipebench.parameter(
        0.3, "the chance for each pipe, at first", minimum=0, maximum=1
    )

    def __call__(
        self, genes: Genes, chromosome: Chromosome, rng: Generator, context: Context
    ) -> Genes:
        # `context` is optional. It also has scores(), evaluate(genes), faults(genes), state and
        # record(name, value).
        rate = self.rate * (1 - context.progress / 2)
        lots = chromosome.lots(genes)  # a view of the genes, by individual, pipe and period
        individual, pipe = np.nonzero(rng.random(lots.shape[:2]) < rate)
        period = rng.integers(chromosome.periods, size=len(pipe))
        neighbour = (period + rng.choice([-1, 1], len(pipe))).clip(0, chromosome.periods - 1)
        lots[individual, pipe, period] = lots[individual, pipe, neighbour]
        return genes


@pipebench.hookimpl
def pipebench_mutations() -> dict[str, type]:
    return {"example": Example}
