"""One run of a pymoo algorithm, which breeds and scores a whole population at a time."""

from collections.abc import Callable
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from pipebench.model.chromosome import Chromosome, Genes
from pipebench.pymoo_adapter.internals import Member, column, started
from pipebench.pymoo_adapter.ranking import Ranking
from pipebench.search.problem import Problem
from pipebench.search.protocols import Crossover, Initialisation, Mutation, Selection


class Evolution(NamedTuple):
    """The parts of a run, and the three steps that pymoo leaves to them."""

    problem: Problem
    rng: Generator
    chromosome: Chromosome
    initialisation: Initialisation
    selection: Selection
    crossover: Crossover
    mutation: Mutation
    order: Callable[[Any], Any]
    ranking: Ranking
    generations: int | None

    def run(self, build: Callable[..., Any], size: int) -> None:
        objectives = len(self.ranking.objectives)
        algorithm = started(build, self, self.chromosome, size, objectives, self.rng)
        for _ in islice(count(), self.generations):
            algorithm.next()

    def sample(self, size: int) -> Genes:
        return self.initialisation(size, self.chromosome, self.rng)

    def breed(self, parents: list[Member], size: int) -> Genes:
        """Make children. The selection is given each parent's place in the algorithm's order."""
        chromosome, rng, genes = self.chromosome, self.rng, column(parents, "X")
        keys = [(parent.CV, parent.FEAS[0] and self.order(parent)) for parent in parents]
        place_of = {key: float(place) for place, key in enumerate(sorted(set(keys)))}
        places = np.array([place_of[key] for key in keys])
        by_name = hasattr(self.selection, "__wrapped__")  # a bare one takes no keyword
        named = {"schedules": lambda: chromosome.decode(genes)} if by_name else {}
        pool = genes[self.selection(places, size, rng, **named)]
        return self.mutation(self.crossover(pool, chromosome, rng), chromosome, rng)

    def evaluate(self, children: list[Member], parents: list[Member], generation: int) -> None:
        """Score the children and rank them with the parents, who lose a tie so that it drifts."""
        lots = self.chromosome.decode(column(children, "X"))
        scores = self.problem.evaluate(lots)
        self.problem.record_population(lots, scores)
        for child, figures in zip(children, self.ranking.figures(lots, scores), strict=True):
            child.figures = figures
        pool = children + parents
        progress = max(self.problem.progress, generation / (self.generations or np.inf))
        objectives, places = self.ranking.rank(column(pool, "figures"), progress)
        for member, own, place in zip(pool, objectives, places.tolist(), strict=True):
            member.F, member.CV, member.FEAS = own, (place,), (not place,)
