"""`pipebench tune`."""

from functools import partial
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
    model: ModelOption = None,
    trials: Annotated[int, typer.Option("--trials", metavar="N", help="Settings to try.")] = 40,
    runs: Annotated[
        int, typer.Option("--runs", metavar="N", help="Runs of each setting on each instance.")
    ] = 3,
    test_runs: Annotated[
        int, typer.Option("--test-runs", metavar="N", help="Runs on new seeds for the verdict.")
    ] = 15,
    race: Annotated[
        bool, typer.Option("--race/--no-race", help="Give only promising settings all their runs.")
    ] = True,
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
    scheduler: running.SchedulerOption = None,
    out: running.OutOption = None,
    fresh: running.FreshOption = False,
    stall_seconds: running.StallOption = None,
    debug: running.DebugOption = False,
    html: HtmlOption = None,
    as_json: JsonOption = False,
) -> None:
    """Search an algorithm's parameters and operators, and test the best against the defaults."""
    from pipebench.experiment.asking.request import requested
    from pipebench.report.tuning import print_tuning, tuning_to_json
    from pipebench.studies.session import open_planner
    from pipebench.studies.tuning import TuningPlan

    ask = partial(requested, algorithms=algorithm, network=network, seed=seed, plugins=plugins)
    ask = partial(ask, evaluations=evaluations, seconds=seconds, charge_all=charge_all)
    ask = partial(ask, simulator=simulator, by=by, negligible=negligible, model=model)
    train = ask(instances=instances, runs=runs)
    test = ask(instances=test_instances or instances, runs=test_runs)
    planner = open_planner(train, debug, stall_seconds, tell_warning)
    plan = TuningPlan(planner, train, test, trials, race)
    with running.session(
        planner, jobs, scheduler, stall_seconds, debug, out, html, fresh
    ) as session:
        found = plan.carry_out(session)
    if not as_json:
        print_tuning(found.trials, found.importance, test_runs)
    document = tuning_to_json(found.trials, found.importance) if as_json else None
    running.present(found.runs, found.comparison, html, document, tables or ())
