"""Genes that are a list of batches for each pipe, for an instance by volume."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from pipebench.errors import InputError
from pipebench.model.chromosome import Chromosome, Genes
from pipebench.model.instance import Instance

_LONGEST, _FASTEST = 127, 100
_USUAL_LENGTH = 40  # at which the batches just fill the horizon


class BatchChromosome(Chromosome):
    """A list of batches for each pipe, which follow each other from the start.

    A batch has three genes. Its `PRODUCT` is a number from 1, or 0 for a pause. Its `LENGTH` is
    from 0 to 127 steps of `minutes`, and the last batch lasts to the horizon. Its `RATE` is from 0
    to 100 per cent of the pipe's range. Below a depot without pumps, the product and the rate are
    those of the off-take. Pipes keep their headings, and blenders make what is needed.

    The products come first among the genes, so `lots(genes)` gives them, and `periods` is `count`.

    Args:
        instance: An instance whose model is `"volumes"`.
        count: The batches of each pipe.

    Raises:
        InputError: If the instance is by lots.

    Example:
        `chromosome.batches(genes)[..., chromosome.RATE] = 100` runs every pipe at its top rate.
    """

    PRODUCT, LENGTH, RATE = range(3)

    def __init__(self, instance: Instance, count: int = 24) -> None:
        if not instance.by_volume:
            raise InputError(f"{instance.name} is by lots; batches need --model volumes")
        super().__init__(instance)
        self.periods = count
        self.minutes = math.ceil(60 * instance.hours / (count * _USUAL_LENGTH))
        highest = np.array([self.products, _LONGEST, _FASTEST], np.int8)
        self.high = np.repeat(highest, self.pipes * count)
        self.low = np.zeros_like(self.high)

    def batches(self, genes: Genes) -> Genes:
        """A writable view of a population, by individual, pipe, batch and the batch's gene."""
        return genes.reshape(len(genes), 3, self.pipes, self.periods).transpose(0, 2, 3, 1)

    def decode(self, genes: Genes) -> Any:
        """The plans of runs that a population stands for, as `Problem.evaluate` takes them."""
        batches = self.batches(genes)
        ends = batches[..., self.LENGTH].cumsum(axis=2, dtype=float) * self.minutes
        ends[..., -1] = np.maximum(ends[..., -1], math.ceil(60 * self.instance.hours))
        products = batches[..., self.PRODUCT] * self._headings
        return self._decoder.of_batches(products, ends, batches[..., self.RATE] / _FASTEST)

    @cached_property
    def _decoder(self) -> Any:
        from pipebench.simulation.by_volume.batches import BatchDecoder

        return BatchDecoder(self.instance, self.periods)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_decoder"}
