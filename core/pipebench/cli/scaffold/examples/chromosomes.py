from dataclasses import dataclass

import numpy as np

import pipebench
from pipebench import Chromosome, Genes, Instance, Lots

PIPEBENCH_API = 1


class WithEnds(Chromosome):
    """The pumping genes, and then for each pipe the % of the horizon after which it is idle."""

    def __init__(self, instance: Instance, earliest: int) -> None:
        super().__init__(instance)
        self.low = np.concatenate([self.low, np.full(self.pipes, earliest, np.int8)])
        self.high = np.concatenate([self.high, np.full(self.pipes, 100, np.int8)])

    def decode(self, genes: Genes) -> Lots:
        percent = 100 * np.arange(self.periods) / self.periods
        return np.where(percent < genes[:, -self.pipes :, None], super().decode(genes), np.int8(0))


@dataclass(frozen=True)
class Example:
    """Adds a gene for each pipe that says when its pumping ends."""

    earliest: int = pipebench.parameter(
        50, "the earliest end, in per cent of the horizon", minimum=0, maximum=100
    )

    def __call__(self, instance: Instance) -> Chromosome:
        return WithEnds(instance, self.earliest)


@pipebench.hookimpl
def pipebench_chromosomes() -> dict[str, type[pipebench.ChromosomeFactory]]:
    return {"example": Example}
