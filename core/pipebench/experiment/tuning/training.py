"""Trying settings of an algorithm on training seeds, which no user's master seed gives."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random
from typing import TypeAlias

from pipebench.errors import InputError
from pipebench.experiment.asking.plan import Experiment, Planner
from pipebench.experiment.run import Run
from pipebench.experiment.tuning.trial import Trial
from pipebench.model.criterion import Criterion
from pipebench.model.instance import Instance
from pipebench.search.result import Result

Complete: TypeAlias = Callable[[Sequence[Run]], list[Run]]
"""Carries out planned runs, and returns them in the same order."""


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
