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
from pipebench.plugin_system.registry import create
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

_SELECTION, _BINARY_TOURNAMENT = "tournament:size=4", "tournament:size=2"


@dataclass(frozen=True)
class PymooAlgorithm(ABC):
    """The base class that makes a plugin of one of pymoo's genetic algorithms.

    A subclass says which in `build`. It must be generational, and handle constraints. The fields
    are its parameters, which `pipebench list nsga2` describes.

    Source: J. Blank and K. Deb, "pymoo: Multi-Objective Optimization in Python", IEEE Access 8,
    2020, 89497-89509.
    """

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
        "selection", _SELECTION, "picks parents, in the algorithm's order"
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
    textbook: bool = parameter(
        False,
        "feasible first and binary tournaments, in place of parsimony, spacing and selection",
        tune=False,
    )

    def __post_init__(self) -> None:
        if self.textbook:
            self._check_textbook()
        names = self.objectives.split("/")
        for name in names:
            if name not in OBJECTIVES:
                raise ValueError(unknown("objective", name, OBJECTIVES) + ", with / between them")
            if names.count(name) > 1:
                raise ValueError(f"the objective {name!r} is named twice")

    def _check_textbook(self) -> None:
        """Refuse a parameter that would be ignored."""
        usual = [create("selection", spec).__wrapped__ for spec in (_SELECTION, _BINARY_TOURNAMENT)]
        weights = PymooAlgorithm.parsimony, PymooAlgorithm.spacing
        selection = getattr(self.selection, "__wrapped__", None)
        if selection not in usual or (self.parsimony, self.spacing) != weights:
            raise ValueError("with textbook=true, parsimony, spacing and selection cannot be set")

    @abstractmethod
    def build(self, **parts: Any) -> Any:
        """Import and make pymoo's algorithm.

        Args:
            **parts: Arguments that must all be handed to it, such as `pop_size` and `mating`.

        Returns:
            The algorithm, not yet set up.
        """

    def order(self, individual: Any) -> Any:
        """Say how pymoo's survivors are sorted for the selection.

        Args:
            individual: A survivor, with the attributes that pymoo's survival gave it.

        Returns:
            Its key, which is lowest for the best. By default that is its rank, then its crowding.
        """
        return individual.rank, -individual.crowding

    def warm_up(self, instance: Instance) -> None:
        import_module("pipebench.pymoo_adapter.evolution")
        self.build(pop_size=self.population)

    def __call__(self, problem: Problem, rng: Generator) -> Outcome:
        from pipebench.pymoo_adapter.evolution import Evolution
        from pipebench.pymoo_adapter.ranking import Ranking

        objectives = tuple(name for name in OBJECTIVES if name in self.objectives.split("/"))
        instance = problem.instance
        evolution = Evolution(
            problem,
            rng,
            self.chromosome(instance),
            self.initialisation,
            create("selection", _BINARY_TOURNAMENT) if self.textbook else self.selection,
            self.crossover,
            self.mutation,
            self.order,
            Ranking(instance, objectives, self.parsimony, self.spacing, self.textbook),
            self.generations,
        )
        with suppress(BudgetExhausted):
            evolution.run(self.build, self.population)
        return Outcome(front=problem.archive)
