"""`pipebench run`."""

from pathlib import Path
from typing import Annotated

import typer

from pipebench.cli import running
from pipebench.cli.common import (
    HtmlOption,
    JsonOption,
    ModelOption,
    NetworkOption,
    PluginOption,
    complete_algorithm,
    tell_warning,
)
from pipebench.cli.compare import ByOption, NegligibleOption, TableOption
from pipebench.report.comparison.names import TableName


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
    baselines: Annotated[
        list[str] | None,
        typer.Option(
            "--baseline",
            metavar="SPEC|built-in",
            help="A rival, whose runs may have come with pipebench. Tables test against the first.",
            autocompletion=complete_algorithm,
        ),
    ] = None,
    ablate: Annotated[
        bool,
        typer.Option("--ablate", help="Go from the baseline to the algorithm, a change at a time."),
    ] = False,
    instances: running.InstancesOption = None,
    network: NetworkOption = None,
    model: ModelOption = None,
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
    negligible: NegligibleOption = None,
    tables: TableOption = None,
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
    from pipebench.studies.session import open_planner, plan

    experiment = requested(
        file,
        algorithms=algorithms,
        instances=instances,
        network=network,
        model=model,
        runs=runs,
        seed=seed,
        evaluations=evaluations,
        seconds=seconds,
        charge_all=charge_all,
        by=by,
        plugins=plugins,
        simulator=simulator,
        baselines=baselines,
        negligible=negligible,
    )
    planner = open_planner(experiment, debug, stall_seconds, tell_warning)
    planned = plan(planner, experiment, ablate)
    with running.session(
        planner, jobs, scheduler, stall_seconds, debug, out, html, fresh
    ) as session:
        done = session.ablate(experiment) if ablate else session.run(experiment, planned)

    from pipebench.analysis.comparison import compare

    shown = tables or ([TableName.ABLATION] if ablate else [])
    running.present(done, compare(done, experiment.plugins), html, {} if as_json else None, shown)
