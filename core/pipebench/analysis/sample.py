"""The runs of one algorithm on one instance."""

import statistics
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain

import numpy as np

from pipebench.analysis.anytime import Axis, Traces, spent
from pipebench.analysis.fronts import archive_of, front_of
from pipebench.analysis.order import Figure, Interval, Spread, sort_key
from pipebench.experiment.run import Run, Source
from pipebench.model.criterion import Criterion
from pipebench.model.instance import Instance
from pipebench.model.known import Solution
from pipebench.model.orders import Orders
from pipebench.model.schedule import Schedule
from pipebench.search.archive import DEFAULT_OBJECTIVES
from pipebench.search.result import Result, pareto_front


@dataclass(frozen=True, eq=False)
class Sample:
    """The runs of one algorithm on one instance, best first and failed last.

    `label` is the one given or else the SPEC, with whatever sets it apart from others of that name.
    """

    label: str
    runs: tuple[Run, ...]

    @classmethod
    def of(cls, label: str, runs: Iterable[Run]) -> "Sample":
        def order(run: Run) -> tuple[object, ...]:
            stops = run.result and run.result.best.score.stops
            return sort_key(run), stops, run.master_seed, run.number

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

    def spread(self, figure: Criterion) -> Spread:
        """A figure of each feasible run's best schedule."""
        figures = [Fraction(getattr(best.score, figure)) for best in self.feasible]
        return Spread(sorted(figures, key=lambda each: (float(each), each)), len(self.runs))

    @cached_property
    def median(self) -> Figure | None:
        """The median fitness of all the runs; None unless more than half of them are feasible."""
        return self.spread(Criterion.FITNESS).median

    @cached_property
    def interval(self) -> Interval | None:
        """A confidence interval of the median fitness."""
        return self.spread(Criterion.FITNESS).interval

    @property
    def seconds(self) -> float | None:
        """The median time of a run, with its passes. Shipped runs have none."""
        return _median(spent(run.result)[1] for run in self.runs if run.result and run.timed)

    @property
    def cpu_seconds(self) -> float | None:
        return _median(each.cpu_seconds for each in self.results if each.cpu_seconds is not None)

    @cached_property
    def sources(self) -> set[Source]:
        return {run.source for run in self.runs}

    @cached_property
    def reverses(self) -> bool:
        """Whether the best schedule of any run, feasible or not, turns a pipe round."""
        instance = self.runs[0].instance
        return not all(keeps_directions(instance, each.best.schedule) for each in self.results)

    @property
    def evaluations(self) -> float | None:
        """The median of the algorithm's own evaluations; None if it counts none."""
        return _median(each.evaluations for each in self.results if each.evaluations is not None)

    @property
    def pass_evaluations(self) -> float | None:
        return _median(result.pass_evaluations for result in self.results)

    @property
    def extra_evaluations(self) -> float | None:
        return _median(result.extra_evaluations for result in self.results)

    @property
    def multi_objective(self) -> bool:
        """Whether a run returned a front, or came upon one."""
        return any(each.front is not None or len(archive_of(each)) > 1 for each in self.results)

    @property
    def objectives(self) -> tuple[str, ...]:
        declared = (result.objectives for result in self.results if result.archive is not None)
        return next(declared, DEFAULT_OBJECTIVES)

    @cached_property
    def front(self) -> tuple[Solution, ...]:
        """The undominated points of all the runs' fronts together."""
        return pareto_front(chain(*map(front_of, self.results)))

    @cached_property
    def archive(self) -> tuple[Solution, ...]:
        """The points of all the runs' archives together that none dominates in `objectives`."""
        return pareto_front(chain(*map(archive_of, self.results)), self.objectives)

    @cached_property
    def traces(self) -> Traces:
        """A declared run says what it spent in all, but not when it found what."""
        axes: list[Axis] = []
        counted = all(result.evaluations is not None for result in self.results)
        if counted and "declared" not in self.sources:
            axes.append("evaluations")
        if self.sources == {"measured"}:
            axes.append("seconds")
        return Traces(self.results, len(self.runs), axes)


def keeps_directions(instance: Instance, schedule: Schedule | Orders) -> bool:
    """Whether every lot or order goes the way that its pipe runs when no algorithm chooses."""
    if isinstance(schedule, Orders):
        backward = {pipe.name for pipe in instance.pipes if pipe.heading < 0}
        return all(order.backward == (order.pipe in backward) for order in schedule)
    headings = np.array([[pipe.heading] for pipe in instance.pipes], np.int8)
    return bool((schedule.to_array() * headings).min() >= 0)


def _median(values: Iterable[float]) -> float | None:
    return statistics.median(listed) if (listed := list(values)) else None
