"""`pipebench run`."""

from pathlib import Path
from typing import Annotated

import typer

from pipebench.cli import running
from pipebench.cli.common import (
    HtmlOption,
    JsonOption,
    NetworkOption,
    PluginOption,
    complete_algorithm,
)
from pipebench.cli.compare import ByOption


def command(
    algorithms: Annotated[
        list[str] | None,
        typer.Option(
            "--algo",
            metavar="SPEC",
            help="[LABEL=]NAME[:key=value,…][+PASS…]. Repeat for each algorithm.",
            autocompletion=complete_algorithm,
        ),
    ] = None,
    instances: running.InstancesOption = None,
    network: NetworkOption = None,
    runs: Annotated[
        int | None,
        typer.Option(
            "--runs", metavar="N", help="Runs of each algorithm on each instance.  [default: 5]"
        ),
    ] = None,
    seed: running.SeedOption = None,
    evaluations: running.EvaluationsOption = None,
    seconds: running.SecondsOption = None,
    charge_all: running.ChargeAllOption = None,
    by: ByOption = None,
    jobs: running.JobsOption = None,
    plugins: PluginOption = None,
    simulator: running.SimulatorOption = None,
    file: Annotated[
        Path | None,
        typer.Option(
            "--experiment", metavar="FILE.toml", help="An experiment file; flags override it."
        ),
    ] = None,
    scheduler: running.SchedulerOption = None,
    out: running.OutOption = None,
    fresh: running.FreshOption = False,
    stall_seconds: running.StallOption = None,
    debug: running.DebugOption = False,
    html: HtmlOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run algorithms on instances, store the runs, and compare them."""
    from pipebench.experiment.asking.request import requested
    from pipebench.experiment.executing.execution import open_workers

    experiment = requested(
        file,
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
    planner = running.open_planner(experiment, debug)
    planned = planner.plan(experiment)
    with (
        open_workers(planner.sources, jobs, scheduler, stall_seconds, debug) as workers,
        running.storing(out, html, debug) as folder,
    ):
        done = running.complete_in_view(planned, planner.sources, workers, folder, fresh)
    running.present(done, experiment, html, {} if as_json else None)
