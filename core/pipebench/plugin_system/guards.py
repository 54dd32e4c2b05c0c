"""Operators are wrapped when they are built, so that a wrong result stops there, under the operator's name.

The wrapper also hands an operator its context, so no algorithm needs to know of that. One operator may pass its own on
to another, which is harmless: each gets a fresh one.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pipebench.errors import PluginError
from pipebench.model.chromosome import Chromosome, Genes
from pipebench.model.instance import Instance
from pipebench.model.schedule import Lots
from pipebench.plugin_system.hooks import Kind
from pipebench.plugin_system.signatures import check_signature, takes_context
from pipebench.search.budget import Budget
from pipebench.search.context import Context
from pipebench.search.ledger import expect_context, problem_under_way
from pipebench.search.problem import Problem


class _Guard:
    def __init__(self, operator: Any, label: str) -> None:
        self.__wrapped__ = operator
        self._label = label
        self._sees = takes_context(operator)
        self._own_problem: Problem | None = None
        if self._sees:
            expect_context()

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "__wrapped__"), name)

    def _context(
        self, chromosome: Chromosome | None, size: int, given: Callable[[Problem], Lots | None]
    ) -> Context:
        instance = chromosome.instance if chromosome else None
        problem = problem_under_way(instance) or self._problem_apart(instance)
        state = problem._books.states.setdefault(self, {})
        return Context(problem, state, chromosome, size, lambda: given(problem))

    def _problem_apart(self, instance: Instance | None) -> Problem:
        """For a call outside a run, or about another instance than the run's. It has no limit."""
        from pipebench.simulation.compiled_simulator import CompiledSimulator

        if instance is None:
            raise PluginError(
                f"{self._label} takes a context, so it needs a run or a `Problem` to work for"
            )
        if self._own_problem is None or self._own_problem.instance.digest != instance.digest:
            self._own_problem = Problem(instance, CompiledSimulator(instance), Budget())
        return self._own_problem

    def _whole_numbers(self, result: object, shape: tuple[int, ...]) -> NDArray[Any]:
        if not isinstance(result, np.ndarray):
            raise PluginError(f"{self._label} returned {type(result).__name__}, not a NumPy array")
        if result.shape != shape:
            raise PluginError(
                f"{self._label} returned an array of shape {result.shape}, not {shape}"
            )
        if result.dtype.kind not in "iu":
            raise PluginError(
                f"{self._label} returned values of type {result.dtype}, not whole numbers"
            )
        return result

    def _genes(self, result: object, size: int, chromosome: Chromosome) -> Genes:
        low, high = chromosome.low, chromosome.high
        genes = self._whole_numbers(result, (size, len(low)))
        if not _within()(genes, low, high):
            individual, gene = np.argwhere((genes < low) | (genes > high))[0]
            found = f"gene {gene} is {genes[individual, gene]}, but must be from {low[gene]} to {high[gene]}"
            raise PluginError(f"{self._label} returned genes out of range: {found}")
        return (
            np.ascontiguousarray(genes, np.int8)
            if genes.flags.writeable
            else genes.astype(np.int8, order="C")
        )


class _InitialisationGuard(_Guard):
    def __call__(
        self, size: int, chromosome: Chromosome, rng: Generator, context: object = None
    ) -> Genes:
        asked = {"context": self._context(chromosome, 0, lambda _: None)} if self._sees else {}
        return self._genes(self.__wrapped__(size, chromosome, rng, **asked), size, chromosome)


class _VariationGuard(_Guard):
    def __call__(
        self, genes: Genes, chromosome: Chromosome, rng: Generator, context: object = None
    ) -> Genes:
        if not self._sees:
            return self._genes(self.__wrapped__(genes, chromosome, rng), len(genes), chromosome)
        given = genes.copy()  # it may change them before it asks
        context = self._context(chromosome, len(genes), lambda _: chromosome.decode(given))
        return self._genes(
            self.__wrapped__(genes, chromosome, rng, context=context), len(genes), chromosome
        )


class _SelectionGuard(_Guard):
    def __call__(
        self,
        fitness: NDArray[np.float64],
        count: int,
        rng: Generator,
        context: object = None,
        *,
        schedules: Callable[[], Lots] | None = None,
    ) -> NDArray[np.int64]:
        def given(problem: Problem) -> Lots | None:
            return (
                schedules() if schedules else problem._books.remembering().population_with(fitness)
            )

        asked = {"context": self._context(None, len(fitness), given)} if self._sees else {}
        picked = self._whole_numbers(self.__wrapped__(fitness, count, rng, **asked), (count,))
        picked = picked.astype(np.int64, copy=False)
        if count and (
            picked[picked.argmin()] < 0 or picked[picked.argmax()] >= len(fitness)
        ):  # `min` is slower
            raise PluginError(
                f"{self._label} returned an index out of range: it must be from 0 to {len(fitness) - 1}"
            )
        return picked


@cache
def _within() -> Callable[[NDArray[Any], Genes, Genes], bool]:
    """Importing it imports numba."""
    from pipebench.plugin_system.ranges import within

    return within


_GUARDS: dict[Kind, type[_Guard]] = {
    "initialisation": _InitialisationGuard,
    "selection": _SelectionGuard,
    "crossover": _VariationGuard,
    "mutation": _VariationGuard,
}


def guarded(kind: Kind, name: str, plugin: object) -> Any:
    """The plugin behind its kind's guard, if that kind has one."""
    check_signature(kind, name, plugin)
    return _GUARDS[kind](plugin, f"{kind} {name!r}") if kind in _GUARDS else plugin
