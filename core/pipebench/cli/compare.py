"""`pipebench compare`: the verdict on stored runs."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipebench.cli.common import (
    JsonOption,
    ModelOption,
    PluginOption,
    open_registry,
    print_json,
    tell,
)
from pipebench.cli.plans import compare_plans, is_plan
from pipebench.errors import InputError
from pipebench.model.criterion import Criterion
from pipebench.report.comparison.names import TableName

if TYPE_CHECKING:
    from pipebench.experiment.run import Run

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
    if plans := [path for path in folders if is_plan(path, plugins or ())]:
        if stores := [path for path in folders if path.is_dir()]:
            raise InputError(f"{plans[0]} is a plan and {stores[0]} a folder; compare one kind")
        if algorithms or by or baseline or negligible or tables or all_versions or prune:
            raise InputError(
                f"{plans[0]} is a plan; plans take only --instance, --model and --json"
            )
        compare_plans(folders, instances or (), model, plugins or (), as_json=as_json)
        return
    if model:
        raise InputError(
            "--model goes with plans; stored runs keep the model that they were run in"
        )

    from pipebench.analysis.comparison import compare
    from pipebench.analysis.selection import Selection
    from pipebench.experiment.storing.store import read_runs, remove_runs
    from pipebench.report.comparison.console import print_comparison
    from pipebench.report.documents import comparison_to_json

    if prune and all_versions:
        raise InputError("--prune deletes the runs that --all would show; give one of them")
    open_registry(plugins)
    selection = Selection(instances or (), with_baseline(algorithms, baseline))
    runs, earlier = selection.versions(read_runs(folders, plugins or ()), all_versions)
    comparison = compare(runs, plugins or (), by=by, baseline=baseline, negligible=negligible)
    if prune:
        remove_runs(folders, earlier)
        tell(f"deleted {earlier_text(earlier)}" if earlier else "there is nothing to prune")
    elif earlier:
        comparison = replace(comparison, warnings=(left_out(earlier), *comparison.warnings))
    if as_json:
        for warning in comparison.warnings:
            tell(f"warning: {warning}")
        print_json(comparison_to_json(comparison))
    else:
        print_comparison(comparison, tables=tables or ())


def with_baseline(algorithms: list[str] | None, baseline: str | None) -> list[str]:
    """The algorithms to select: naming a few never leaves the baseline out."""
    return [*algorithms, *filter(None, [baseline])] if algorithms else []


def left_out(earlier: Sequence["Run"]) -> str:
    return (
        f"Only the latest code is shown, without {earlier_text(earlier)}. "
        "--all shows them, and compare --prune deletes them."
    )


def earlier_text(earlier: Sequence["Run"]) -> str:
    from pipebench.analysis.grouping import listed
    from pipebench.report.terminal import counted

    versions = counted(len({(run.resolved, run.code) for run in earlier}), "earlier version")
    names = listed(list(dict.fromkeys(run.name for run in earlier)))
    return f"{counted(len(earlier), 'run')} of {versions} of {names}"
