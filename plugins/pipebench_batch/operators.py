"""A start, a crossover and a mutation that keep batches whole."""

from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pipebench import BatchChromosome, Chromosome, Genes, Instance, parameter, tables_of


@dataclass(frozen=True)
class MostlyIdle:
    """Each pipe is idle, or pumps one product for one stretch."""

    encodings: ClassVar[tuple[str, ...]] = ("periods", "batches")

    rate: float = parameter(0.5, "chance that a pipe pumps", minimum=0, maximum=1)

    def __call__(self, size: int, chromosome: Chromosome, rng: Generator) -> Genes:
        genes = rng.integers(
            chromosome.low, chromosome.high, (size, len(chromosome.low)), np.int8, endpoint=True
        )
        lots, shape = chromosome.lots(genes), (size, chromosome.pipes, 1)
        first, last = np.sort(rng.integers(chromosome.periods, size=(2, *shape)), axis=0)
        periods = np.arange(chromosome.periods)
        product = np.where(lots[..., :1] == 0, chromosome.products, lots[..., :1])
        lots[:] = product * (
            (rng.random(shape) < self.rate) & (first <= periods) & (periods <= last)
        )
        return genes


@dataclass(frozen=True)
class WholePipe:
    """Two parents trade whole pipes, each with even chance and together with its direction gene."""

    encodings: ClassVar[tuple[str, ...]] = ("periods", "batches")

    rate: float = parameter(0.3, "chance that a pair of parents is crossed", minimum=0, maximum=1)

    def __call__(self, genes: Genes, chromosome: Chromosome, rng: Generator) -> Genes:
        pairs = rng.binomial(len(genes) // 2, self.rate)
        first, second = rng.permutation(len(genes))[: 2 * pairs].reshape(2, pairs)
        traded = (rng.random((pairs, chromosome.pipes)) < 0.5)[:, _pipe_of_each_gene(chromosome)]
        difference = (genes[first] ^ genes[second]) * traded
        genes[first] ^= difference
        genes[second] ^= difference
        return genes


@dataclass(frozen=True)
class BatchMutation:
    """Grows, shrinks, slides or replaces a batch, and often goes on to a neighbouring pipe."""

    rate: float = parameter(1.0, "chance for each individual", minimum=0, maximum=1)
    chain: float = parameter(
        0.6, "chance of a further move, after each one", minimum=0, maximum=0.95
    )

    def __call__(self, genes: Genes, chromosome: Chromosome, rng: Generator) -> Genes:
        from pipebench_batch.walk import mutate

        chosen = np.flatnonzero(rng.random(len(genes)) < self.rate)
        inlets, meeting = _layout(chromosome.instance)
        mutate(
            genes,
            chosen,
            chromosome.low,
            chromosome.high,
            chromosome.periods,
            inlets,
            meeting,
            float(self.chain),
            rng,
        )
        return genes


def _pipe_of_each_gene(chromosome: Chromosome) -> NDArray[np.int64]:
    """The pipe of each gene. Those after the pumping genes are dealt to the pipes in turn."""
    pipes = np.arange(chromosome.pipes)
    if isinstance(chromosome, BatchChromosome):
        return np.resize(np.repeat(pipes, chromosome.periods), len(chromosome.low))
    appended = np.resize(pipes, len(chromosome.low) - chromosome.pipes * chromosome.periods)
    return np.concatenate([np.repeat(pipes, chromosome.periods), appended])


@lru_cache(maxsize=4)
def _layout(instance: Instance) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """The product at each pipe's inlet, and which pipes have an area in common."""
    inlets = [
        instance.product_number(pipe.linefill[0 if pipe.heading > 0 else -1])
        for pipe in instance.pipes
    ]
    tables = tables_of(instance)
    ends = np.stack([tables.origin, tables.destination])
    return np.array(inlets), np.asarray(
        (ends[:, None, :, None] == ends[None, :, None, :]).any(axis=(0, 1))
    )
