"""Values that plugins record during a run, thinned so that a run's record stays small."""

import math
from numbers import Real

import numpy as np

from pipebench.errors import PluginError

MOST_SERIES = 32
MOST_POINTS = 500
LONGEST_NAME = 60


class Series:
    """Each series keeps its first and last points, and every so many between."""

    def __init__(self) -> None:
        self._series: dict[str, _Thinned] = {}
        self.populations = 0  # that were offered to `Problem.record_population`

    def record(self, name: str, evaluations: int, value: float) -> None:
        if not isinstance(name, str) or not name.isprintable() or not 0 < len(name) <= LONGEST_NAME:
            rule = f"a name is 1 to {LONGEST_NAME} printable characters"
            raise PluginError(f"it recorded a series named {name!r}: {rule}")
        if not isinstance(value, Real | np.bool_):
            raise PluginError(
                f"it recorded {type(value).__name__} in the series {name!r}, not one number"
            )
        if name not in self._series:
            if len(self._series) == MOST_SERIES:
                raise PluginError(
                    f"it recorded the series {name!r}, past the limit of {MOST_SERIES} in a run"
                )
            self._series[name] = _Thinned()
        # The mean of no individuals is a gap in the series, and no reason to lose the run.
        if math.isfinite(value):
            self._series[name].add((evaluations, float(value)))

    def points(self) -> dict[str, tuple[tuple[int, float], ...]]:
        return {
            name: (*series.kept, *series.last)
            for name, series in self._series.items()
            if series.kept
        }


class _Thinned:
    def __init__(self) -> None:
        self.kept: list[tuple[int, float]] = []
        self.last: list[tuple[int, float]] = []
        self._count, self._stride = 0, 1

    def add(self, point: tuple[int, float]) -> None:
        self.last = [point]
        if self._count % self._stride == 0:
            self.kept.append(self.last.pop())
            if len(self.kept) == MOST_POINTS:
                self.last = [point]
                self.kept, self._stride = self.kept[::2], 2 * self._stride
        self._count += 1
