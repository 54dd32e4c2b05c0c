from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

import pipebench

PIPEBENCH_API = 1


@dataclass(frozen=True)
class Example:
    """Mutates copies of one individual, and goes on from the best copy unless it is worse."""

    copies: int = pipebench.parameter(
        100, "how many are tried at a time", minimum=1, maximum=10_000
    )
    initialisation: pipebench.Initialisation = pipebench.plugin("initialisation", "random")
    mutation: pipebench.Mutation = pipebench.plugin("mutation", "swap-neighbourhood:rate=0.2")
    chromosome: pipebench.ChromosomeFactory = pipebench.plugin("chromosome", "fixed")

    def __call__(self, problem: pipebench.Problem, rng: Generator) -> None:
        chromosome = self.chromosome(problem.instance)
        genes = self.initialisation(self.copies, chromosome, rng)
        current, lowest = genes[0], np.inf
        while not problem.exhausted:  # the problem keeps the budget, and the best schedule
            fitness = problem.evaluate(chromosome.decode(genes)).fitness
            if fitness.min() <= lowest:
                current, lowest = genes[fitness.argmin()], fitness.min()
            genes = self.mutation(np.tile(current, (self.copies, 1)), chromosome, rng)


@pipebench.hookimpl
def pipebench_algorithms() -> dict[str, type[pipebench.Algorithm]]:
    return {"example": Example}
