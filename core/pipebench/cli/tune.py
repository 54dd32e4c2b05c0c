"""`pipebench tune`."""

from dataclasses import replace
from functools import partial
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
    algorithm: Annotated[
        str,
        typer.Option(
            "--algo",
            metavar="SPEC",
            help="What to tune. Values that it states stay.",
            autocompletion=complete_algorithm,
        ),
    ],
    instances: running.InstancesOption = None,
    test_instances: Annotated[
        list[str] | None,
        typer.Option(
            "--test-instance",
            metavar="NAME|FILE",
            help="Give the verdict on these instances instead.",
        ),
    ] = None,
    network: NetworkOption = None,
    trials: Annotated[int, typer.Option("--trials", metavar="N", help="Settings to try.")] = 40,
    runs: Annotated[
        int, typer.Option("--runs", metavar="N", help="Runs of each setting on each instance.")
    ] = 3,
    test_runs: Annotated[
        int, typer.Option("--test-runs", metavar="N", help="Runs on new seeds for the verdict.")
    ] = 15,
    seed: running.SeedOption = None,
    evaluations: running.EvaluationsOption = None,
    seconds: running.SecondsOption = None,
    charge_all: running.ChargeAllOption = None,
    by: ByOption = None,
    jobs: running.JobsOption = None,
    plugins: PluginOption = None,
    simulator: running.SimulatorOption = None,
    scheduler: running.SchedulerOption = None,
    out: running.OutOption = None,
    fresh: running.FreshOption = False,
    stall_seconds: running.StallOption = None,
    debug: running.DebugOption = False,
    html: HtmlOption = None,
    as_json: JsonOption = False,
) -> None:
    """Search an algorithm's parameters and operators, and test the best against the defaults."""
    from pipebench.analysis.shares import share_on_known_front
    from pipebench.experiment.asking.request import requested
    from pipebench.experiment.executing.execution import complete, open_workers
    from pipebench.experiment.tuning.study import Trial, Tuner
    from pipebench.report.progress import progress_bar
    from pipebench.report.tuning import print_tuning, tuning_to_json

    ask = partial(
        requested,
        algorithms=algorithm,
        network=network,
        seed=seed,
        plugins=plugins,
        simulator=simulator,
    )
    ask = partial(ask, evaluations=evaluations, seconds=seconds, charge_all=charge_all, by=by)
    training = ask(instances=instances, runs=runs)
    test = ask(instances=test_instances or instances, runs=test_runs)
    planner = running.open_planner(training, debug)
    planner.plan(test)
    tuner = Tuner(
        planner, training, trials, partial(share_on_known_front, plugins=training.plugins)
    )
    tried: list[Trial] = []
    with (
        open_workers(planner.sources, jobs, scheduler, stall_seconds, debug) as workers,
        running.storing(out, html, debug) as folder,
    ):
        perform = partial(
            complete,
            sources=planner.sources,
            workers=workers,
            folder=folder and folder / "trials",
            fresh=fresh,
        )
        with progress_bar("Trials", hidden=debug) as show:
            show(0, trials, "")
            for trial in tuner.trials(perform):
                tried.append(trial)
                show(
                    trial.number,
                    trials,
                    f"trial {min(tried, key=lambda each: each.loss).number} leads",
                )
        tried.sort(key=lambda each: each.loss)
        planned = planner.plan(replace(test, algorithms=tuner.finalists(tried[0])))
        done = running.complete_in_view(planned, planner.sources, workers, folder, fresh)
    if not as_json:
        print_tuning(tried, test_runs)
    running.present(done, test, html, tuning_to_json(tried) if as_json else None)
