"""The thesis's generational genetic algorithm."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import accumulate, islice
from typing import Literal

import numpy as np
from numpy.random import Generator

from pipebench import (
    ChromosomeFactory,
    Crossover,
    Initialisation,
    Mutation,
    Problem,
    Selection,
    parameter,
    plugin,
)


@dataclass(frozen=True)
class AgTransf1:
    """The thesis's genetic algorithm, with every pipe's direction fixed.

    Source: V. R. F. M. Alves, MSc dissertation, COPPE/UFRJ, 2007.
    """

    population: int = parameter(
        150, "individuals in a generation", minimum=2, maximum=100_000, tune=(20, 400)
    )
    generations: int | None = parameter(
        None,
        "stop after this many, the first population included",
        minimum=1,
        maximum=10**15,
        tune=False,
    )
    stagnation: int | None = parameter(
        None,
        "stop after this many generations without a change in the best fitness",
        minimum=1,
        tune=False,
    )
    stagnation_of: Literal["run", "generation"] = parameter(
        "run", "whose best fitness that is: the run's so far, or each generation's own", tune=False
    )
    elitism: bool = parameter(
        False, "a generation's best replaces the next one's worst, if it beats all of them"
    )
    initialisation: Initialisation = plugin(
        "initialisation", "random", "makes the first population"
    )
    selection: Selection = plugin("selection", "tournament", "fills the pool of parents")
    crossover: Crossover = plugin("crossover", "uniform", "recombines the pool")
    mutation: Mutation = plugin("mutation", "swap-neighbourhood", "changes the children")
    chromosome: ChromosomeFactory = plugin("chromosome", "fixed", "the encoding", tune=False)

    def __call__(self, problem: Problem, rng: Generator) -> None:
        bests = islice(self._evolve(problem, rng), self.generations)
        previous, unchanged = np.inf, 0
        for best in accumulate(bests, min) if self.stagnation_of == "run" else bests:
            previous, unchanged = best, unchanged + 1 if best == previous else 0
            if unchanged == self.stagnation:
                return

    def _evolve(self, problem: Problem, rng: Generator) -> Iterator[float]:
        """Yield each generation's best fitness, until the budget ends."""
        chromosome = self.chromosome(problem.instance)
        genes = self.initialisation(self.population, chromosome, rng)
        by_name = hasattr(self.selection, "__wrapped__")  # a bare one takes no keyword
        elite, elite_fitness = genes[0], np.inf
        while True:
            scores = problem.evaluate(chromosome.decode(genes))
            problem.record_population(genes, scores)
            fitness = scores.fitness
            if self.elitism and elite_fitness < fitness.min():
                worst, fitness = fitness.argmax(), fitness.copy()
                genes[worst], fitness[worst] = elite, elite_fitness
            best = fitness.argmin()
            elite, elite_fitness = genes[best], float(fitness[best])
            yield elite_fitness
            named = {"schedules": partial(chromosome.decode, genes)} if by_name else {}
            pool = genes.take(self.selection(fitness, self.population, rng, **named), axis=0)
            genes = self.mutation(self.crossover(pool, chromosome, rng), chromosome, rng)


@dataclass(frozen=True)
class AgTransf2(AgTransf1):
    """The thesis's genetic algorithm that also chooses each pipe's direction.

    Source: V. R. F. M. Alves, MSc dissertation, COPPE/UFRJ, 2007.
    """

    chromosome: ChromosomeFactory = plugin(
        "chromosome", "pipe-directions", "the encoding", tune=False
    )
