"""The figures of one schedule, and of a population."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Figures = tuple[float, float, int, float, int, int]
"""One schedule's entries in `Scores`, in the order of its fields."""


@dataclass(frozen=True)
class Score:
    """The exact figures of a schedule.

    Attributes:
        fitness: The weighted sum of the others, but for the stops. Lower is better.
        volume: The m³ pumped by all pipes.
        interfaces: How often a product is pumped in against another.
        violation: The m³ by which tanks are outside their limits, added over the periods.
        stops: How often a pipe stops before the horizon ends.
        breaches: The breaches of hard rules.
        surcharge: What goals and costs add to the thesis's fitness.
    """

    fitness: Fraction
    volume: Fraction
    interfaces: int
    violation: Fraction
    stops: int
    breaches: int = 0
    surcharge: Fraction = Fraction(0)

    @property
    def feasible(self) -> bool:
        return not self.violation and not self.breaches

    @property
    def rank(self) -> tuple[bool, Fraction]:
        """The platform's order, lowest first: feasible before infeasible, then by fitness."""
        return not self.feasible, self.fitness


@dataclass(frozen=True)
class Scores:
    """The figures of a population: an array for each of `Score`'s, with an entry a schedule.

    A violation is 0 only where it is exactly 0.
    """

    fitness: NDArray[np.float64]
    volume: NDArray[np.float64]
    interfaces: NDArray[np.int64]
    violation: NDArray[np.float64]
    stops: NDArray[np.int64]
    breaches: NDArray[np.int64]

    @classmethod
    def of(cls, scores: Sequence[Score]) -> Self:
        """Exact figures, rounded to those of a population."""
        return cls(
            fitness=np.array([each.fitness for each in scores], np.float64),
            volume=np.array([each.volume for each in scores], np.float64),
            interfaces=np.array([each.interfaces for each in scores], np.int64),
            violation=np.array([each.violation for each in scores], np.float64),
            stops=np.array([each.stops for each in scores], np.int64),
            breaches=np.array([each.breaches for each in scores], np.int64),
        )

    @property
    def feasible(self) -> NDArray[np.bool_]:
        return np.logical_not(np.logical_or(self.violation, self.breaches))

    def best(self) -> int:
        """The index of the best schedule: feasible first, then by fitness."""
        fittest = int(self.fitness.argmin())
        if (self.violation[fittest] or self.breaches[fittest]) and (
            feasible := self.feasible
        ).any():
            return int(np.where(feasible, self.fitness, np.inf).argmin())
        return fittest


class _Column:
    """A field that is made when it is first read."""

    def __init__(self, index: int) -> None:
        self._index, self._name = index, fields(Scores)[index].name

    def __get__(self, scores: "LoneScores", _: type) -> Any:
        setattr(scores, self._name, column := np.array([scores.figures[self._index]]))
        return column


class LoneScores(Scores):
    """The scores of one schedule, from its `figures`. Making six arrays is slower than scoring.

    To `vars`, `copy` and `pickle` it is a plain `Scores`.
    """

    figures: Figures
    volume, interfaces, violation, stops, breaches = map(_Column, range(1, 6))
    __setattr__, __delattr__ = object.__setattr__, object.__delattr__

    @property
    def __dict__(self) -> dict[str, Any]:  # type: ignore[override]
        return {field.name: getattr(self, field.name) for field in fields(Scores)}

    def __reduce__(self) -> tuple[type[Scores], tuple[Any, ...]]:
        return Scores, tuple(vars(self).values())
