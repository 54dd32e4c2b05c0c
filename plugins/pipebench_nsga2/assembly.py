"""pymoo's NSGA-II, with pipebench's operators and scores plugged in a whole population at a time."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.termination import NoTermination

from pipebench import Chromosome, Crossover, Genes, Initialisation, Mutation, Problem, Selection
from pipebench_nsga2.member import Member, Members
from pipebench_nsga2.survival import DistinctSurvival

_BREACH = 0.25  # as a fault, where 1 is a lot too many or too few in a tank for the whole horizon


class Operators(NamedTuple):
    initialisation: Initialisation
    selection: Selection
    crossover: Crossover
    mutation: Mutation


def assemble(population: int, operators: Operators, chromosome: Chromosome, problem: Problem, rng: Generator) -> NSGA2:
    """The algorithm, set up and ready for `next()`. It leaves stopping to its caller."""
    breeder = _Breeder(operators, chromosome, problem)
    nsga2 = NSGA2(
        population,
        sampling=breeder.sample,
        mating=breeder,
        evaluator=_Evaluator(chromosome, problem),
        survival=DistinctSurvival(),
        eliminate_duplicates=False,
        output=None,
    )
    return nsga2.setup(
        PymooProblem(len(chromosome.low), n_obj=2, n_ieq_constr=1), termination=NoTermination(), seed=rng
    )


@dataclass
class _Breeder:
    """pymoo's sampling and mating. Neither makes more individuals than the budget can score."""

    operators: Operators
    chromosome: Chromosome
    problem: Problem

    def sample(self, _: PymooProblem, size: int, random_state: Generator, **__: Any) -> Population:
        return self._affordable(self.operators.initialisation(size, self.chromosome, random_state))

    def do(self, _: PymooProblem, pop: Population, size: int, random_state: Generator, **__: Any) -> Population:
        members = sorted(pop.tolist(), key=lambda member: (member.CV, member.rank, -member.crowding))
        picked = self.operators.selection(np.arange(len(members), dtype=np.float64), size, random_state)
        parents = np.array([members[index].X for index in picked.tolist()])
        children = self.operators.crossover(parents, self.chromosome, random_state)
        return self._affordable(self.operators.mutation(children, self.chromosome, random_state))

    def _affordable(self, genes: Genes) -> Population:
        return Members.of([Member(row) for row in genes[: self.problem.evaluations_left]])


class _Evaluator:
    def __init__(self, chromosome: Chromosome, problem: Problem) -> None:
        self._chromosome, self._problem = chromosome, problem
        pipes = problem.instance.pipes
        self._lot_throughout = float(sum(pipe.lot for pipe in pipes) / len(pipes)) * problem.instance.periods

    def eval(self, _: PymooProblem, pop: Population, **__: Any) -> None:
        members = pop.tolist()
        scores = self._problem.evaluate(self._chromosome.decode(np.array([member.X for member in members])))
        faults = scores.violation / self._lot_throughout + _BREACH * scores.breaches
        objectives = zip(scores.interfaces.tolist(), scores.volume.tolist(), strict=True)
        for member, both, fault, fitness in zip(
            members, objectives, faults.tolist(), scores.fitness.tolist(), strict=True
        ):
            member.F, member.fault, member.FEAS, member.fitness = both, fault, not fault, fitness
