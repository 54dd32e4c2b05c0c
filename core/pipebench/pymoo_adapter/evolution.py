"""One run of a pymoo algorithm, with operators and scores plugged in a whole population at a time."""

from collections.abc import Callable
from copy import deepcopy
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.algorithm import LoopwiseAlgorithm
from pymoo.core.population import Population
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.termination import NoTermination

from pipebench.errors import PluginError
from pipebench.model.chromosome import Chromosome
from pipebench.pymoo_adapter.member import Members, column
from pipebench.pymoo_adapter.ranking import Ranking
from pipebench.search.problem import Problem
from pipebench.search.protocols import Crossover, Initialisation, Mutation, Selection


class Breeder(NamedTuple):
    """pymoo's sampling and mating."""

    chromosome: Chromosome
    initialisation: Initialisation
    selection: Selection
    crossover: Crossover
    mutation: Mutation
    order: Callable[[Any], Any]

    def sample(self, _: PymooProblem, size: int, random_state: Generator, **__: Any) -> Population:
        return Members.of(self.initialisation(size, self.chromosome, random_state))

    def do(
        self,
        _: PymooProblem,
        pop: Population,
        n_offsprings: int,
        random_state: Generator,
        **__: Any,
    ) -> Population:
        members, chromosome = pop.tolist(), self.chromosome
        keys = [(member.CV, member.FEAS[0] and self.order(member)) for member in members]
        place_of = {key: float(place) for place, key in enumerate(sorted(set(keys)))}
        places, genes = np.array([place_of[key] for key in keys]), column(members, "X")
        told = (
            {"schedules": lambda: chromosome.decode(genes)}
            if hasattr(self.selection, "__wrapped__")
            else {}
        )
        picked = self.selection(places, n_offsprings, random_state, **told)
        children = self.crossover(genes[picked], chromosome, random_state)
        return Members.of(self.mutation(children, chromosome, random_state))


class Evolution:
    """Runs the algorithm, and is its evaluator."""

    def __init__(
        self, problem: Problem, breeder: Breeder, ranking: Ranking, generations: int | None
    ) -> None:
        self._problem, self._breeder, self._ranking, self._generations = (
            problem,
            breeder,
            ranking,
            generations,
        )

    def run(self, build: Callable[..., Any], size: int, objectives: int, rng: Generator) -> None:
        breeder = self._breeder
        algorithm = build(
            pop_size=size,
            sampling=breeder.sample,
            mating=breeder,
            evaluator=self,
            eliminate_duplicates=False,
        )
        if not isinstance(algorithm, GeneticAlgorithm) or isinstance(algorithm, LoopwiseAlgorithm):
            raise PluginError(
                f"`build` made {type(algorithm).__name__}, which is no generational GeneticAlgorithm"
            )
        if algorithm.mating is not breeder or algorithm.evaluator is not self:
            raise PluginError(
                f"`build` must hand all its `**parts` to {type(algorithm).__name__}, which must use them"
            )
        algorithm.survival, algorithm.output = _own_and_quick(algorithm.survival), None
        low, high = breeder.chromosome.low, breeder.chromosome.high
        scheduling = PymooProblem(len(low), n_obj=objectives, n_ieq_constr=1, xl=low, xu=high)
        algorithm.setup(scheduling, termination=NoTermination(), seed=rng)
        for _ in islice(count(), self._generations):
            algorithm.next()

    def eval(
        self, _: PymooProblem, pop: Population, algorithm: GeneticAlgorithm, **__: Any
    ) -> None:
        """Score the children, and judge them together with their elders, who lose a tie so that the search drifts."""
        children = pop.tolist()
        lots = self._breeder.chromosome.decode(column(children, "X"))
        for child, figures in zip(
            children, self._ranking.figures(lots, self._problem.evaluate(lots)), strict=True
        ):
            child.figures = figures
        pool = children + algorithm.pop.tolist()
        progress = max(
            self._problem.progress, algorithm.n_gen / self._generations if self._generations else 0
        )
        objectives, places = self._ranking.judge(column(pool, "figures"), progress)
        for member, own, place in zip(pool, objectives, places.tolist(), strict=True):
            member.F, member.CV, member.FEAS = own, (place,), (not place,)


def _own_and_quick(shared: Any) -> Any:
    """A copy of a survival that works on `Members`. pymoo's defaults serve a whole process, and some keep state."""
    survival = deepcopy(shared)
    choose = survival.do

    def do(problem: PymooProblem, pool: Population, *args: Any, **kwargs: Any) -> Any:
        survivors = choose(problem, pool.view(Members), *args, **kwargs)
        return survivors.view(Members) if isinstance(survivors, Population) else survivors

    survival.do = do
    return survival
