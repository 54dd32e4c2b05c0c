"""The guards' check of genes. In NumPy it would take a fifth of a genetic algorithm's time."""

from typing import Any

from numpy.typing import NDArray

from pipebench.model.chromosome import Genes
from pipebench.simulation.compiler import compiled


@compiled(allocates=False)
def within(genes: NDArray[Any], low: Genes, high: Genes) -> bool:
    outside = False
    for individual in range(len(genes)):
        for gene in range(len(low)):
            outside |= (genes[individual, gene] < low[gene]) | (
                genes[individual, gene] > high[gene]
            )
    return not outside
