"""One run of a pymoo algorithm, which breeds and scores a whole population at a time."""

from collections.abc import Callable
from itertools import compress, count, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pipebench.model.chromosome import Chromosome, Genes
from pipebench.pymoo_adapter.internals import Member, columns, started, tabulate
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
        chromosome, rng = self.chromosome, self.rng
        genes, constraint = columns(parents, "X", "CV")
        places = self._places(parents, constraint[:, 0])
        by_name = hasattr(self.selection, "__wrapped__")  # a bare one takes no keyword
        named = {"schedules": lambda: chromosome.decode(genes)} if by_name else {}
        pool = genes.take(self.selection(places, size, rng, **named), axis=0)
        return self.mutation(self.crossover(pool, chromosome, rng), chromosome, rng)

    def evaluate(self, children: list[Member], parents: list[Member], generation: int) -> None:
        """Score the children and rank them with the parents, who lose a tie so that it drifts."""
        (genes,) = columns(children, "X")
        lots = self.chromosome.decode(genes)
        scores = self.problem.evaluate(lots)
        self.problem.record_population(lots, scores)
        figures = self.ranking.figures(lots, scores)
        if parents:
            pairs = zip((genes, figures), columns(parents, "X", "figures"), strict=True)
            genes, figures = map(np.concatenate, pairs)
        progress = max(self.problem.progress, generation / (self.generations or np.inf))
        objectives, constraint = self.ranking.rank(figures, progress)
        tabulate(children + parents, genes, objectives, constraint, figures=figures)

    def _places(self, parents: list[Member], constraint: NDArray[np.int64]) -> NDArray[np.float64]:
        """From 0, and the same for equals. Those that break the constraint come last, by it."""
        keeps = constraint == 0
        keys = list(map(self.order, compress(parents, keeps.tolist())))
        place_of = {key: place for place, key in enumerate(sorted(dict.fromkeys(keys)))}
        places = np.empty(len(parents))
        places[keeps] = [place_of[key] for key in keys]
        places[~keeps] = len(place_of) + constraint[~keeps].argsort().argsort()
        return places
