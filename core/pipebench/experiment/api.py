"""`pipebench run` and its stored results, from Python."""

import warnings
from pathlib import Path

from pipebench.experiment.asking.plan import Planner
from pipebench.experiment.asking.request import OneOrMore, requested
from pipebench.experiment.executing.debugging import show_traceback
from pipebench.experiment.executing.execution import complete, open_workers
from pipebench.experiment.run import Run, Runs
from pipebench.experiment.storing.store import DEFAULT_FOLDER, read_runs
from pipebench.model.instance import Instance
from pipebench.plugin_system.registry import PluginSources, load_plugins
from pipebench.search.result import Result
from pipebench.simulation import tally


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

    Returns:
        The runs by instance, then algorithm, then number. One that failed has an `error` in place
        of a `result`, and raises nothing.

    Raises:
        InputError: A name, a value or a file is wrong. Nothing has run by then.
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
    )
    planner = Planner(load_plugins(asked.plugins))
    for warning in planner.registry.warnings:
        warnings.warn(warning, stacklevel=2)
    for error in planner.registry.errors if debug else ():
        show_traceback(error)
    planned = planner.plan(asked)
    with open_workers(planner.sources, jobs, scheduler, stall_seconds, debug) as workers:
        folder = None if out is None or debug else Path(out)
        done = Runs(complete(planned, planner.sources, workers, folder, fresh=fresh))
    done.by = asked.by
    if not debug:  # a plugin that calls this is charged for the other processes' work
        tally.count(sum(_effort(run.result) for run in done if run.result))
    return done


def _effort(result: Result) -> int:
    return (result.evaluations or 0) + result.pass_evaluations + result.extra_evaluations


def load_runs(*folders: Path | str, plugins: PluginSources = ()) -> list[Run]:
    """Read stored runs.

    Args:
        folders: Result folders; `pipebench-results` if none is given.
        plugins: Files or classes that hold the rules of the stored instances.

    Returns:
        Every run, oldest first. Each comes once, unless the folders hold different results for it.

    Raises:
        InputError: A folder has no store, or its store is damaged or from a newer pipebench.
    """
    return read_runs(folders or [DEFAULT_FOLDER], plugins)
