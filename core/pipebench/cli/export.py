"""`pipebench export`: stored runs for spreadsheets, papers, IOHprofiler and the control room."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pipebench.cli import compare as options
from pipebench.cli.common import PluginOption, open_registry, tell, tell_warning
from pipebench.errors import InputError

if TYPE_CHECKING:
    from pipebench.report.exports.files import Export


def command(
    folders: options.FoldersArgument,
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
    bundle: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.zip", help="Write all that pipebench verify needs, in one file."
        ),
    ] = None,
    schedule: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the best schedule, as .json, .csv or .xlsx."),
    ] = None,
    interfaces: Annotated[
        int | None,
        typer.Option(metavar="N", help="With --schedule: the front's point that has N interfaces."),
    ] = None,
    instance: options.OnlyInstanceOption = None,
    algo: options.OnlyAlgorithmOption = None,
    run: Annotated[
        int | None, typer.Option(metavar="N", help="Only the runs with this number.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Only the runs of this master seed.")
    ] = None,
    tables: options.TableOption = None,
    by: options.ByOption = None,
    baseline: options.BaselineOption = None,
    negligible: options.NegligibleOption = None,
    all_versions: options.AllOption = False,
    plugins: PluginOption = None,
) -> None:
    """Write stored runs as CSV, Markdown, LaTeX, IOHprofiler data or a bundle, or one schedule."""
    from pipebench.analysis.selection import Selection
    from pipebench.experiment.storing.store import read_runs
    from pipebench.report.exports import files

    data = {"runs": runs, "traces": traces, "fronts": fronts, "archives": archives}
    data |= {"series": series, "ioh": ioh, "schedule": schedule}
    papers = {"markdown": markdown, "latex": latex, "bundle": bundle}
    paths = {kind: path for kind, path in (data | papers).items() if path}
    if not paths:
        raise InputError(f"say what to write, with --{', --'.join(data | papers)}")
    if interfaces is not None and not schedule:
        raise InputError(
            "--interfaces picks the point that --schedule writes, so it needs --schedule"
        )
    judging = {"by": by, "table": tables, "baseline": baseline, "negligible": negligible}
    for option, value in judging.items():
        if value is not None and not any(papers.values()):
            raise InputError(f"--{option} goes with --markdown, --latex or --bundle")
    registry = open_registry(plugins)
    files.check_paths(paths, registry)

    stored = read_runs(folders, plugins or ())
    selection = Selection(instance or (), options.with_baseline(algo, baseline), run, seed)
    writers, warnings = [], list[str]()
    for kinds in (data, papers):
        if wanted := [kind for kind in kinds if kind in paths]:
            # Tables are those of `compare`; data has a column for the code, and loses no run.
            chosen, earlier = selection.versions(stored, all_versions or kinds is data)
            named = baseline if kinds is papers else None
            comparison = options.compare_latest(chosen, earlier, plugins, by, named, negligible)
            warnings += comparison.warnings
            export = files.Export(comparison, tables or (), interfaces, registry)
            for kind in wanted:
                if kind == "bundle":
                    writers.append((paths[kind], _bundle_writer(export, plugins or [])))
                else:
                    writers.append((paths[kind], export.writer(kind)))
    for warning in dict.fromkeys(warnings):
        tell_warning(warning)
    for path, write in writers:
        tell(f"wrote {path}{write(path) or ''}")


def _bundle_writer(export: "Export", plugins: list[Path]) -> Callable[[Path], str | None]:
    from pipebench.formats.output import write_atomically
    from pipebench.studies.bundle import bundle_of, sha256

    content = bundle_of(export.comparison, plugins, export.tables)

    def write(path: Path) -> str:
        write_atomically(path, content)
        return f", whose SHA-256 is {sha256(content)}"

    return write
