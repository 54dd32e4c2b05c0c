"""`pipebench run` and its stored results, from Python."""

import warnings
from pathlib import Path

from pipebench.experiment.asking.plan import Planner
from pipebench.experiment.asking.request import OneOrMore, requested
from pipebench.experiment.executing.execution import complete, open_workers
from pipebench.experiment.run import Run
from pipebench.experiment.storing.store import DEFAULT_FOLDER, read_runs
from pipebench.model.instance import Instance
from pipebench.plugin_system.registry import load_plugins


def run(
    algorithms: OneOrMore[str] = (),
    instances: OneOrMore[str | Path | Instance] | None = None,
    *,
    network: Path | str | None = None,
    runs: int | None = None,
    seed: int | None = None,
    evaluations: int | None = None,
    seconds: float | None = None,
    jobs: int | None = None,
    plugins: OneOrMore[Path | str] = (),
    simulator: str | None = None,
    experiment: Path | str | None = None,
    scheduler: str | None = None,
    out: Path | str | None = DEFAULT_FOLDER,
    fresh: bool = False,
    stall_seconds: float | None = None,
) -> list[Run]:
    """Run each SPEC on each instance, and give the runs by instance, then algorithm, then number.

    The arguments are the flags of `pipebench run`, with the same defaults. `out=None` stores nothing. A run that fails
    raises nothing: it has an `error` in place of a `result`.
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
        plugins=plugins,
        simulator=simulator,
    )
    planner = Planner(load_plugins(asked.plugins))
    for warning in planner.registry.warnings:
        warnings.warn(warning, stacklevel=2)
    planned = planner.plan(asked)
    with open_workers(asked.plugins, planner.sources, jobs, scheduler, stall_seconds) as workers:
        return complete(planned, workers, None if out is None else Path(out), fresh=fresh)


def load_runs(*folders: Path | str) -> list[Run]:
    """Every run that is stored in these folders, or else in the default one: each once, oldest first."""
    return read_runs(folders or [DEFAULT_FOLDER])
