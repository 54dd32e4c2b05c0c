"""The options and steps that `run` and `tune` share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipebench.cli.common import complete_instance, print_json, tell

if TYPE_CHECKING:
    from pipebench.analysis.comparison import Comparison
    from pipebench.experiment.asking.plan import Planner
    from pipebench.experiment.run import Run
    from pipebench.studies.session import Session

InstancesOption = Annotated[
    list[str] | None,
    typer.Option(
        "--instance",
        metavar="NAME|FILE",
        help="An instance, a pattern such as 'P07-*', or a set such as thesis. "
        "Repeat for more.  [default: P07-2]",
        autocompletion=complete_instance,
    ),
]
SeedOption = Annotated[
    int | None, typer.Option("--seed", metavar="N", help="The master seed.  [default: 0]")
]
EvaluationsOption = Annotated[
    int | None,
    typer.Option("--evaluations", metavar="N", help="The budget of a run.  [default: 375000]"),
]
SecondsOption = Annotated[
    float | None,
    typer.Option(
        "--seconds",
        metavar="S",
        help="A time limit for each run. Alone, it lifts the evaluation budget.",
    ),
]
JobsOption = Annotated[
    int | None,
    typer.Option("--jobs", metavar="N", help="Runs at once on this machine.  [default: all cores]"),
]
SimulatorOption = Annotated[
    str | None,
    typer.Option(
        "--simulator", metavar="NAME", help="What scores the schedules.  [default: compiled]"
    ),
]
SchedulerOption = Annotated[
    str | None,
    typer.Option(
        "--scheduler", metavar="ADDRESS", help="Run on the workers of this Dask scheduler."
    ),
]
OutOption = Annotated[
    Path | None,
    typer.Option(
        "--out", metavar="DIR", help="Where runs are stored.  [default: pipebench-results]"
    ),
]
FreshOption = Annotated[bool, typer.Option("--fresh", help="Do stored runs again.")]
StallOption = Annotated[
    float | None,
    typer.Option(
        "--stall-seconds",
        metavar="S",
        help="Without a time limit, a run that makes no evaluation for this long has hung."
        "  [default: 120]",
    ),
]
ChargeAllOption = Annotated[
    bool | None,
    typer.Option(
        "--charge-all/--no-charge-all",
        help="Charge passes, and what plugins score on their own, to the budget.",
    ),
]
DebugOption = Annotated[
    bool,
    typer.Option(
        "--debug", help="Run in this process, with whole tracebacks. Nothing is stored or recalled."
    ),
]


@contextmanager
def session(
    planner: "Planner",
    jobs: int | None,
    scheduler: str | None,
    stall_seconds: float | None,
    debug: bool,
    out: Path | None,
    html: Path | None,
    fresh: bool,
) -> Iterator["Session"]:
    """Open the workers, once it is sure that the page can be written; and explain a Ctrl-C."""
    from pipebench.experiment.executing.execution import open_workers
    from pipebench.experiment.storing.store import DEFAULT_FOLDER, make_folder
    from pipebench.formats.output import check_writable
    from pipebench.report.progress import progress_bar
    from pipebench.studies.session import Session

    folder = out or DEFAULT_FOLDER
    with open_workers(planner.sources, jobs, scheduler, stall_seconds, debug) as workers:
        if html:
            make_folder(folder)  # the page may be meant to go in it
            check_writable(html)
        if debug:
            tell("debugging: every run takes place in this process, and none is stored")
            yield Session(planner, workers, None, fresh=True)
            return
        try:
            yield Session(planner, workers, folder, fresh, progress_bar, tell)
        except KeyboardInterrupt:
            tell(
                f"interrupted: the finished runs are stored in {folder}, "
                "and the same command without --fresh carries on"
            )
            raise typer.Exit(130) from None


def present(
    runs: "Sequence[Run]",
    comparison: "Comparison",
    html: Path | None,
    document: dict[str, object] | None,
    tables: Sequence[str],
) -> None:
    """Print the verdict, or else `document` with it. A failed run ends with status 1."""
    if html:  # first, because a reader such as `head` may close the pipe, which ends the command
        from pipebench.report.pages import write_comparison_page

        write_comparison_page(comparison, html)
    if document is None:
        from pipebench.report.comparison.console import print_comparison

        print_comparison(comparison, tables=tables)
    else:
        from pipebench.report.documents import comparison_to_json, runs_to_json

        print_json(
            document
            | {"runs": runs_to_json(runs, comparison), "comparison": comparison_to_json(comparison)}
        )
    if failed := [run for run in runs if run.result is None]:
        first = f"the first, {failed[0].name} on {failed[0].instance.name}: {failed[0].error}"
        tell(f"error: {len(failed):,} of {len(runs):,} runs failed; {first}")
        raise typer.Exit(1)
