"""`pipebench export`: stored runs for spreadsheets, papers, IOHprofiler and the control room."""

from pathlib import Path
from typing import Annotated

import typer

from pipebench.cli.common import PluginOption, open_registry, tell
from pipebench.cli.compare import ByOption, FoldersArgument
from pipebench.errors import InputError


def command(
    folders: FoldersArgument,
    runs: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write a row for each run.")
    ] = None,
    traces: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write a row for each improvement.")
    ] = None,
    fronts: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write a row for each front point.")
    ] = None,
    archives: Annotated[
        Path | None,
        typer.Option(metavar="FILE.csv", help="Write a row for each point of each run's archive."),
    ] = None,
    series: Annotated[
        Path | None,
        typer.Option(metavar="FILE.csv", help="Write a row for each value that a plugin recorded."),
    ] = None,
    markdown: Annotated[
        Path | None, typer.Option(metavar="FILE.md", help="Write the verdict and tables.")
    ] = None,
    latex: Annotated[
        Path | None, typer.Option(metavar="FILE.tex", help="Write the verdict and tables.")
    ] = None,
    ioh: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the IOHprofiler format.")
    ] = None,
    schedule: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the best schedule, as .json, .csv or .xlsx."),
    ] = None,
    interfaces: Annotated[
        int | None,
        typer.Option(metavar="N", help="With --schedule: the front's point that has N interfaces."),
    ] = None,
    instance: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only runs on this instance.")
    ] = None,
    algo: Annotated[
        list[str] | None, typer.Option(metavar="SPEC", help="Only runs of this algorithm.")
    ] = None,
    run: Annotated[
        int | None, typer.Option(metavar="N", help="Only the runs with this number.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Only the runs of this master seed.")
    ] = None,
    by: ByOption = None,
    plugins: PluginOption = None,
) -> None:
    """Write stored runs as CSV, Markdown, LaTeX or IOHprofiler data, or one run's schedule."""
    from pipebench.analysis.comparison import compare
    from pipebench.experiment.api import load_runs
    from pipebench.files import write_schedule
    from pipebench.model.numbers import readable
    from pipebench.report.exports import files, selection

    options = {
        "runs": runs,
        "traces": traces,
        "fronts": fronts,
        "archives": archives,
        "series": series,
    }
    options |= {"markdown": markdown, "latex": latex, "ioh": ioh}
    paths = {kind: path for kind, path in (options | {"schedule": schedule}).items() if path}
    if not paths:
        raise InputError(f"say what to write, with --{', --'.join(options)} or --schedule")
    if interfaces is not None and not schedule:
        raise InputError(
            "--interfaces picks the point that --schedule writes, so it needs --schedule"
        )
    if by and not (markdown or latex):
        raise InputError(
            "--by sets the verdict that --markdown and --latex write, so it needs one of them"
        )
    registry = open_registry(plugins)
    files.check_paths(paths, registry)

    stored = load_runs(*folders, plugins=plugins or ())
    entries = selection.select(compare(stored), instance or (), algo or (), run, seed)
    chosen = selection.best_schedule(entries, interfaces) if schedule else None
    keys = {
        entry.run.key for entry in entries
    }  # every copy of a run, so that two results are warned of
    comparison = compare((each for each in stored if each.key in keys), plugins or (), by=by)
    left_out = files.left_out_of_ioh(comparison) if ioh else 0
    for warning in comparison.warnings:
        tell(f"warning: {warning}")
    for kind, path in paths.items():
        remark = ""
        if kind == "schedule" and chosen:
            entry, best = chosen
            write_schedule(best.schedule, entry.run.instance, path, registry)
            state = (
                f"fitness {readable(best.score.fitness)}"
                if best.score.feasible
                else "which is infeasible"
            )
            remark = f": run {entry.run.number} of {entry.algorithm} on {entry.instance}, {state}"
        elif kind == "ioh":
            files.write_ioh(comparison, path)
            remark = (
                f", without the runs that failed or count no evaluations ({left_out:,})"
                if left_out
                else ""
            )
        else:
            files.write_text(kind, comparison, path)
        tell(f"wrote {path}{remark}")
