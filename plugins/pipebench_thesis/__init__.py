"""The thesis's genetic algorithms, their operators, its post-processor, and the chromosomes.

The thesis is V. R. F. M. Alves, "Programação de Transferência de Derivados de Petróleo em Rede
Dutoviária usando Algoritmo Genético", MSc dissertation, COPPE/UFRJ, Rio de Janeiro, 2007.
"""

import pipebench
from pipebench_thesis import chromosomes, genetic, mutations, operators, postprocess


@pipebench.hookimpl
def pipebench_algorithms() -> dict[str, type[pipebench.Algorithm]]:
    return {"ag-transf1": genetic.AgTransf1, "ag-transf2": genetic.AgTransf2}


@pipebench.hookimpl
def pipebench_passes() -> dict[str, type[pipebench.Pass]]:
    return {"postprocess": postprocess.Postprocess}


@pipebench.hookimpl
def pipebench_initialisations() -> dict[str, type[pipebench.Initialisation]]:
    return {"random": operators.RandomGenes}


@pipebench.hookimpl
def pipebench_selections() -> dict[str, type[pipebench.Selection]]:
    return {"tournament": operators.Tournament}


@pipebench.hookimpl
def pipebench_crossovers() -> dict[str, type[pipebench.Crossover]]:
    return {"uniform": operators.UniformCrossover}


@pipebench.hookimpl
def pipebench_mutations() -> dict[str, type[pipebench.Mutation]]:
    return {
        "swap": mutations.Swap,
        "neighbourhood": mutations.Neighbourhood,
        "swap-neighbourhood": mutations.SwapNeighbourhood,
    }


@pipebench.hookimpl
def pipebench_chromosomes() -> dict[str, type[pipebench.ChromosomeFactory]]:
    return {
        "fixed": chromosomes.Fixed,
        "pipe-directions": chromosomes.PipeDirections,
        "period-directions": chromosomes.PeriodDirections,
    }
