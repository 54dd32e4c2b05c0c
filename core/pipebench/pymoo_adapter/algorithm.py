"""The base class of a pymoo plugin. It imports pymoo only when it is run."""

from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from typing import Any, ClassVar

from numpy.random import Generator

from pipebench.errors import unknown
from pipebench.model.instance import Instance
from pipebench.plugin_system.fields import parameter, plugin
from pipebench.search.archive import OBJECTIVES
from pipebench.search.budget import BudgetExhausted
from pipebench.search.problem import Problem
from pipebench.search.protocols import (
    ChromosomeFactory,
    Crossover,
    Initialisation,
    Mutation,
    Outcome,
    Selection,
)


@dataclass(frozen=True)
class PymooAlgorithm(ABC):
    """One of pymoo's genetic algorithms, which must handle constraints. A subclass says which, in `build`."""

    requires: ClassVar[dict[str, str]] = {"pymoo": "pymoo"}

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
    parsimony: float = parameter(
        0.5,
        "how much an interface at first sets an infeasible schedule back",
        minimum=0,
        maximum=1000,
        tune=(0, 4),
    )
    initialisation: Initialisation = plugin(
        "initialisation", "mostly-idle", "makes the first population"
    )
    selection: Selection = plugin(
        "selection", "tournament:size=4", "picks parents, in the algorithm's order"
    )
    crossover: Crossover = plugin("crossover", "whole-pipe:rate=0.2", "recombines the parents")
    mutation: Mutation = plugin("mutation", "repair", "changes the children")
    chromosome: ChromosomeFactory = plugin("chromosome", "fixed", "the encoding", tune=False)
    objectives: str = parameter("interfaces/volume", f"some of {'/'.join(OBJECTIVES)}", tune=False)
    spacing: float = parameter(
        0.6,
        "lots a period by which a schedule must at first differ from a better one",
        minimum=0,
        tune=(0, 2),
    )

    def __post_init__(self) -> None:
        names = self.objectives.split("/")
        for name in names:
            if name not in OBJECTIVES:
                raise ValueError(unknown("objective", name, OBJECTIVES) + ", with / between them")
            if names.count(name) > 1:
                raise ValueError(f"the objective {name!r} is named twice")

    @abstractmethod
    def build(self, **parts: Any) -> Any:
        """Import and make pymoo's algorithm, with `parts` among its arguments."""

    def order(self, individual: Any) -> Any:
        """What sorts pymoo's survivors for the selection, best first."""
        return individual.rank, -individual.crowding

    def warm_up(self, instance: Instance) -> None:
        import_module("pipebench.pymoo_adapter.evolution")
        self.build(pop_size=self.population)

    def __call__(self, problem: Problem, rng: Generator) -> Outcome:
        from pipebench.pymoo_adapter.evolution import Breeder, Evolution
        from pipebench.pymoo_adapter.ranking import Ranking

        objectives = tuple(name for name in OBJECTIVES if name in self.objectives.split("/"))
        operators = self.initialisation, self.selection, self.crossover, self.mutation
        breeder = Breeder(self.chromosome(problem.instance), *operators, self.order)
        ranking = Ranking(problem.instance, objectives, self.parsimony, self.spacing)
        with suppress(BudgetExhausted):
            Evolution(problem, breeder, ranking, self.generations).run(
                self.build, self.population, len(objectives), rng
            )
        return Outcome(front=problem.archive)
