"""What an operator sees of its run, if it names the argument `context`."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipebench.errors import PluginError
from pipebench.model.chromosome import Chromosome, Genes
from pipebench.model.schedule import Lots
from pipebench.model.score import Scores
from pipebench.search.problem import Problem
from pipebench.simulation.faults import Faults


class Context:
    """An operator's view of its run, for one call.

    Whatever it scores comes out of the budget, and may raise `BudgetExhausted`.

    Attributes:
        problem: The problem that the operator's algorithm is working on.
        state: A dictionary that this operator keeps for the length of the run.
    """

    def __init__(
        self,
        problem: Problem,
        state: dict[str, Any],
        chromosome: Chromosome | None,
        size: int,
        given: Callable[[], Lots | None],
    ) -> None:
        self.problem = problem
        self.state = state
        self._chromosome, self._size, self._find_given = chromosome, size, given

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        return self.problem.progress

    @property
    def known(self) -> NDArray[np.bool_]:
        """Which of the individuals that the operator was given have a free score."""
        if self._given is None:
            return np.zeros(self._size, np.bool_)
        return np.array(
            [figures is not None for figures in self.problem._recall(self._given)], np.bool_
        )

    def scores(self) -> Scores:
        """Score the individuals as they were given. Each that is not `known` costs one evaluation.

        Returns:
            Their scores.

        Raises:
            PluginError: If it is unknown which they are, as it is in an initialisation.
        """
        if self._given is None:
            raise PluginError(
                "it asked for the scores of individuals that the run cannot name; "
                "see `context.known`"
            )
        return self.problem.recall(self._given)

    def evaluate(self, genes: Genes) -> Scores:
        """Score individuals, at one evaluation each.

        Args:
            genes: A population, or one individual.

        Returns:
            Their scores.

        Raises:
            PluginError: If the genes do not fit the chromosome, or the operator is a selection.
        """
        return self.problem.evaluate(self._decode(genes))

    def faults(self, genes: Genes) -> Faults:
        """Score individuals as `evaluate` does, at the same price, and say where each fails."""
        return self.problem.faults(self._decode(genes))

    def record(self, name: str, value: float) -> None:
        """Add a value to a series of the operator's own, as `Problem.record` does."""
        self.problem.record(name, value)

    @cached_property
    def _given(self) -> Lots | None:
        return self._find_given()

    def _decode(self, genes: Genes) -> Lots:
        if self._chromosome is None:
            raise PluginError(
                "a selection has no genes to score; `context.scores()` has its individuals' scores"
            )
        genes, length = np.array(genes, copy=None, ndmin=2), len(self._chromosome.low)
        if genes.shape[1:] != (length,):
            raise PluginError(
                f"it asked about an array of shape {genes.shape}, not rows of {length} genes"
            )
        return self._chromosome.decode(genes)
