"""The thesis's three mutations. Each rearranges a pipe's genes, and leaves its direction alone."""

from dataclasses import dataclass

from numpy.random import Generator

from pipebench import Chromosome, Genes, parameter

_RATE = "chance for each pipe of each individual"


@dataclass(frozen=True)
class SwapNeighbourhood:
    """Gives a pipe a `swap` now and then, and otherwise a `neighbourhood` move."""

    rate: float = parameter(0.9, _RATE, minimum=0, maximum=1)
    swap_share: float = parameter(0.1, "share of the moves that are swaps", minimum=0, maximum=1)

    def __call__(self, genes: Genes, chromosome: Chromosome, rng: Generator) -> Genes:
        return _mutate(genes, chromosome, rng, self.rate, self.swap_share)


@dataclass(frozen=True)
class Swap:
    """Two random genes of a pipe trade places."""

    rate: float = parameter(0.3, _RATE, minimum=0, maximum=1)

    def __call__(self, genes: Genes, chromosome: Chromosome, rng: Generator) -> Genes:
        return _mutate(genes, chromosome, rng, self.rate, swap_share=1)


@dataclass(frozen=True)
class Neighbourhood:
    """Brings the nearest equal gene on each side next to a random gene of a pipe."""

    rate: float = parameter(0.9, _RATE, minimum=0, maximum=1)

    def __call__(self, genes: Genes, chromosome: Chromosome, rng: Generator) -> Genes:
        return _mutate(genes, chromosome, rng, self.rate, swap_share=0)


def _mutate(
    genes: Genes, chromosome: Chromosome, rng: Generator, rate: float, swap_share: float
) -> Genes:
    from pipebench_thesis.kernels import mutate

    mutate(
        chromosome.lots(genes),
        rng.random((len(genes), chromosome.pipes, 3)),
        float(rate),
        float(swap_share),
    )
    return genes
