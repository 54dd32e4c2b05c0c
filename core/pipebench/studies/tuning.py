"""Tuning an algorithm, and then testing the best setting on seeds that it was not tuned on."""

from dataclasses import dataclass, replace

from pipebench.analysis.comparison import Comparison, compare
from pipebench.analysis.grouping import listed
from pipebench.experiment.asking.plan import Experiment, Planner
from pipebench.experiment.run import Run
from pipebench.experiment.tuning.study import Tuner
from pipebench.experiment.tuning.training import Trial
from pipebench.studies.session import Session, training_for


@dataclass(frozen=True)
class Tuning:
    """What `tune` found.

    Attributes:
        spec: The best SPEC.
        trials: Every trial, best first, each with its `number`, `spec`, `runs` and `figure`.
        importance: Each parameter's share in what sets good trials apart, largest first.
        runs: The test runs of the best SPEC and of the one that was given.
        comparison: Their comparison. It warns if it is on an instance that was tuned on.
    """

    spec: str
    trials: list[Trial]
    importance: dict[str, float]
    runs: list[Run]
    comparison: Comparison


class TuningPlan:
    """A tuning that is ready to run. Making it raises `InputError` for any mistake in it."""

    def __init__(
        self, planner: Planner, train: Experiment, test: Experiment, trials: int, race: bool
    ) -> None:
        judged_on = {run.instance.digest: run.instance.name for run in planner.plan(test)}
        training = training_for(planner, train)
        self._tuner = Tuner(training, train.algorithms[0], trials, race)
        self._test, self._trials = test, trials
        self._seen = [judged_on[i.digest] for i in training.instances if i.digest in judged_on]

    def carry_out(self, session: Session) -> Tuning:
        trials: list[Trial] = []
        with session.progress("Trials") as show:
            show(0, self._trials, "")
            for trial in self._tuner.trials(session.train):
                trials = sorted([*trials, trial], key=lambda each: each.order)
                show(trial.number, self._trials, f"trial {trials[0].number} leads")
        final = replace(self._test, algorithms=self._tuner.finalists(trials[0]))
        runs = session.run(final, session.planner.plan(final))
        comparison = compare(runs, final.plugins)
        if self._seen:
            warning = (
                f"It is judged on {listed(self._seen)}, which it was tuned on, so a gain may not "
                "carry over to other instances. --test-instance names others."
            )
            comparison = replace(comparison, warnings=(warning, *comparison.warnings))
        return Tuning(trials[0].spec, trials, self._tuner.importance(), runs, comparison)
