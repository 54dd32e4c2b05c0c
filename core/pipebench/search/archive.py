"""The feasible schedules that no other dominates, and the objectives that they are judged by."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipebench.model.score import Scores

OBJECTIVES = ("interfaces", "volume", "stops", "fitness")
DEFAULT_OBJECTIVES = OBJECTIVES[:2]


def objectives_in(declared: object) -> tuple[str, ...] | None:
    """The objectives in a text or a collection of names, in their usual order; None if unknown."""
    names = re.findall(r"[^\s,/]+", declared) if isinstance(declared, str) else declared
    if not isinstance(names, tuple | list | set | frozenset):
        return None
    if not all(isinstance(name, str) and name in OBJECTIVES for name in names):
        return None
    return tuple(name for name in OBJECTIVES if name in names) or None


class Archive:
    """The undominated feasible schedules so far, as arrays, with their `points`.

    Of schedules that tie it keeps the fittest, then the one with fewest stops, then the first.
    """

    def __init__(self, objectives: Sequence[str]) -> None:
        from pipebench.search.dominance import first_with_place, place_of  # these import numba

        self.objectives = tuple(objectives)
        self._first_with_place, self.place_of = first_with_place, place_of
        self.points = np.zeros((0, len(OBJECTIVES) + 2))
        self._schedules: list[NDArray[Any]] = []

    @property
    def schedules(self) -> list[NDArray[Any]]:
        return [self._schedules[index] for index in np.lexsort(self.points.T[::-1])]

    def offer(self, population: NDArray[Any], scores: Scores) -> None:
        """Keep those of a population that belong, and drop what they better."""
        figures = scores.interfaces, scores.volume, scores.stops, scores.fitness
        faults, at = (scores.violation, scores.breaches), -1
        while (at := self._first_with_place(at + 1, self.points, *figures, *faults)) >= 0:
            own: list[Any] = [column.item(at) for column in figures]
            while (bettered := self.place_of(self.points, *own)) < len(self.points):
                self.points = np.delete(self.points, bettered, axis=0)
                del self._schedules[bettered]
            used = zip(OBJECTIVES, own, strict=True)
            point = [value if name in self.objectives else math.nan for name, value in used]
            self.points = np.concatenate([self.points, [[*point, own[3], own[2]]]])
            self._schedules.append(population[at].copy())
