"""How good runs were at each moment: the effort to reach a target, convergence and the ECDF."""

from collections.abc import Collection, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pipebench.search.result import Result

Axis: TypeAlias = Literal["evaluations", "seconds"]
Floats: TypeAlias = NDArray[np.float64]

GAPS = (1.0, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.0)
_GRID_POINTS = 120
_COLUMN: dict[Axis, int] = {"evaluations": 0, "seconds": 1}
_LEAST_EFFORT: dict[Axis, float] = {"evaluations": 1.0, "seconds": 1e-3}


class Target(NamedTuple):
    """A fitness to reach with a feasible schedule, `gap` above the best. None is any fitness."""

    gap: float | None
    fitness: float | None


FEASIBLE = Target(None, None)


class Effort(NamedTuple):
    """How many runs reached a target, and the expected effort to reach it with restarts.

    That is all that the runs spent until they reached it or ended, over the number that reached it.
    """

    reached: int
    evaluations: float | None
    seconds: float | None


class Convergence(NamedTuple):
    """The quartiles over runs of a figure at each effort; infinite while none is feasible."""

    effort: Floats
    low: Floats
    median: Floats
    high: Floats


class Ecdf(NamedTuple):
    """The share of all pairs of a run and a target that is reached at each effort."""

    effort: Floats
    share: Floats


class Traces:
    """The feasible improvements of several runs.

    `runs` counts the failed runs too, and `axes` are those along which the effort was measured.
    """

    def __init__(self, results: Sequence[Result], runs: int, axes: Collection[Axis]) -> None:
        steps = [np.asarray(result.improvements, np.float64).reshape(-1, 4) for result in results]
        joined = np.concatenate([np.empty((0, 4)), *steps])
        feasible = joined[:, 3] > 0
        self._runs = runs
        self._axes = axes
        self._owners = np.repeat(np.arange(len(steps), dtype=np.int32), list(map(len, steps)))[
            feasible
        ]
        self._efforts, self._fitness = joined[feasible, :2], joined[feasible, 2]
        self._spent = np.array([spent(result) for result in results], np.float64).reshape(-1, 2)

    def measured_in(self, axis: Axis) -> bool:
        return axis in self._axes

    def effort(self, target: Target) -> Effort:
        owners, efforts = self._hits(target)
        if not len(owners):
            return Effort(0, None, None)
        spending = self._spent.copy()
        spending[owners] = efforts
        means = zip(_COLUMN, (spending.sum(axis=0) / len(owners)).tolist(), strict=True)
        return Effort(len(owners), *(mean if axis in self._axes else None for axis, mean in means))

    def span(self, axis: Axis) -> tuple[float, float]:
        """From the first feasible schedule of any run to the end of the longest."""
        efforts, ends = self._efforts[:, _COLUMN[axis]], self._spent[:, _COLUMN[axis]]
        return efforts.min(initial=np.inf), max(efforts.max(initial=0), ends.max(initial=0))

    def convergence(self, axis: Axis, grid: Floats) -> Convergence:
        fitness = np.full((self._runs, len(grid)), np.inf)
        columns = np.searchsorted(grid, self._efforts[:, _COLUMN[axis]])
        np.minimum.at(fitness, (self._owners, columns), self._fitness)
        return quartiles(grid, np.minimum.accumulate(fitness, axis=1))

    def share_reached(self, targets: Sequence[Target], axis: Axis, grid: Floats) -> Floats:
        hits = [self._hits(target)[1][:, _COLUMN[axis]] for target in targets]
        efforts = np.sort(np.concatenate(hits))
        return np.searchsorted(efforts, grid, side="right") / float(self._runs * len(targets))

    def _hits(self, target: Target) -> tuple[NDArray[np.int32], Floats]:
        """The runs that reached the target, and the evaluations and seconds that each took."""
        limit = np.inf if target.fitness is None else target.fitness
        rows = np.flatnonzero(self._fitness <= limit)
        owners, firsts = np.unique(self._owners[rows], return_index=True)
        return owners, self._efforts[rows[firsts]]


def quartiles(effort: Floats, values: Floats) -> Convergence:
    """The quartiles of each column, where a row is a run. NaN is left out."""
    ordered, runs = np.sort(values, axis=0), np.maximum(1, (~np.isnan(values)).sum(axis=0))
    places = (runs - 1) // 4, (runs - 1) // 2, runs // 2, runs - 1 - (runs - 1) // 4
    low, below, above, high = (ordered[place, np.arange(len(effort))] for place in places)
    return Convergence(effort, low, (below + above) / 2, high)


def series_curve(results: Sequence[Result], name: str) -> Convergence | None:
    """The quartiles over runs of a recorded series, each value held until the next."""
    recorded = [np.array(each.series[name], float) for each in results if each.series.get(name)]
    if not recorded:
        return None
    first, last = min(each[0, 0] for each in recorded), max(each[-1, 0] for each in recorded)
    grid = np.linspace(first, last, _GRID_POINTS)
    values = [
        np.r_[np.nan, each[:, 1]][np.searchsorted(each[:, 0], grid, side="right")]
        for each in recorded
    ]
    return quartiles(grid, np.array(values))


def targets_above(best: float) -> tuple[Target, ...]:
    """The targets for an instance with this best fitness, easiest first."""
    return FEASIBLE, *(Target(gap, best + abs(best) * gap) for gap in GAPS)


def spent(result: Result) -> tuple[int, float]:
    """A run's evaluations and seconds, with those of its passes."""
    return (result.evaluations or 0) + result.pass_evaluations, result.seconds + result.pass_seconds


def effort_grid(traces: Sequence[Traces], axis: Axis) -> Floats:
    """Log-spaced efforts that span all the traces, and at least a factor of ten."""
    least, spans = _LEAST_EFFORT[axis], [each.span(axis) for each in traces]
    last = max([10 * least, *(end for _, end in spans)])
    first = min([last / 10, *(start for start, _ in spans)])
    return np.geomspace(max(first, least), last, _GRID_POINTS)
