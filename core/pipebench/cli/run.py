"""`pipebench run`."""

from pathlib import Path
from typing import Annotated

import typer

from pipebench.cli import running
from pipebench.cli.common import HtmlOption, JsonOption, NetworkOption, PluginOption, complete_algorithm, open_registry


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
        int | None, typer.Option("--runs", metavar="N", help="Runs of each algorithm on each instance.  [default: 5]")
    ] = None,
    seed: running.SeedOption = None,
    evaluations: running.EvaluationsOption = None,
    seconds: running.SecondsOption = None,
    jobs: running.JobsOption = None,
    plugins: PluginOption = None,
    simulator: running.SimulatorOption = None,
    file: Annotated[
        Path | None, typer.Option("--experiment", metavar="FILE.toml", help="An experiment file; flags override it.")
    ] = None,
    scheduler: running.SchedulerOption = None,
    out: running.OutOption = None,
    fresh: running.FreshOption = False,
    stall_seconds: running.StallOption = None,
    html: HtmlOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run algorithms on instances, store the runs, and compare them."""
    from pipebench.experiment.asking.plan import Planner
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
        plugins=plugins,
        simulator=simulator,
    )
    planner = Planner(open_registry(list(experiment.plugins)))
    planned = planner.plan(experiment)
    with (
        open_workers(experiment.plugins, planner.sources, jobs, scheduler, stall_seconds) as workers,
        running.storing(out, html) as folder,
    ):
        done = running.complete_in_view(planned, workers, folder, fresh)
    running.present(done, experiment.plugins, html, {} if as_json else None)
