"""The quality of fronts in interfaces and volume, on one scale for each instance."""

import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import moocore
import numpy as np
from numpy.typing import NDArray

from pipebench.model.known import Solution
from pipebench.search.result import Result

Point: TypeAlias = tuple[float, float]

REFERENCE = 1.1


class Indicators(NamedTuple):
    """More hypervolume is better, and less IGD+. An empty front has a hypervolume of 0 and no IGD+."""

    hypervolume: float
    igd_plus: float | None


def front_of(result: Result | None) -> tuple[Solution, ...]:
    """A single-objective result is a front of one point; an infeasible or failed one is empty."""
    if result is None or not result.best.score.feasible:
        return ()
    return result.front or (result.best,)


def points_of(front: Iterable[Solution]) -> tuple[Point, ...]:
    return tuple((solution.score.interfaces, float(solution.score.volume)) for solution in front)


@dataclass(frozen=True)
class Frame:
    """The scale on which the least of each objective among `points` is 0, and the most is 1."""

    points: tuple[Point, ...]

    @cached_property
    def ideal(self) -> Point:
        interfaces, volumes = zip(*self.points, strict=True)
        return min(interfaces), min(volumes)

    @cached_property
    def nadir(self) -> Point:
        """Where all points agree in an objective any span would do; it is then their value, or 1 if that is 0."""
        interfaces, volume = (
            max(values) if max(values) > low else low + (low or 1)
            for low, values in zip(self.ideal, zip(*self.points, strict=True), strict=True)
        )
        return interfaces, volume

    @property
    def reference(self) -> Point:
        """The hypervolume's reference point, in interfaces and m³."""
        interfaces, volume = (low + REFERENCE * (high - low) for low, high in zip(self.ideal, self.nadir, strict=True))
        return interfaces, volume

    def measure(self, front: Sequence[Point]) -> Indicators:
        """IGD+ is taken against the undominated ones of all the points."""
        if not front:
            return Indicators(0.0, None)
        scaled = self._scaled(front)
        return Indicators(moocore.hypervolume(scaled, ref=self._corner), moocore.igd_plus(scaled, self._best))

    def medians(self, fronts: Sequence[tuple[Point, ...]]) -> Indicators:
        measured = {front: self.measure(front) for front in set(fronts)}
        volumes, distances = zip(*(measured[front] for front in fronts), strict=True)
        distance = statistics.median(math.inf if each is None else each for each in distances)
        return Indicators(statistics.median(volumes), distance if distance < math.inf else None)

    @cached_property
    def _corner(self) -> NDArray[np.float64]:
        return np.full(2, REFERENCE)

    @cached_property
    def _best(self) -> NDArray[np.float64]:
        return np.asarray(moocore.filter_dominated(self._scaled(self.points)))

    def _scaled(self, points: Sequence[Point]) -> NDArray[np.float64]:
        (left, low), (right, high) = self.ideal, self.nadir
        return np.array([((x - left) / (right - left), (y - low) / (high - low)) for x, y in points])
