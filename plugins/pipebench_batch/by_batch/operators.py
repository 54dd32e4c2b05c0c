"""The chromosome `batches`, with a mutation and a crossover of its own."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.random import Generator

from pipebench import BatchChromosome, Genes, Instance, parameter


@dataclass(frozen=True)
class Batches:
    """A list of batches for each pipe, each with its product, length and rate. It is by volume."""

    encodings: ClassVar[tuple[str, ...]] = ("batches",)

    count: int = parameter(24, "batches for each pipe", minimum=2, maximum=1000, tune=(8, 64))

    def __call__(self, instance: Instance) -> BatchChromosome:
        return BatchChromosome(instance, self.count)


@dataclass(frozen=True)
class Reshape:
    """Changes the length, rate or product of a batch, or splits, drops or moves it."""

    encodings: ClassVar[tuple[str, ...]] = ("batches",)

    rate: float = parameter(1.0, "chance for each individual", minimum=0, maximum=1)
    chain: float = parameter(
        0.5, "chance of a further edit, after each one", minimum=0, maximum=0.95
    )

    def __call__(self, genes: Genes, chromosome: BatchChromosome, rng: Generator) -> Genes:
        from pipebench.kernels import random_stream
        from pipebench_batch.by_batch.edits import reshape

        chosen = np.flatnonzero(rng.random(len(genes)) < self.rate)
        highest = chromosome.batches(chromosome.high[None])[0, 0, 0].astype(np.int64)
        reshape(chromosome.batches(genes), chosen, highest, float(self.chain), random_stream(rng))
        return genes


@dataclass(frozen=True)
class Splice:
    """Two parents trade, in every pipe, the batches from the one that is under way at some time."""

    encodings: ClassVar[tuple[str, ...]] = ("batches",)

    rate: float = parameter(0.3, "chance that a pair of parents is crossed", minimum=0, maximum=1)

    def __call__(self, genes: Genes, chromosome: BatchChromosome, rng: Generator) -> Genes:
        pairs, count = rng.binomial(len(genes) // 2, self.rate), chromosome.periods
        parents = rng.permutation(len(genes))[: 2 * pairs].reshape(2, pairs)
        batches = chromosome.batches(genes)
        own, places = batches[parents], np.arange(count)
        time = (
            rng.random((pairs, 1, 1)) * float(60 * chromosome.instance.hours) / chromosome.minutes
        )
        over = own[..., chromosome.LENGTH].cumsum(axis=3) <= time
        cuts = over.sum(axis=3, keepdims=True)
        sources = (places - cuts + cuts[::-1]).clip(0, count - 1)
        traded = np.take_along_axis(own[::-1], sources[..., None], axis=3)
        batches[parents] = np.where(over[..., None], own, traded)
        return genes
