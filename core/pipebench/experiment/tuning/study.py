"""Searching an algorithm's parameters with Optuna's tree-structured Parzen estimator, and races."""

import math
import warnings
from collections.abc import Iterator, Mapping
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from pipebench.errors import InputError
from pipebench.experiment.run import Run
from pipebench.experiment.tuning.space import Dimension, chosen_spec
from pipebench.experiment.tuning.training import Complete, Training, Trial
from pipebench.plugin_system.parameters import Value
from pipebench.plugin_system.spec import split_label, with_label

if TYPE_CHECKING:
    import optuna

_BATCH = 4  # trials at once: fixed, so that the outcome does not depend on the number of workers
_STAGES = 3  # of a race, each with twice the runs of the one before
_SURVIVORS = 8  # one trial in so many goes on to the next stage
_GOOD_TRIALS = 0.25  # the share whose values say which parameters matter


class Tuner:
    """Tunes one SPEC. In a `race`, only the best trials so far get all their runs."""

    def __init__(self, training: Training, spec: str, trials: int, race: bool = True) -> None:
        if find_spec("optuna") is None:
            raise InputError("tuning needs Optuna: pip install 'pipebench[tune]'")
        if trials < 2:
            raise InputError(f"trials must be at least 2, not {trials}")
        self._training, self._trials = training, trials
        self._registry = training.planner.registry
        self._label, self._spec = split_label(spec)
        self._open: list[Dimension] = []
        chosen_spec(self._registry, self._spec, self._note)
        if not self._open:
            raise InputError(
                f"{self._spec!r} leaves nothing to tune: no open parameter has a range or choices"
            )
        halvings = range(_STAGES if race else 1)
        sizes = sorted({math.ceil(training.size / 2**halved) for halved in halvings})
        self._losses: dict[int, dict[int, float]] = {size: {} for size in sizes}
        self._asked: dict[int, optuna.Trial] = {}

    def trials(self, complete: Complete) -> Iterator[Trial]:
        """Each trial as it ends. One whose values its plugin refuses is passed over."""
        from optuna.trial import TrialState

        study = self._study()
        for first in range(1, self._trials + 1, _BATCH):
            numbers = range(first, min(first + _BATCH, self._trials + 1))
            self._asked |= {number: study.ask() for number in numbers}
            specs = {number: self._suggested(self._asked[number]) for number in numbers}
            if first == 1:
                specs[1] = self._spec
            raced = self._race(specs, complete)
            for number in numbers:
                asked, trial = self._asked[number], raced.get(number)
                if trial is None:
                    study.tell(asked, state=TrialState.PRUNED)
                    continue
                if len(trial.runs) == self._training.size:
                    study.tell(asked, trial.loss)
                else:
                    asked.report(trial.loss, step=len(trial.runs))
                    study.tell(asked, state=TrialState.PRUNED)
                yield trial

    def importance(self) -> dict[str, float]:
        """Each parameter's share in what sets good trials apart, by PED-ANOVA, largest first.

        It rests on the first stage of the race, which every trial ran.
        """
        import optuna

        study = optuna.create_study()
        for number, loss in self._losses[min(self._losses)].items():
            asked = self._asked[number]
            values: dict[str, Any] = {"params": asked.params, "distributions": asked.distributions}
            study.add_trial(optuna.trial.create_trial(value=loss, **values))
        if len({trial.value for trial in study.trials}) < 2:
            return {}
        with warnings.catch_warnings(action="ignore"):
            evaluator = optuna.importance.PedAnovaImportanceEvaluator(target_quantile=_GOOD_TRIALS)
            return optuna.importance.get_param_importances(study, evaluator=evaluator)

    def finalists(self, best: Trial) -> list[str]:
        """The SPEC as it was given and, unless that is the best, the best one."""
        given = with_label(self._label, self._spec)
        tuned = with_label(self._label and f"{self._label}-tuned", best.spec)
        return [given] if best.spec == self._spec else [given, tuned]

    def _race(self, specs: Mapping[int, str], complete: Complete) -> dict[int, Trial]:
        """After each stage, a trial goes on if it is among the best that have reached it."""
        plans = {number: self._training.plan(spec) for number, spec in specs.items()}
        runs: dict[int, list[Run]] = {number: [] for number in plans if plans[number]}
        racing = list(runs)
        for size, losses in self._losses.items():
            more = [(n, run) for n in racing for run in plans[n][len(runs[n]) : size]]
            done = complete([run for _, run in more]) if more else []
            for (number, _), run in zip(more, done, strict=True):
                runs[number].append(run)
            losses |= {n: self._training.trial(n, runs[n]).loss for n in racing}
            cut = sorted(losses.values())[(len(losses) - 1) // _SURVIVORS]
            racing = [number for number in racing if number == 1 or losses[number] <= cut]
        return {number: self._training.trial(number, each) for number, each in runs.items()}

    def _note(self, dimension: Dimension) -> Value:
        self._open.append(dimension)
        return dimension.default

    def _study(self) -> "optuna.Study":
        import optuna

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        seed = self._training.seed % 2**32
        with warnings.catch_warnings(action="ignore"):  # some releases call the liar experimental
            sampler = optuna.samplers.TPESampler(seed=seed, constant_liar=True)
        study = optuna.create_study(sampler=sampler)
        study.enqueue_trial(
            {each.name: each.default for each in self._open if each.holds(each.default)}
        )
        return study

    def _suggested(self, trial: "optuna.Trial") -> str:
        return chosen_spec(self._registry, self._spec, partial(_suggest, trial))


def _suggest(trial: "optuna.Trial", dimension: Dimension) -> Any:
    name, low, high = dimension.name, dimension.low, dimension.high
    if dimension.choices:
        return trial.suggest_categorical(name, dimension.choices)
    log = low > 0 and high >= 10 * low
    if dimension.whole:
        return trial.suggest_int(name, math.ceil(low), math.floor(high), log=log)
    value = trial.suggest_float(name, low, high, log=log)
    digits = 2 - math.floor(math.log10(value if log else high - low))  # for a SPEC that is short
    return min(max(round(value, digits), low), high)
