"""Carrying out experiments, for the command line and for Python alike."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TypeAlias

from pipebench.errors import InputError
from pipebench.experiment.asking.plan import BUILT_IN, Experiment, Planner
from pipebench.experiment.executing.attempt import show_traceback
from pipebench.experiment.executing.execution import RunCounts, Workers, complete
from pipebench.experiment.executing.watchdog import watching_imports
from pipebench.experiment.run import Run, Runs
from pipebench.experiment.storing import shipped
from pipebench.experiment.storing.store import Store, named_as
from pipebench.experiment.tuning.ablation import differences_between, steps_between
from pipebench.experiment.tuning.training import Training
from pipebench.plugin_system.registry import load_plugins
from pipebench.plugin_system.spec import split_label, with_label

Show: TypeAlias = Callable[[int, int, str], None]
"""Takes how many things are done, of how many, and a remark."""


def _unseen(_: str) -> AbstractContextManager[Show]:
    return nullcontext(lambda *_: None)


@dataclass(frozen=True)
class Session:
    """Workers and a result folder. Without a `folder` nothing is stored.

    `progress` opens a bar of some title, and `tell` takes a line for the user.
    """

    planner: Planner
    workers: Workers
    folder: Path | None
    fresh: bool = False
    progress: Callable[[str], AbstractContextManager[Show]] = _unseen
    tell: Callable[[str], None] = lambda _: None

    def run(self, experiment: Experiment, planned: Sequence[Run]) -> Runs:
        """Finish the runs that `plan` gave. Those of a mere baseline may be shipped ones."""
        own = {split_label(spec) for spec in experiment.algorithms}
        borrowed = self._shipped([run for run in planned if (run.label, run.algorithm) not in own])
        with self._counting() as observe:
            rest = [run for run in planned if run.key not in borrowed]
            finished = self._complete(rest, self.folder, observe)
        done = borrowed | {run.key: ended for run, ended in zip(rest, finished, strict=True)}
        runs = Runs(named_as(run, done[run.key]) for run in planned)
        runs.by, runs.negligible = experiment.by, experiment.negligible
        runs.baseline = experiment.baseline
        return runs

    def ablate(self, experiment: Experiment) -> Runs:
        """Run the path from the one baseline to the one algorithm."""
        (old,), (new,) = experiment.baselines, experiment.algorithms
        differences = differences_between(self.planner.registry, old, new)
        with self.progress("Changes put in order") as show:
            steps = steps_between(
                differences, training_for(self.planner, experiment), self.train, show
            )
        path = replace(experiment, algorithms=[old, *steps, new])
        return self.run(path, self.planner.plan(path))

    def train(self, planned: Sequence[Run]) -> list[Run]:
        """Finish runs on training seeds. They are stored apart from those that verdicts use."""
        return self._complete(planned, self.folder and self.folder / "trials")

    def _complete(
        self,
        planned: Sequence[Run],
        folder: Path | None,
        observe: Callable[[RunCounts], None] = lambda _: None,
    ) -> list[Run]:
        sources = self.planner.sources
        return complete(planned, sources, self.workers, folder, fresh=self.fresh, observe=observe)

    @contextmanager
    def _counting(self) -> Iterator[Callable[[RunCounts], None]]:
        """Show progress, and say how many runs were stored already."""
        told = 0
        with self.progress("Runs") as show:

            def observe(counts: RunCounts) -> None:
                nonlocal told
                if counts.recalled > told:
                    told = counts.recalled
                    self.tell(
                        f"{told:,} of {counts.total:,} runs are already stored in {self.folder}, "
                        "and are skipped; --fresh does them again"
                    )
                show(
                    counts.done, counts.total, f"{counts.failed:,} failed" if counts.failed else ""
                )

            yield observe

    def _shipped(self, planned: Sequence[Run]) -> dict[str, Run]:
        """The shipped runs that hold here and that the folder lacks, by key. They go into it."""
        if self.fresh or not planned:
            return {}
        found = {run.key: run for run in shipped.shipped_runs(planned)}
        with Store(self.folder) if self.folder else nullcontext() as store:
            stored = {run.key for run in store.recall(planned)} if store else set()
            wanted = [run for run in planned if run.key not in stored]
            stale = self._not_reproduced([run for run in wanted if run.key in found], found)
            usable = (
                found[run.key] for run in wanted if run.key in found and run.resolved not in stale
            )
            borrowed = {run.key: replace(run, finished=datetime.now(UTC)) for run in usable}
            if store:
                store.add(borrowed.values())
        if missing := len(wanted) - len(borrowed):
            self.tell(
                f"{missing:,} of the baselines' {len(planned):,} runs did not come with pipebench "
                "for this instance, budget, seed and code, and are done now"
            )
        return borrowed

    def _not_reproduced(self, planned: Sequence[Run], found: dict[str, Run]) -> set[str]:
        """Where libraries have other versions, do one run of each SPEC; those that now differ."""
        doubtful = {
            run.resolved: run
            for run in reversed(planned)
            if not found[run.key].versions.items() <= run.versions.items()
        }
        repeated = self._complete(list(doubtful.values()), None) if doubtful else []
        return {run.resolved for run in repeated if not same_outcome(run, found[run.key])}


def open_planner(
    experiment: Experiment, debug: bool, stall_seconds: float | None, warn: Callable[[str], None]
) -> Planner:
    """Load an experiment's plugins, and `warn` of each that is broken."""
    with nullcontext() if debug else watching_imports(stall_seconds):
        planner = Planner(load_plugins(experiment.plugins))
    for warning in planner.registry.warnings:
        warn(warning)
    for error in planner.registry.errors if debug else ():
        show_traceback(error)
    return planner


def plan(planner: Planner, experiment: Experiment, ablate: bool = False) -> list[Run]:
    """The runs of the algorithms, and of the baselines that are not among them."""
    if ablate:
        if len(experiment.algorithms) != 1 or [experiment.baseline] != list(experiment.baselines):
            raise InputError("an ablation goes from one --baseline SPEC to one --algo SPEC")
        differences_between(planner.registry, *experiment.baselines, *experiment.algorithms)
    labelled = list(map(split_label, experiment.algorithms))
    named = {name for label, spec in labelled for name in (label, spec, with_label(label, spec))}
    built_in = []
    if BUILT_IN in experiment.baselines:
        built_in = shipped.shipped_specs(planner.instances(experiment))
    baselines = chain(*(built_in if each == BUILT_IN else [each] for each in experiment.baselines))
    specs = [*experiment.algorithms, *(spec for spec in baselines if spec not in named)]
    return planner.plan(replace(experiment, algorithms=specs))


def training_for(planner: Planner, experiment: Experiment) -> Training:
    from pipebench.analysis.reference import share_on_known_front

    return Training(planner, experiment, partial(share_on_known_front, plugins=experiment.plugins))


def same_outcome(one: Run, other: Run) -> bool:
    """Whether two runs found the same schedules with the same evaluations, or both failed."""
    if not one.result or not other.result:
        return one.result is other.result
    fields = ("best", "front", "archive", "evaluations", "pass_evaluations", "extra_evaluations")
    return all(getattr(one.result, name) == getattr(other.result, name) for name in fields)
