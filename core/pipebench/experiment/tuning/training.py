"""Trials of an algorithm's settings on training seeds, which no user's master seed gives."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random
from statistics import fmean
from typing import TypeAlias

from pipebench.errors import InputError
from pipebench.experiment.asking.plan import Experiment, Planner
from pipebench.experiment.run import Run
from pipebench.model.criterion import Criterion
from pipebench.model.instance import Instance
from pipebench.search.result import Result

Complete: TypeAlias = Callable[[Sequence[Run]], list[Run]]
"""Carries out planned runs, and returns them in the same order."""
_SETBACK = 1e6  # more than the logarithm of any fitness
_TIE_BREAK = 1e-6


@dataclass(frozen=True)
class Trial:
    """One setting and its runs on the training seeds. Trial 1 is the SPEC as it was given.

    A trial that lost its race has fewer runs than the others. `shares` are the runs' hypervolumes,
    where it is judged `by` those.
    """

    number: int
    spec: str
    runs: Sequence[Run]
    by: Criterion = Criterion.FITNESS
    shares: Sequence[float] = ()

    @property
    def failed(self) -> int:
        return sum(run.result is None for run in self.runs)

    @property
    def feasible(self) -> int:
        return sum(run.result.best.score.feasible for run in self.runs if run.result)

    @property
    def fitness(self) -> float | None:
        """The geometric mean, in which a gain of 1 % weighs the same on every instance."""
        return _geometric_mean([run.result.best.score.fitness for run in self.runs if run.result])

    @property
    def figure(self) -> float | None:
        """What it is judged by. Only the fitness counts infeasible runs, which may pump nothing."""
        if self.by is Criterion.FITNESS:
            return self.fitness
        if self.by is Criterion.HYPERVOLUME:
            return fmean(self.shares) if self.shares else None
        scores = (run.result.best.score for run in self.runs if run.result)
        return _geometric_mean([getattr(score, self.by) for score in scores if score.feasible])

    @property
    def loss(self) -> float:
        """Fewest failed runs first, then most feasible ones, the best figure, and the fitness."""
        setbacks = self.failed * len(self.runs) + len(self.runs) - self.feasible
        figure = self.figure or 0
        loss = -figure if self.by is Criterion.HYPERVOLUME else math.log1p(figure)
        if self.by is not Criterion.FITNESS:
            loss += _TIE_BREAK * math.log1p(self.fitness or 0)
        return setbacks * _SETBACK + loss

    @property
    def order(self) -> tuple[int, float]:
        """Sorts trials, best first: those that went furthest in their race, by their loss."""
        return -len(self.runs), self.loss


def _geometric_mean(figures: Sequence[Fraction]) -> float | None:
    logarithms = [math.log1p(max(0.0, float(figure))) for figure in figures]
    return math.expm1(fmean(logarithms)) if logarithms else None


class Training:
    """The instances, runs and budget of an experiment, on the training seeds.

    `share_on` gives the measure of hypervolumes on an instance.
    """

    def __init__(
        self,
        planner: Planner,
        experiment: Experiment,
        share_on: Callable[[Instance], Callable[[Result], float]],
    ) -> None:
        self.planner, self.seed = planner, experiment.seed
        self.instances = planner.instances(experiment)
        self.size = len(self.instances) * experiment.runs
        mixed = Random(0).sample(self.instances, len(self.instances))  # sets often go by size
        self._experiment = replace(experiment, instances=mixed, seed=-1 - experiment.seed)
        planner.plan(self._experiment)
        by_hypervolume = experiment.by is Criterion.HYPERVOLUME
        self._share = {each.digest: share_on(each) for each in self.instances if by_hypervolume}

    def plan(self, spec: str) -> list[Run]:
        """A setting's runs, by number and then instance; none if its plugin refuses the values."""
        try:
            planned = self.planner.plan(replace(self._experiment, algorithms=[spec]))
        except InputError:
            return []
        return sorted(planned, key=lambda run: run.number)

    def trial(self, number: int, runs: Sequence[Run]) -> Trial:
        """The trial of these finished runs."""
        shares = [
            self._share[run.instance.digest](run.result)
            for run in runs
            if run.result and self._share
        ]
        return Trial(number, runs[0].algorithm, runs, self._experiment.by, shares)
