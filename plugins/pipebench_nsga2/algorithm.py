"""The plugin and its parameters."""

from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from typing import ClassVar

from numpy.random import Generator

import pipebench
from pipebench import Outcome, Problem, Schedule, parameter, plugin

_PARSIMONY_ENDS = 0.8  # share of the run; the rest is left for reaching feasibility at any price


@dataclass(frozen=True)
class Nsga2:
    """pymoo's NSGA-II: fewest interfaces against least volume, subject to no violation and no breach."""

    requires: ClassVar[dict[str, str]] = {"pymoo": "pymoo"}

    population: int = parameter(150, "individuals in a generation", minimum=2, maximum=100_000, tune=(20, 400))
    generations: int | None = parameter(
        None, "stop after this many, the first population included", minimum=1, maximum=10**15, tune=False
    )
    parsimony: float = parameter(
        0.5, "how much an interface at first sets an infeasible schedule back", minimum=0, maximum=1000, tune=(0, 4)
    )
    initialisation: pipebench.Initialisation = plugin("initialisation", "mostly-idle", "makes the first population")
    selection: pipebench.Selection = plugin("selection", "tournament", "picks parents, by rank and then crowding")
    crossover: pipebench.Crossover = plugin("crossover", "whole-pipe", "recombines the parents")
    mutation: pipebench.Mutation = plugin("mutation", "batch", "changes the children")
    chromosome: pipebench.ChromosomeFactory = plugin("chromosome", "fixed", "the encoding", tune=False)

    def warm_up(self, instance: pipebench.Instance) -> None:
        import_module("pipebench_nsga2.assembly")

    def __call__(self, problem: Problem, rng: Generator) -> Outcome:
        from pipebench_nsga2.assembly import Operators, assemble

        chromosome = self.chromosome(problem.instance)
        operators = Operators(self.initialisation, self.selection, self.crossover, self.mutation)
        nsga2 = assemble(self.population, operators, chromosome, problem, rng)
        generation = 0
        with suppress(pipebench.BudgetExhausted):
            while generation != self.generations and problem.evaluations_left:
                progress = max(problem.progress, generation / self.generations if self.generations else 0)
                nsga2.survival.interface_weight = self.parsimony * max(0, 1 - progress / _PARSIMONY_ENDS) ** 4
                nsga2.next()
                generation += 1
        front = [member.X[None] for member in (() if nsga2.opt is None else nsga2.opt) if member.FEAS]
        return Outcome(front=[Schedule.from_array(chromosome.decode(genes)[0]) for genes in front])
