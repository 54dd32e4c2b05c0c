"""`pipebench run` and `pipebench tune`, and their stored results, from Python."""

import warnings
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipebench.analysis.selection import split_versions
from pipebench.experiment.asking.request import OneOrMore, requested
from pipebench.experiment.executing.execution import open_workers
from pipebench.experiment.run import Run
from pipebench.experiment.storing.store import DEFAULT_FOLDER, read_runs
from pipebench.model.instance import Instance
from pipebench.plugin_system.registry import PluginSources
from pipebench.simulation import tally
from pipebench.studies.session import Session, open_planner, plan

if TYPE_CHECKING:
    from pipebench.studies.tuning import Tuning


_warn_caller = partial(warnings.warn, stacklevel=3)


def run(
    algorithms: OneOrMore[str | type] = (),
    instances: OneOrMore[str | Path | Instance] | None = None,
    *,
    network: Path | str | None = None,
    runs: int | None = None,
    seed: int | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    jobs: int | None = None,
    plugins: PluginSources = (),
    simulator: str | None = None,
    experiment: Path | str | None = None,
    scheduler: str | None = None,
    out: Path | str | None = DEFAULT_FOLDER,
    fresh: bool = False,
    stall_seconds: float | None = None,
    charge_all: bool | None = None,
    by: str | None = None,
    debug: bool = False,
    baseline: OneOrMore[str] | None = None,
    ablate: bool = False,
    negligible: float | None = None,
    model: str | None = None,
) -> list[Run]:
    """Run each algorithm several times on each instance, as `pipebench run` does.

    Example:
        >>> runs = pipebench.run(["ag-transf1", "nsga2"], "P07-2", evaluations=3000, out=None)

    Args:
        algorithms: SPECs, or classes, even those of a notebook's cell.
        instances: Names, patterns, sets, files or `Instance`s. The default is P07-2.
        network: The network of an instance in the thesis's format.
        runs: Runs of each algorithm on each instance; 5 by default.
        seed: The master seed; 0 by default.
        evaluations: The budget of a run; 375,000 by default.
        seconds: A time limit for each run. Alone, it lifts the evaluation budget.
        jobs: Runs at once; one for each core by default.
        plugins: Plugin files, or classes, which a SPEC calls by their names.
        simulator: What scores the schedules.
        experiment: An experiment file, which the other arguments override.
        scheduler: The address of a Dask scheduler, to run on its workers.
        out: Where runs are stored. None stores nothing.
        fresh: Whether to do stored runs again.
        stall_seconds: When a run that makes no evaluation counts as hung.
        charge_all: Whether the budget also pays for passes, and for plugins' own scoring.
        by: The criterion by which `compare` judges these runs.
        debug: Whether to run in this process, with whole tracebacks and no store.
        baseline: Rivals, whose runs may have come with pipebench; `built-in` is all that have.
            Tables test the others against the first.
        ablate: Whether to go from the one baseline to the one algorithm, a change at a time.
            `compare(runs).ablation` then has each change's share of the gain.
        negligible: The lead, in percent, that `compare` counts as none.
        model: `lots` or `volumes`, to switch the instances to that model.

    Returns:
        The runs by instance, then algorithm, then number. One that failed has an `error` in place
        of a `result`, and raises nothing.

    Raises:
        InputError: A name, a value or a file is wrong. Nothing has run by then.
        PluginError: A plugin hangs as it is imported.
    """
    asked = requested(
        experiment,
        algorithms=algorithms,
        instances=instances,
        network=network,
        runs=runs,
        seed=seed,
        evaluations=evaluations,
        seconds=seconds,
        charge_all=charge_all,
        by=by,
        plugins=plugins,
        simulator=simulator,
        baselines=baseline,
        negligible=negligible,
        model=model,
    )
    planner = open_planner(asked, debug, stall_seconds, _warn_caller)
    planned = plan(planner, asked, ablate)
    with open_workers(planner.sources, jobs, scheduler, stall_seconds, debug) as workers:
        session = Session(
            planner, workers, None if out is None or debug else Path(out), fresh or debug
        )
        done = session.ablate(asked) if ablate else session.run(asked, planned)
    if not debug:
        _charge_caller(done)
    return done


def tune(
    algorithm: str | type,
    instances: OneOrMore[str | Path | Instance] | None = None,
    test_instances: OneOrMore[str | Path | Instance] | None = None,
    *,
    trials: int = 40,
    runs: int = 3,
    test_runs: int = 15,
    race: bool = True,
    jobs: int | None = None,
    scheduler: str | None = None,
    stall_seconds: float | None = None,
    out: Path | str | None = DEFAULT_FOLDER,
    fresh: bool = False,
    debug: bool = False,
    **options: Any,
) -> "Tuning":
    """Search an algorithm's parameters and operators, as `pipebench tune` does.

    Example:
        >>> found = pipebench.tune("ag-transf1", "train", "test", evaluations=3000)
        >>> print(found.spec, found.comparison.verdict)

    Args:
        algorithm: A SPEC, whose stated values stay, or a class.
        instances: The training instances. The default is P07-2.
        test_instances: Those of the verdict; the training instances by default.
        trials: The settings to try. The first is the SPEC as it is given.
        runs: Runs of a setting on each training instance.
        test_runs: Runs on each test instance, on new seeds.
        race: Whether only promising settings get all their runs.
        jobs: As in `run`, like the next five.
        scheduler: The address of a Dask scheduler.
        stall_seconds: When a run counts as hung.
        out: Where runs are stored.
        fresh: Whether to do stored runs again.
        debug: Whether to run in this process.
        **options: `evaluations`, `seconds`, `charge_all`, `seed`, `by`, `negligible`, `plugins`,
            `simulator`, `model` and `network`, as in `run`.

    Returns:
        The best SPEC, the trials, each parameter's importance, and the verdict.

    Raises:
        InputError: Optuna is missing, nothing is left to tune, or an argument is wrong.
    """
    from pipebench.studies.tuning import TuningPlan

    ask = partial(requested, algorithms=[algorithm], **options)
    train = ask(instances=instances, runs=runs)
    test = ask(instances=test_instances or train.instances, runs=test_runs)
    planner = open_planner(train, debug, stall_seconds, _warn_caller)
    tuning = TuningPlan(planner, train, test, trials, race)
    with open_workers(planner.sources, jobs, scheduler, stall_seconds, debug) as workers:
        folder = None if out is None or debug else Path(out)
        found = tuning.carry_out(Session(planner, workers, folder, fresh))
    if not debug:
        _charge_caller([*found.runs, *(run for trial in found.trials for run in trial.runs)])
    return found


def _charge_caller(runs: Iterable[Run]) -> None:
    """Count these runs' evaluations against a plugin that started them, if one did."""
    for result in filter(None, (run.result for run in runs)):
        tally.count((result.evaluations or 0) + result.pass_evaluations + result.extra_evaluations)


def load_runs(*folders: Path | str, plugins: PluginSources = (), latest: bool = False) -> list[Run]:
    """Read stored runs.

    Args:
        folders: Result folders, or CSV files that list results from elsewhere;
            `pipebench-results` if none is given.
        plugins: Files or classes that hold the rules of the stored instances.
        latest: Whether to leave out the runs of code that has been edited since.

    Returns:
        Every run, oldest first. Each comes once, unless the folders hold different results for it.

    Raises:
        InputError: A folder has no store, or its store is damaged or from a newer pipebench.
    """
    runs = read_runs(folders or [DEFAULT_FOLDER], plugins)
    return split_versions(runs)[0] if latest else runs
