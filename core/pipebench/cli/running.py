"""The options and steps that `run` and `tune` share."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipebench.cli.common import complete_instance, open_registry, print_json, tell

if TYPE_CHECKING:
    from pipebench.experiment.asking.plan import Experiment, Planner
    from pipebench.experiment.code.sources import Sources
    from pipebench.experiment.executing.execution import RunCounts, Workers
    from pipebench.experiment.run import Run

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


def open_planner(experiment: "Experiment", debug: bool) -> "Planner":
    from pipebench.experiment.asking.plan import Planner
    from pipebench.experiment.executing.debugging import show_traceback

    registry = open_registry(experiment.plugins)
    for error in registry.errors if debug else ():
        show_traceback(error)
    return Planner(registry)


@contextmanager
def storing(out: Path | None, html: Path | None, debug: bool) -> Iterator[Path | None]:
    """Yield the result folder, once it is sure that the page can be written; explain a Ctrl-C."""
    from pipebench.experiment.storing.store import DEFAULT_FOLDER, make_folder
    from pipebench.formats.output import check_writable

    folder = out or DEFAULT_FOLDER
    if html:
        make_folder(folder)  # the page may be meant to go in it
        check_writable(html)
    if debug:
        tell("debugging: every run takes place in this process, and none is stored")
        yield None
        return
    try:
        yield folder
    except KeyboardInterrupt:
        tell(
            f"interrupted: the finished runs are stored in {folder}, "
            "and the same command without --fresh carries on"
        )
        raise typer.Exit(130) from None


def complete_in_view(
    planned: "Sequence[Run]",
    sources: "Sources",
    workers: "Workers",
    folder: Path | None,
    fresh: bool,
) -> "list[Run]":
    """Complete the runs behind a progress bar, and say how many of them were stored already."""
    from pipebench.experiment.executing.execution import complete
    from pipebench.report.progress import progress_bar

    told = 0
    with progress_bar("Runs", hidden=folder is None) as show:

        def observe(counts: "RunCounts") -> None:
            nonlocal told
            if counts.recalled > told:
                told = counts.recalled
                stored = (
                    f"{counts.recalled:,} of {counts.total:,} runs are already stored in {folder}"
                )
                tell(f"{stored}, and are skipped; --fresh does them again")
            show(counts.done, counts.total, f"{counts.failed:,} failed" if counts.failed else "")

        return complete(planned, sources, workers, folder, fresh=fresh, observe=observe)


def present(
    runs: "Sequence[Run]",
    experiment: "Experiment",
    html: Path | None,
    document: dict[str, object] | None,
) -> None:
    """Print the verdict, or else `document` with it. A failed run ends with status 1."""
    from pipebench.analysis.comparison import compare

    comparison = compare(runs, experiment.plugins, by=experiment.by)
    if html:  # first, because a reader such as `head` may close the pipe, which ends the command
        from pipebench.report.pages import write_comparison_page

        write_comparison_page(comparison, html)
    if document is None:
        from pipebench.report.comparison.console import print_comparison

        print_comparison(comparison)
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
