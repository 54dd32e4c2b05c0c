"""`pipebench compare`: the verdict on stored runs, or plans side by side."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import pipebench
from pipebench.cli.common import (
    JsonOption,
    ModelOption,
    PluginOption,
    open_registry,
    print_json,
    tell,
    tell_warning,
)
from pipebench.errors import InputError
from pipebench.model.criterion import Criterion
from pipebench.report.comparison.names import TableName

FoldersArgument = Annotated[
    list[Path],
    typer.Argument(
        metavar="DIR...",
        help="Folders that pipebench run wrote, or CSV files that list results from elsewhere.",
    ),
]
ByOption = Annotated[
    Criterion | None,
    typer.Option("--by", help="What the verdict judges runs by.  [default: fitness]"),
]
NegligibleOption = Annotated[
    float | None,
    typer.Option("--negligible", metavar="PERCENT", help="A lead of up to this counts as none."),
]
BaselineOption = Annotated[
    str | None,
    typer.Option("--baseline", metavar="SPEC", help="Tables test the others against this one."),
]
TableOption = Annotated[
    list[TableName] | None,
    typer.Option("--table", help="Give this table in place of the usual. Repeat for more."),
]
OnlyInstanceOption = Annotated[
    list[str] | None, typer.Option("--instance", metavar="NAME", help="Only runs on this instance.")
]
OnlyAlgorithmOption = Annotated[
    list[str] | None, typer.Option("--algo", metavar="SPEC", help="Only runs of this algorithm.")
]
AllOption = Annotated[
    bool, typer.Option("--all", help="Take in runs of code that has been edited since.")
]
_FOLDERS_HELP = "Folders that pipebench run wrote, CSV files of results from elsewhere, or plans."
_INSTANCE_HELP = "Only runs on this instance. For plans, their instance: one, or one for each."
_PIPE_HEADING = re.compile(rb'(^|[,;\t"\xbf]) *pipe *[,;\t"]', re.IGNORECASE | re.MULTILINE)


def command(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...|PLAN...", help=_FOLDERS_HELP)],
    algorithms: OnlyAlgorithmOption = None,
    instances: Annotated[
        list[str] | None, typer.Option("--instance", metavar="NAME", help=_INSTANCE_HELP)
    ] = None,
    by: ByOption = None,
    baseline: BaselineOption = None,
    negligible: NegligibleOption = None,
    tables: TableOption = None,
    all_versions: AllOption = False,
    prune: Annotated[
        bool, typer.Option("--prune", help="Delete the runs of code that has been edited since.")
    ] = False,
    model: ModelOption = None,
    plugins: PluginOption = None,
    as_json: JsonOption = False,
) -> None:
    """Compare the runs stored in one folder or several, or plans side by side."""
    if plans := [path for path in folders if _is_plan(path, plugins or ())]:
        if stores := [path for path in folders if path.is_dir()]:
            raise InputError(f"{plans[0]} is a plan and {stores[0]} a folder; compare one kind")
        if algorithms or by or baseline or negligible or tables or all_versions or prune:
            raise InputError(
                f"{plans[0]} is a plan; plans take only --instance, --model and --json"
            )
        _compare_plans(folders, instances or (), model, plugins or (), as_json=as_json)
        return
    if model:
        raise InputError(
            "--model goes with plans; stored runs keep the model that they were run in"
        )

    from pipebench.analysis.selection import Selection
    from pipebench.experiment.storing.store import read_runs, remove_runs
    from pipebench.report.comparison.console import print_comparison
    from pipebench.report.documents import comparison_to_json

    if prune and all_versions:
        raise InputError("--prune deletes the runs that --all would show; give one of them")
    open_registry(plugins)
    selection = Selection(instances or (), with_baseline(algorithms, baseline))
    runs, earlier = selection.versions(read_runs(folders, plugins or ()), all_versions)
    comparison = compare_latest(runs, [] if prune else earlier, plugins, by, baseline, negligible)
    if prune:
        remove_runs(folders, earlier)
        tell(f"deleted {_earlier_text(earlier)}" if earlier else "there is nothing to prune")

    if as_json:
        for warning in comparison.warnings:
            tell_warning(warning)
        print_json(comparison_to_json(comparison))
    else:
        print_comparison(comparison, tables=tables or ())


def with_baseline(algorithms: list[str] | None, baseline: str | None) -> list[str]:
    """The algorithms to select: naming a few never leaves the baseline out."""
    return [*algorithms, *filter(None, [baseline])] if algorithms else []


def compare_latest(
    runs: Sequence["pipebench.Run"],
    earlier: Sequence["pipebench.Run"],
    plugins: list[Path] | None,
    by: Criterion | None,
    baseline: str | None,
    negligible: float | None,
) -> "pipebench.Comparison":
    """Compare the runs, with a warning of any of `earlier` code that were left out."""
    comparison = pipebench.compare(
        runs, plugins or (), by=by, baseline=baseline, negligible=negligible
    )
    if not earlier:
        return comparison
    warning = (
        f"Only the latest code is shown, without {_earlier_text(earlier)}. "
        "--all shows them, and compare --prune deletes them."
    )
    return replace(comparison, warnings=(warning, *comparison.warnings))


def _earlier_text(earlier: Sequence["pipebench.Run"]) -> str:
    from pipebench.analysis.grouping import listed
    from pipebench.report.terminal import counted

    versions = counted(len({(run.resolved, run.code) for run in earlier}), "earlier version")
    names = listed(list(dict.fromkeys(run.name for run in earlier)))
    return f"{counted(len(earlier), 'run')} of {versions} of {names}"


def _is_plan(path: Path, plugins: Sequence[Path]) -> bool:
    """Whether a file is a schedule. A CSV file without a column `pipe` lists results instead."""
    from pipebench.files import suffixes

    if not path.is_file() or path.suffix.lower() not in suffixes("read_schedule", plugins):
        return False
    with path.open("rb") as file:
        start = file.read(4096).replace(b"\0", b"")  # which makes UTF-16 readable enough
    return path.suffix.lower() != ".csv" or bool(_PIPE_HEADING.search(start))


def _compare_plans(
    paths: Sequence[Path],
    instances: Sequence[str],
    model: str | None,
    plugins: Sequence[Path],
    *,
    as_json: bool,
) -> None:
    """Print plans side by side. They share one instance, or each has its own."""
    from pipebench.report.schedule.plans import plan_listings, plans_to_json
    from pipebench.report.terminal import make_console, table

    if len(instances) not in (1, len(paths)):
        raise InputError(
            f"{paths[0]} is a plan. To compare plans, give --instance once, or once for each plan"
        )
    registry = open_registry(plugins)
    loaded = {name: pipebench.load_instance(name, None, plugins, model) for name in instances}
    names = instances if len(instances) > 1 else [instances[0]] * len(paths)
    plans = {}
    for path, name in zip(paths, names, strict=True):
        label = f"{path} on {name}" if paths.count(path) > 1 else str(path)
        schedule = pipebench.read_schedule(path, loaded[name], registry)
        plans[label] = pipebench.replay(loaded[name], schedule)
    if as_json:
        print_json(plans_to_json(plans))
        return
    console = make_console()
    for listing in plan_listings(plans):
        console.print(table(listing.headings, listing.rows, listing.title))
        console.print()
