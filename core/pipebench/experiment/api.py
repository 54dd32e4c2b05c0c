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
    """Run each SPEC on each instance, and give the runs by instance, then algorithm, then number.

    The arguments are the flags of `pipebench run`, with the same defaults. `out=None` stores nothing. A run that fails
    raises nothing: it has an `error` in place of a `result`. `compare` judges the list `by` what is asked here.

    An algorithm, or any of `plugins`, may be a class, even one from a notebook's cell. A SPEC calls it by its name.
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
    if not debug:  # the caller may be a plugin in a run of its own, whose tally cannot see into other processes
        tally.count(sum(_effort(run.result) for run in done if run.result))
    return done


def _effort(result: Result) -> int:
    return (result.evaluations or 0) + result.pass_evaluations + result.extra_evaluations


def load_runs(*folders: Path | str, plugins: PluginSources = ()) -> list[Run]:
    """Every run that is stored in these folders, or else in the default one: oldest first.

    Each comes once, unless the folders hold different results for it.
    """
    return read_runs(folders or [DEFAULT_FOLDER], plugins)
