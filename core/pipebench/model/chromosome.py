"""How genes stand for schedules."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots

Genes: TypeAlias = NDArray[np.int8]
"""A population: one row of genes for each individual."""


class Chromosome:
    """The usual encoding: one gene for each pipe and period, pipe after pipe.

    A gene is 0 for idle, and else the product. Pipes keep their heading. Other encodings subclass
    this one: they may widen `low` and `high`, each gene's inclusive range, and append genes.

    Args:
        instance: The instance whose schedules the genes stand for.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.pipes, self.periods = instance.shape
        self.products = len(instance.products)
        self.low: Genes = np.zeros(self.pipes * self.periods, np.int8)
        self.high: Genes = np.full(self.pipes * self.periods, self.products, np.int8)
        self._headings = np.array([[pipe.heading] for pipe in instance.pipes], np.int8)
        self._all_forward = bool(self._headings.min() > 0)

    def lots(self, genes: Genes) -> Genes:
        """A writable view of the pumping genes, by individual, pipe and period."""
        return genes[:, : self.pipes * self.periods].reshape(len(genes), self.pipes, self.periods)

    def decode(self, genes: Genes) -> Lots:
        """The schedules that a population stands for, as `Problem.evaluate` takes them."""
        return self.lots(genes) if self._all_forward else self.lots(genes) * self._headings
