"""How good a run was at each moment: the effort to reach a target, convergence and the ECDF."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pipebench.search.problem import Improvement
from pipebench.search.search import Result

Axis: TypeAlias = Literal["evaluations", "seconds"]

GAPS = (1.0, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.0)
_GRID_POINTS = 120
_SHORTEST_SECONDS = 1e-3


class Target(NamedTuple):
    """A feasible schedule of at most this fitness, which is `gap` above the best. With None, any feasible one."""

    gap: float | None
    fitness: float | None


FEASIBLE = Target(None, None)


class Effort(NamedTuple):
    """How many runs reached a target, and the expected effort to reach it with restarts: all that the runs spent
    before they reached it or ended, over the number that reached it.
    """

    reached: int
    evaluations: float | None
    seconds: float | None


class Convergence(NamedTuple):
    """The quartiles over runs of the best feasible fitness at each effort; infinite while there is none."""

    effort: NDArray[np.float64]
    low: NDArray[np.float64]
    median: NDArray[np.float64]
    high: NDArray[np.float64]


class Ecdf(NamedTuple):
    """The share of all pairs of a run and a target that is reached at each effort."""

    effort: NDArray[np.float64]
    share: NDArray[np.float64]


def targets_above(best: float) -> tuple[Target, ...]:
    """From the easiest to the hardest."""
    return FEASIBLE, *(Target(gap, best * (1 + gap)) for gap in GAPS)


def spent(result: Result, axis: Axis) -> float:
    """A run's whole effort, with that of its passes."""
    if axis == "seconds":
        return result.seconds + result.pass_seconds
    return (result.evaluations or 0) + result.pass_evaluations


def first_to_reach(result: Result, target: Target) -> Improvement | None:
    limit, trace = math.inf if target.fitness is None else target.fitness, result.improvements
    index = bisect_left(trace, True, key=lambda step: step.feasible and step.fitness <= limit)
    return trace[index] if index < len(trace) else None


def expected_effort(results: Sequence[Result], hits: Sequence[Improvement | None]) -> Effort:
    def mean(axis: Axis) -> float:
        pairs = zip(results, hits, strict=True)
        return math.fsum(getattr(hit, axis) if hit else spent(result, axis) for result, hit in pairs) / reached

    if not (reached := sum(hit is not None for hit in hits)):
        return Effort(0, None, None)
    counted = all(result.evaluations is not None for result in results)
    return Effort(reached, mean("evaluations") if counted else None, mean("seconds"))


def effort_grid(results: Iterable[Result], axis: Axis) -> NDArray[np.float64]:
    """Efforts in equal ratios, from the first feasible schedule of any run to the end of the longest."""
    first, last = math.inf, 1.0 if axis == "evaluations" else _SHORTEST_SECONDS
    least = last
    for result in results:
        last = max(last, spent(result, axis), *(getattr(step, axis) for step in result.improvements[-1:]))
        if hit := first_to_reach(result, FEASIBLE):
            first = min(first, getattr(hit, axis))
    return np.geomspace(min(max(first, least), last / 10), last, _GRID_POINTS)


def convergence(results: Sequence[Result], runs: int, axis: Axis, grid: NDArray[np.float64]) -> Convergence:
    """`runs` counts the failed ones too, which never have a feasible schedule."""
    fitness = np.full((runs, len(grid)), np.inf)
    for row, result in zip(fitness, results, strict=False):
        steps = [step for step in result.improvements if step.feasible]
        known = np.searchsorted(list(map(attrgetter(axis), steps)), grid, side="right")
        row[:] = np.array([np.inf, *(step.fitness for step in steps)])[known]
    fitness.sort(axis=0)
    quarter, middle = (runs - 1) // 4, (runs - 1) // 2
    return Convergence(grid, fitness[quarter], (fitness[middle] + fitness[-1 - middle]) / 2, fitness[-1 - quarter])


def ecdf(hits: Iterable[Improvement | None], attempts: int, axis: Axis, grid: NDArray[np.float64]) -> Ecdf:
    efforts = sorted(getattr(hit, axis) for hit in hits if hit)
    return Ecdf(grid, np.array([bisect_right(efforts, effort) for effort in grid.tolist()]) / attempts)
