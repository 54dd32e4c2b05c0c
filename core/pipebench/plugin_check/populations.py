"""Genes and schedules to try plugins on."""

from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from pipebench.model.chromosome import Chromosome, Genes
from pipebench.model.schedule import Lots, Schedule
from pipebench.plugin_check.networks import Network

SIZES = (1, 2, 151)


def random_genes(size: int, chromosome: Chromosome, rng: Generator) -> Genes:
    return rng.integers(
        chromosome.low, chromosome.high, (size, len(chromosome.low)), np.int8, endpoint=True
    )


def populations(chromosome: Chromosome) -> Iterator[tuple[str, Genes]]:
    """Random ones, and the alike ones that a search converges to, each with words for it."""
    rng = np.random.default_rng(0)
    for size in reversed(SIZES):
        yield f"a random population of {size}", random_genes(size, chromosome, rng)
    idle = random_genes(30, chromosome, rng)
    chromosome.lots(idle)[:] = 0
    yield "a population that pumps nothing", idle
    yield "every gene at its highest", np.tile(chromosome.high, (30, 1))
    yield "every gene at its lowest", np.tile(chromosome.low, (30, 1))


def schedules(network: Network, size: int, rng: Generator) -> Lots:
    """The feasible schedule, then ones that stray ever further, with pipes that turn round."""
    instance = network.instance
    products, shape = len(instance.products), (size, *instance.shape)
    lowest = np.array([[-products if pipe.reversible else 0] for pipe in instance.pipes])
    strays = rng.random(shape) < np.linspace(0, 1, size)[:, None, None] ** 2
    start = network.feasible.to_array() if isinstance(network.feasible, Schedule) else 0
    return np.where(strays, rng.integers(lowest, products, shape, endpoint=True), start).astype(
        np.int8
    )
