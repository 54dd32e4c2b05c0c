"""Three encodings, which differ in how much say they give the search over directions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipebench import Chromosome, Genes, Instance, Lots
from pipebench.rules import Reversal

NORMAL, REVERSED = 1, 2


class DirectedChromosome(Chromosome):
    """The pumping genes, and then one for each pipe's direction.

    That gene has a single value where there is no choice. A pipe that is `turning` has negative
    pumping genes too, which cover its first direction as well.
    """

    def __init__(self, instance: Instance, turning: Sequence[bool]) -> None:
        super().__init__(instance)
        turns = np.array(turning)
        heading = np.array(
            [NORMAL if pipe.heading > 0 else REVERSED for pipe in instance.pipes], np.int8
        )
        chooses = np.array([pipe.direction_is_free for pipe in instance.pipes]) & ~turns
        self.low[np.repeat(turns, self.periods)] = -self.products
        self.low = np.concatenate([self.low, heading])
        self.high = np.concatenate([self.high, np.where(chooses, np.int8(REVERSED), heading)])

    def decode(self, genes: Genes) -> Lots:
        signs = np.where(genes[:, -self.pipes :, None] == REVERSED, np.int8(-1), np.int8(1))
        return self.lots(genes) * signs


@dataclass(frozen=True)
class Fixed:
    """A product, or idle, for each pipe and period. Every pipe keeps its direction."""

    def __call__(self, instance: Instance) -> Chromosome:
        return Chromosome(instance)


@dataclass(frozen=True)
class PipeDirections:
    """As `fixed`, with a gene for each pipe's direction over the whole horizon."""

    def __call__(self, instance: Instance) -> Chromosome:
        return DirectedChromosome(instance, [False] * len(instance.pipes))


@dataclass(frozen=True)
class PeriodDirections:
    """As `pipe-directions`, with a direction for each period where a reversal rule allows turns."""

    def __call__(self, instance: Instance) -> Chromosome:
        return DirectedChromosome(
            instance, [Reversal.allowance(instance, pipe)[0] > 0 for pipe in instance.pipes]
        )
