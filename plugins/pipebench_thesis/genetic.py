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
    """The thesis's genetic algorithm, with every pipe's direction fixed."""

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
        fitness = problem.evaluate(chromosome.decode(genes)).fitness
        while True:
            best = fitness.argmin()
            elite, elite_fitness = genes[best], float(fitness[best])
            yield elite_fitness
            # A selection that was given by name may look at scores; one that was handed in as it is takes no keyword.
            told = (
                {"schedules": partial(chromosome.decode, genes)}
                if hasattr(self.selection, "__wrapped__")
                else {}
            )
            pool = genes.take(self.selection(fitness, self.population, rng, **told), axis=0)
            genes = self.mutation(self.crossover(pool, chromosome, rng), chromosome, rng)
            fitness = problem.evaluate(chromosome.decode(genes)).fitness
            if self.elitism and elite_fitness < fitness.min():
                worst, fitness = fitness.argmax(), fitness.copy()
                genes[worst], fitness[worst] = elite, elite_fitness


@dataclass(frozen=True)
class AgTransf2(AgTransf1):
    """The thesis's genetic algorithm that also chooses each pipe's direction."""

    chromosome: ChromosomeFactory = plugin(
        "chromosome", "pipe-directions", "the encoding", tune=False
    )
