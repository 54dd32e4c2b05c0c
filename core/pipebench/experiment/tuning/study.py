"""Searching an algorithm's parameters with Optuna's tree-structured Parzen estimator."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from importlib.util import find_spec
from statistics import fmean
from typing import TYPE_CHECKING, Any

from pipebench.errors import InputError
from pipebench.experiment.asking.plan import Experiment, Planner
from pipebench.experiment.run import Run
from pipebench.experiment.tuning.space import Dimension, chosen_spec
from pipebench.model.criterion import Criterion
from pipebench.model.instance import Instance
from pipebench.plugin_system.parameters import Value
from pipebench.plugin_system.spec import split_label, with_label
from pipebench.search.result import Result

if TYPE_CHECKING:
    import optuna

_BATCH = 4  # trials at once: fixed, so that the outcome does not depend on the number of workers
_SETBACK = 1e6  # more than the logarithm of any fitness
_TIE_BREAK = 1e-6


@dataclass(frozen=True)
class Trial:
    """One setting and its runs on the training seeds. Trial 1 is the SPEC as it was given.

    `shares` are the runs' hypervolumes, where it is judged `by` those.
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
        """What it is judged by. Pumping nothing has the fewest stops, so only the fitness counts infeasible runs."""
        if self.by is Criterion.FITNESS:
            return self.fitness
        if self.by is Criterion.HYPERVOLUME:
            return fmean(self.shares) if self.shares else None
        scores = (run.result.best.score for run in self.runs if run.result)
        return _geometric_mean([getattr(score, self.by) for score in scores if score.feasible])

    @property
    def loss(self) -> float:
        """Fewest failed runs first, then most feasible ones, then the best figure; the fitness breaks ties."""
        setbacks = self.failed * len(self.runs) + len(self.runs) - self.feasible
        figure = (
            -(self.figure or 0)
            if self.by is Criterion.HYPERVOLUME
            else math.log1p(self.figure or 0)
        )
        tie_break = (
            0 if self.by is Criterion.FITNESS else _TIE_BREAK * math.log1p(self.fitness or 0)
        )
        return setbacks * _SETBACK + figure + tie_break


def _geometric_mean(figures: Sequence[Fraction]) -> float | None:
    return (
        math.expm1(fmean(math.log1p(max(0.0, float(figure))) for figure in figures))
        if figures
        else None
    )


class Tuner:
    """Tunes the one algorithm of an experiment, on seeds that no user's master seed gives.

    `share_on` gives the measure of hypervolumes on an instance.
    """

    def __init__(
        self,
        planner: Planner,
        experiment: Experiment,
        trials: int,
        share_on: Callable[[Instance], Callable[[Result], float]],
    ) -> None:
        if find_spec("optuna") is None:
            raise InputError("tuning needs Optuna: pip install 'pipebench[tune]'")
        if trials < 2:
            raise InputError(f"trials must be at least 2, not {trials}")
        self._planner, self._trials, self._seed = planner, trials, experiment.seed
        instances = planner.instances(experiment)
        self._share = {
            each.digest: share_on(each)
            for each in instances
            if experiment.by is Criterion.HYPERVOLUME
        }
        self._training = replace(experiment, instances=instances, seed=-1 - experiment.seed)
        planner.plan(self._training)
        self._label, self._spec = split_label(*experiment.algorithms)
        self._open: list[Dimension] = []
        chosen_spec(planner.registry, self._spec, self._note)
        if not self._open:
            raise InputError(
                f"{self._spec!r} leaves nothing to tune: no open parameter has a range or choices"
            )

    def trials(self, complete: Callable[[Sequence[Run]], list[Run]]) -> Iterator[Trial]:
        """Each trial as it ends. `complete` performs planned runs."""
        study = self._study()
        for first in range(1, self._trials + 1, _BATCH):
            asked = {
                number: study.ask()
                for number in range(first, min(first + _BATCH, self._trials + 1))
            }
            specs = {number: self._suggested(trial) for number, trial in asked.items()}
            if first == 1:
                specs[1] = self._spec
            done = complete(
                [run for spec in dict.fromkeys(specs.values()) for run in self._plan(spec)]
            )
            for number, suggestion in asked.items():
                runs = [run for run in done if run.algorithm == specs[number]]
                shares = [
                    self._share[run.instance.digest](run.result)
                    for run in runs
                    if run.result and self._share
                ]
                trial = Trial(number, specs[number], runs, self._training.by, shares)
                study.tell(suggestion, trial.loss if trial.runs else math.inf)
                if trial.runs:
                    yield trial

    def finalists(self, best: Trial) -> list[str]:
        """The SPEC as it was given and, unless that is the best, the best one."""
        tuned = (
            [with_label(self._label and f"{self._label}-tuned", best.spec)]
            if best.spec != self._spec
            else []
        )
        return [with_label(self._label, self._spec), *tuned]

    def _note(self, dimension: Dimension) -> Value:
        self._open.append(dimension)
        return dimension.default

    def _study(self) -> "optuna.Study":
        import optuna

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        with warnings.catch_warnings(action="ignore"):  # some releases call the liar experimental
            sampler = optuna.samplers.TPESampler(seed=self._seed % 2**32, constant_liar=True)
        study = optuna.create_study(sampler=sampler)
        study.enqueue_trial(
            {each.name: each.default for each in self._open if each.holds(each.default)}
        )
        return study

    def _suggested(self, trial: "optuna.Trial") -> str:
        return chosen_spec(self._planner.registry, self._spec, partial(_suggest, trial))

    def _plan(self, spec: str) -> list[Run]:
        try:
            return self._planner.plan(replace(self._training, algorithms=[spec]))
        except InputError:  # values that are each in range, but that the plugin refuses together
            return []


def _suggest(trial: "optuna.Trial", dimension: Dimension) -> Any:
    name, low, high = dimension.name, dimension.low, dimension.high
    if dimension.choices:
        return trial.suggest_categorical(name, dimension.choices)
    log = low > 0 and high >= 10 * low
    if dimension.whole:
        return trial.suggest_int(name, math.ceil(low), math.floor(high), log=log)
    value = trial.suggest_float(name, low, high, log=log)
    digits = 2 - math.floor(
        math.log10(value if log else high - low)
    )  # a SPEC that is short enough to read
    return min(max(round(value, digits), low), high)
