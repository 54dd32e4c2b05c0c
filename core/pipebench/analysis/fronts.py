"""The quality of fronts in interfaces and volume, on one scale for each instance."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple, TypeAlias

import moocore
import numpy as np
from numpy.typing import NDArray

from pipebench.model.known import Solution
from pipebench.search.archive import DEFAULT_OBJECTIVES
from pipebench.search.result import Result, pareto_front

Point: TypeAlias = tuple[float, float]


class Indicators(NamedTuple):
    """A front's hypervolume (more is better) and IGD+ (less is). An empty one has no IGD+."""

    hypervolume: float
    igd_plus: float | None


NOTHING = Indicators(0.0, None)


def front_of(result: Result | None) -> tuple[Solution, ...]:
    """The front that a run returned: one point for a single objective, none if infeasible."""
    if result is None or not result.best.score.feasible:
        return ()
    return result.front or (result.best,)


def archive_of(result: Result | None) -> tuple[Solution, ...]:
    """A run's archive, or its front if it was stored without one."""
    return front_of(result) if result is None or result.archive is None else result.archive


def trade_off_of(result: Result | None) -> tuple[Solution, ...]:
    """The best that a run kept in interfaces and volume, whatever its objectives."""
    if result is None or result.objectives == DEFAULT_OBJECTIVES:
        return archive_of(result)
    return pareto_front([*archive_of(result), *front_of(result)])


def points_of(front: Iterable[Solution]) -> tuple[Point, ...]:
    return tuple((solution.score.interfaces, float(solution.score.volume)) for solution in front)


@dataclass(frozen=True)
class FrontScale:
    """The scale on which the least of each objective among `points` is 0, and the most is 1."""

    points: tuple[Point, ...]
    corner: ClassVar[float] = 1.1  # the reference point on this scale

    @cached_property
    def ideal(self) -> Point:
        interfaces, volumes = zip(*self.points, strict=True)
        return min(interfaces), min(volumes)

    @cached_property
    def nadir(self) -> Point:
        """The worst of each objective. Where all points agree, it is twice their value, or 1."""
        interfaces, volume = (
            max(values) if max(values) > low else low + (low or 1)
            for low, values in zip(self.ideal, zip(*self.points, strict=True), strict=True)
        )
        return interfaces, volume

    @property
    def reference(self) -> Point:
        """The hypervolume's reference point, in interfaces and m³."""
        interfaces, volume = (
            low + self.corner * (high - low)
            for low, high in zip(self.ideal, self.nadir, strict=True)
        )
        return interfaces, volume

    def measure(self, front: tuple[Point, ...]) -> Indicators:
        """IGD+ is taken against the undominated ones of all the points."""
        if not front:
            return NOTHING
        if front not in self._measured:
            scaled = self._scaled(front)
            distance = moocore.igd_plus(scaled, self._best)
            self._measured[front] = Indicators(self._hypervolume(scaled), distance)
        return self._measured[front]

    def _hypervolume(self, scaled: NDArray[np.float64]) -> float:
        return float(moocore.hypervolume(scaled, ref=np.full(2, self.corner)))

    @cached_property
    def _measured(self) -> dict[tuple[Point, ...], Indicators]:
        return {}

    @cached_property
    def _best(self) -> NDArray[np.float64]:
        # These are bare points on the scale; `pareto_front` takes solutions.
        return np.asarray(moocore.filter_dominated(self._scaled(self.points)))

    def _scaled(self, points: Sequence[Point]) -> NDArray[np.float64]:
        return np.asarray(np.subtract(points, self.ideal) / np.subtract(self.nadir, self.ideal))


class KnownFrontScale(FrontScale):
    """The scale of a known front, which no run moves. Hypervolumes are shares of that front's."""

    corner = 1.0

    @cached_property
    def nadir(self) -> Point:
        """The reference point: two interfaces and a tenth of the volume beyond the front."""
        interfaces, volumes = zip(*self.points, strict=True)
        return max(interfaces) + 2, max(volumes) * 11 / 10

    def _hypervolume(self, scaled: NDArray[np.float64]) -> float:
        return super()._hypervolume(scaled) / self._whole

    @cached_property
    def _whole(self) -> float:
        return super()._hypervolume(self._best)
