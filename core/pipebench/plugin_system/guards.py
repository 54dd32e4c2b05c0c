"""Operators are wrapped when they are built, so that a wrong result stops there, under the operator's name."""

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from pipebench.errors import PluginError
from pipebench.model.chromosome import Chromosome, Genes
from pipebench.plugin_system.hooks import Kind


class _Guard:
    def __init__(self, operator: Any, label: str) -> None:
        self.__wrapped__ = operator
        self._label = label

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "__wrapped__"), name)

    def _whole_numbers(self, result: object, shape: tuple[int, ...]) -> NDArray[Any]:
        if not isinstance(result, np.ndarray):
            raise PluginError(f"{self._label} returned {type(result).__name__}, not a NumPy array")
        if result.shape != shape:
            raise PluginError(f"{self._label} returned an array of shape {result.shape}, not {shape}")
        if result.dtype.kind not in "iu":
            raise PluginError(f"{self._label} returned values of type {result.dtype}, not whole numbers")
        return result

    def _genes(self, result: object, size: int, chromosome: Chromosome) -> Genes:
        from pipebench.plugin_system.ranges import within

        low, high = chromosome.low, chromosome.high
        genes = self._whole_numbers(result, (size, len(low)))
        if not within(genes, low, high):
            individual, gene = np.argwhere((genes < low) | (genes > high))[0]
            found = f"gene {gene} is {genes[individual, gene]}, but must be from {low[gene]} to {high[gene]}"
            raise PluginError(f"{self._label} returned genes out of range: {found}")
        return np.ascontiguousarray(genes, np.int8) if genes.flags.writeable else genes.astype(np.int8, order="C")


class _InitialisationGuard(_Guard):
    def __call__(self, size: int, chromosome: Chromosome, rng: Generator) -> Genes:
        return self._genes(self.__wrapped__(size, chromosome, rng), size, chromosome)


class _VariationGuard(_Guard):
    def __call__(self, genes: Genes, chromosome: Chromosome, rng: Generator) -> Genes:
        return self._genes(self.__wrapped__(genes, chromosome, rng), len(genes), chromosome)


class _SelectionGuard(_Guard):
    def __call__(self, fitness: NDArray[np.float64], count: int, rng: Generator) -> NDArray[np.int64]:
        picked = self._whole_numbers(self.__wrapped__(fitness, count, rng), (count,))
        if count and (picked.min() < 0 or picked.max() >= len(fitness)):
            raise PluginError(f"{self._label} returned an index out of range: it must be from 0 to {len(fitness) - 1}")
        return picked.astype(np.int64, copy=False)


_GUARDS: dict[Kind, type[_Guard]] = {
    "initialisation": _InitialisationGuard,
    "selection": _SelectionGuard,
    "crossover": _VariationGuard,
    "mutation": _VariationGuard,
}


def guarded(kind: Kind, name: str, plugin: object) -> Any:
    """The plugin behind its kind's guard, if that kind has one."""
    return _GUARDS[kind](plugin, f"{kind} {name!r}") if kind in _GUARDS else plugin
