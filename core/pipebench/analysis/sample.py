"""The runs of one algorithm on one instance."""

import statistics
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from pipebench.analysis.anytime import Traces, spent
from pipebench.analysis.fronts import front_of
from pipebench.analysis.pairs import LEVEL
from pipebench.analysis.statistics import median_bounds
from pipebench.experiment.run import Run
from pipebench.model.known import Solution
from pipebench.search.result import Result, pareto_front


class Interval(NamedTuple):
    """It holds the true median with a chance of at least `coverage`. An end that is not feasible is None."""

    low: Fraction | None
    high: Fraction | None
    coverage: float


def standing_of(run: Run) -> tuple[int, float, Fraction]:
    """Feasible runs, then infeasible ones, each by fitness, then failed ones. The float only makes sorting quick."""
    if run.result is None:
        return 2, 0.0, Fraction()
    score = run.result.best.score
    return int(not score.feasible), float(score.fitness), score.fitness


@dataclass(frozen=True, eq=False)
class Sample:
    """`runs` are in order, best first and failed last. `label` is the SPEC, with whatever sets these runs apart
    from others of that SPEC.
    """

    label: str
    runs: tuple[Run, ...]

    @classmethod
    def of(cls, label: str, runs: Iterable[Run]) -> "Sample":
        def order(run: Run) -> tuple[object, ...]:
            return standing_of(run), run.result and run.result.best.score.stops, run.master_seed, run.number

        return cls(label, tuple(sorted(runs, key=order)))

    @cached_property
    def results(self) -> tuple[Result, ...]:
        return tuple(run.result for run in self.runs if run.result)

    @cached_property
    def feasible(self) -> tuple[Solution, ...]:
        """The best schedule of each feasible run."""
        return tuple(result.best for result in self.results if result.best.score.feasible)

    @property
    def failed(self) -> tuple[Run, ...]:
        return self.runs[len(self.results) :]

    @property
    def best(self) -> Solution | None:
        """The best schedule, feasible or not; None if every run failed."""
        return self.results[0].best if self.results else None

    @property
    def median(self) -> Fraction | None:
        """The median fitness of all the runs; None unless more than half of them are feasible."""
        low, high = self._fitness((len(self.runs) - 1) // 2), self._fitness(len(self.runs) // 2)
        return None if low is None or high is None else (low + high) / 2

    @property
    def interval(self) -> Interval | None:
        """A confidence interval of the median, from order statistics. One run gives none."""
        if len(self.runs) < 2:
            return None
        dropped, coverage = median_bounds(len(self.runs), 1 - LEVEL)
        return Interval(self._fitness(dropped), self._fitness(len(self.runs) - 1 - dropped), coverage)

    @property
    def seconds(self) -> float | None:
        """The median time of a run, with its passes."""
        return _median(spent(result)[1] for result in self.results)

    @property
    def evaluations(self) -> float | None:
        """The median of the algorithm's own evaluations; None if it counts none."""
        return _median(result.evaluations for result in self.results if result.evaluations is not None)

    @property
    def pass_evaluations(self) -> float | None:
        return _median(result.pass_evaluations for result in self.results)

    @property
    def multi_objective(self) -> bool:
        return any(result.front is not None for result in self.results)

    @cached_property
    def front(self) -> tuple[Solution, ...]:
        """The undominated points of all the runs together."""
        by_interfaces = defaultdict(list)
        for point in chain.from_iterable(map(front_of, self.results)):
            by_interfaces[point.score.interfaces].append(point)
        return pareto_front(min(each, key=lambda point: point.score.volume) for each in by_interfaces.values())

    @cached_property
    def traces(self) -> Traces:
        return Traces(self.results, len(self.runs))

    def _fitness(self, index: int) -> Fraction | None:
        return self.feasible[index].score.fitness if index < len(self.feasible) else None


def _median(values: Iterable[float]) -> float | None:
    return statistics.median(listed) if (listed := list(values)) else None
