"""A genetic algorithm whose children are improved by local search before they compete."""

from dataclasses import dataclass
from functools import partial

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
class Memetic:
    """Breeds children, lets each climb, and keeps the fittest of parents and children.

    Of those with equal fitness only one survives.

    Source: P. Moscato, "On evolution, search, optimization, genetic algorithms and martial arts:
    Towards memetic algorithms", Caltech Concurrent Computation Program, Report 826, 1989.
    """

    population: int = parameter(
        50, "individuals in a generation", minimum=2, maximum=100_000, tune=(10, 200)
    )
    initialisation: Initialisation = plugin(
        "initialisation", "mostly-idle", "makes the first population"
    )
    selection: Selection = plugin("selection", "tournament", "picks the parents")
    crossover: Crossover = plugin("crossover", "whole-pipe", "recombines the parents")
    mutation: Mutation = plugin("mutation", "repair", "changes the children")
    local_search: Mutation = plugin("mutation", "hill-climb", "improves the children")
    chromosome: ChromosomeFactory = plugin("chromosome", "fixed", "the encoding", tune=False)

    def __call__(self, problem: Problem, rng: Generator) -> None:
        chromosome = self.chromosome(problem.instance)
        genes = self.initialisation(self.population, chromosome, rng)
        fitness = problem.evaluate(chromosome.decode(genes)).fitness
        while True:
            named = {"schedules": partial(chromosome.decode, genes)}  # for a selection's context
            parents = self.selection(fitness, self.population, rng, **named)
            children = self.crossover(genes[parents], chromosome, rng)
            children = self.local_search(self.mutation(children, chromosome, rng), chromosome, rng)
            scores = problem.evaluate(chromosome.decode(children))
            problem.record_population(children, scores)
            # Children come first and so win ties, which lets the search drift.
            genes = np.concatenate([children, genes])
            fitness = np.concatenate([scores.fitness, fitness])
            survivors = np.unique(fitness, return_index=True)[1][: self.population]
            genes, fitness = genes[survivors], fitness[survivors]
