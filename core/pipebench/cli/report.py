"""`pipebench report`: the page and the figures of stored runs."""

from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipebench.cli import compare as options
from pipebench.cli.common import HtmlOption, PluginOption, open_registry, tell, tell_warning
from pipebench.errors import InputError

if TYPE_CHECKING:
    from pipebench.report.figures.chart import Chart


_DATA_SUFFIXES = (".json", ".csv", ".xlsx", ".toml", ".ini", ".txt", ".py")


class FigureFormat(StrEnum):
    SVG = "svg"
    PDF = "pdf"
    PNG = "png"


FiguresOption = Annotated[
    Path | None,
    typer.Option("--figures", metavar="DIR", help="Save each chart as a file in this folder."),
]
FormatOption = Annotated[
    FigureFormat | None,
    typer.Option("--format", case_sensitive=False, help="Of the figures; svg by default."),
]


def command(
    folders: options.FoldersArgument,
    html: HtmlOption = None,
    figures: FiguresOption = None,
    figure_format: FormatOption = None,
    algorithms: options.OnlyAlgorithmOption = None,
    instances: options.OnlyInstanceOption = None,
    by: options.ByOption = None,
    baseline: options.BaselineOption = None,
    negligible: options.NegligibleOption = None,
    all_versions: options.AllOption = False,
    plugins: PluginOption = None,
) -> None:
    """Write the comparison of stored runs as a page, or as figures for a paper."""
    if not html and not figures:
        raise InputError("say what to write: --html FILE, --figures DIR or both")
    check_outputs(html, figures, figure_format)

    from pipebench.analysis.selection import Selection
    from pipebench.experiment.storing.store import read_runs
    from pipebench.report.figures.overall import comparison_charts
    from pipebench.report.pages import write_comparison_page

    open_registry(plugins)
    selection = Selection(instances or (), options.with_baseline(algorithms, baseline))
    runs, earlier = selection.versions(read_runs(folders, plugins or ()), all_versions)
    comparison = options.compare_latest(runs, earlier, plugins, by, baseline, negligible)
    for warning in comparison.warnings:
        tell_warning(warning)
    if html:
        write_comparison_page(comparison, html)
        tell(f"Wrote {html}.")
    if figures:
        save_figures(comparison_charts(comparison), figures, figure_format)


def check_outputs(
    html: Path | None, figures: Path | None, figure_format: FigureFormat | None
) -> None:
    from pipebench.formats.output import check_writable

    if figure_format and not figures:
        raise InputError("--format goes with --figures DIR")
    if html:
        check_writable(html)
        if html.is_file() and html.suffix.lower() in _DATA_SUFFIXES:
            raise InputError(
                f"the page would replace {html}; give --html a name that ends in .html"
            )
    if figures and figures.exists() and not figures.is_dir():
        raise InputError(f"{figures} is a file, but --figures takes a folder")


def save_figures(
    charts: Iterable["Chart"], folder: Path, figure_format: FigureFormat | None
) -> None:
    from pipebench.report.figures.canvas import save_charts

    folder.mkdir(parents=True, exist_ok=True)
    saved = save_charts(charts, folder, figure_format or FigureFormat.SVG)
    tell(f"Wrote {len(saved)} figures in {folder}.")
