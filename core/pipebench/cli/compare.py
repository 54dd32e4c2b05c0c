"""`pipebench compare`: the verdict on stored runs."""

from pathlib import Path
from typing import Annotated

import typer

from pipebench.cli.common import JsonOption, PluginOption, open_registry, print_json, tell
from pipebench.model.criterion import Criterion

FoldersArgument = Annotated[
    list[Path], typer.Argument(metavar="DIR...", help="Folders that pipebench run wrote.")
]
ByOption = Annotated[
    Criterion | None,
    typer.Option("--by", help="What the verdict judges runs by.  [default: fitness]"),
]


def command(
    folders: FoldersArgument,
    by: ByOption = None,
    plugins: PluginOption = None,
    as_json: JsonOption = False,
) -> None:
    """Compare the runs stored in one folder or several."""
    from pipebench.analysis.comparison import compare
    from pipebench.experiment.api import load_runs
    from pipebench.report.comparison.console import print_comparison
    from pipebench.report.documents import comparison_to_json

    open_registry(plugins)
    comparison = compare(load_runs(*folders, plugins=plugins or ()), plugins or (), by=by)
    if as_json:
        for warning in comparison.warnings:
            tell(f"warning: {warning}")
        print_json(comparison_to_json(comparison))
    else:
        print_comparison(comparison)
